// Checks on the arrays of a request. Each error is an InvalidArgument that names
// the field, the position and the rule: "corner.apex[3] is nan: must be finite".

#ifndef CORNERCUT_CORE_BASE_VALIDATE_H_
#define CORNERCUT_CORE_BASE_VALIDATE_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "cornercut/core.h"

// Returns from the enclosing function if `expression` is not an OK absl::Status.
#define CORNERCUT_RETURN_IF_ERROR(expression)                 \
  do {                                                        \
    if (absl::Status failure = (expression); !failure.ok()) { \
      return failure;                                         \
    }                                                         \
  } while (false)

namespace cornercut::core {

inline constexpr double kMaxMagnitude = 1e100;

// Every value is finite and at most kMaxMagnitude in magnitude.
absl::Status ValidateFinite(std::string_view field, std::span<const double> values);

// Every value is in [0, most]. `rule` says so, as in "be from 0 to 1".
absl::Status ValidateUpTo(std::string_view field, std::span<const double> values, double most,
                          std::string_view rule);

// Every index is in [0, end).
absl::Status ValidateIndices(std::string_view field, std::span<const int32_t> indices, int64_t end);

// `field` has `expected` entries. `rule` says why, as in "one per edge".
absl::Status ValidateLength(std::string_view field, size_t length, size_t expected,
                            std::string_view rule);

// `starts` begins at 0, never falls, and ends at `entries`, the length of
// `entries_field`. It may be empty if there are no entries.
absl::Status ValidateStarts(std::string_view field, std::span<const int32_t> starts,
                            std::string_view entries_field, size_t entries);

// A function has at least one variable.
absl::Status ValidateNumVariables(int32_t num_variables);

// Field names begin with "corner.".
absl::Status ValidateCorner(const Corner& corner, int32_t num_variables);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BASE_VALIDATE_H_
