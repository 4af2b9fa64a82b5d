// The sizes that the readers accept. Each is checked before memory is taken.

#ifndef CORNERCUT_CLIENT_FORMATS_LIMITS_H_
#define CORNERCUT_CLIENT_FORMATS_LIMITS_H_

#include <cstdint>

namespace cornercut::formats {

// What a server with default flags takes.
inline constexpr int64_t kMaxVariables = 1'000'000;
inline constexpr int64_t kMaxTermEntries = 20'000'000;
inline constexpr int64_t kMaxDimension = 2'000;

// Of a file, also after decompression.
inline constexpr int64_t kMaxInputBytes = int64_t{256} << 20;
// That are not blank.
inline constexpr int64_t kMaxLines = 25'000'000;
// Of a JSON file.
inline constexpr int64_t kMaxJsonEntries = 60'000'000;
inline constexpr int64_t kMaxJsonNests = 6'000'000;
// Of a file with constraints.
inline constexpr int64_t kMaxTerms = 4'000'000;
inline constexpr int64_t kMaxConstraints = 1'000'000;
// The rows of a dense matrix, which then has as many entries as a sparse one may.
inline constexpr int64_t kMaxMatrixSide = 3'162;
// Of a quadratic assignment problem, whose variables are pairs of them.
inline constexpr int64_t kMaxFacilities = 1'000;
// Problems in one file.
inline constexpr int64_t kMaxInstances = 1'000'000;
inline constexpr double kMaxMagnitude = 1e100;

// Bounds and sides of this magnitude mean "none", as in the solvers.
inline constexpr double kNoBound = 1e20;

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_LIMITS_H_
