// Intersection cuts for the constraint f(x) >= t over binary x, with no
// Protobuf, no gRPC and no solver.
//
// A corner is the set apex + sum_j s_j * ray_j with s >= 0. A cut is the
// inequality sum_j coefficients[j] * s_j >= 1. It removes the apex, and no point
// of the corner with x binary and f(x) >= t - tolerance. The tolerance is 1e-12 of
// f's scale, which for a polynomial is the sum of its coefficients' magnitudes.
//
// The structs mirror the messages in proto/, which state each field's rules.
// Their spans need only outlive the call. Input that breaks a rule gives
// InvalidArgument, naming the field, the position and the rule.

#ifndef CORNERCUT_CORE_H_
#define CORNERCUT_CORE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"

namespace cornercut::core {

// A prepared function. Immutable, so any number of threads may share it.
class Function;
using FunctionPtr = std::shared_ptr<const Function>;

struct MaxCut {
  std::span<const int32_t> tails;
  std::span<const int32_t> heads;
  std::span<const double> weights;
};

struct Multilinear {
  std::span<const double> coefficients;
  std::span<const int32_t> term_starts;
  std::span<const int32_t> variables;
};

struct DOptimal {
  int32_t dimension = 0;
  double regularization = 0;
  std::span<const double> columns;
  std::span<const int32_t> column_counts;
};

struct FacilityLocation {
  std::span<const double> values;
  std::span<const int32_t> row_starts = {};
  std::span<const int32_t> variables = {};
};

struct Coverage {
  std::span<const double> chances;
  std::span<const int32_t> row_starts = {};
  std::span<const int32_t> variables = {};
  std::span<const double> weights = {};
};

struct Entropy {
  std::span<const double> covariance;
};

// Returns f(x) for x with entries 0 and 1. Cuts are valid only if f is
// submodular. It must be safe to call from several threads if `threads` > 1.
using SubmodularOracle = std::function<double(std::span<const uint8_t> x)>;

absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const MaxCut& graph);
absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const Multilinear& terms);
absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const DOptimal& design);
absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const FacilityLocation& table);
absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const Coverage& table);
absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const Entropy& entropy);
absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, SubmodularOracle oracle);

struct Corner {
  std::span<const double> apex;
  std::span<const int32_t> ray_starts;
  std::span<const int32_t> ray_indices;
  std::span<const double> ray_values;
  std::span<const int32_t> integer_rays = {};
};

// The numbers are those of the enums in proto/.
enum class Family : uint8_t {
  kEnvelope = 1,
  kSplit,
  kLiftedEnvelope,
  kCover,
  kOddCycle,
  kBoundFactor,
  kFlower,
  kGradient,
  kNemhauserWolsey,
  kAuto,
  kBound,
};

enum class Algorithm : uint8_t { kTuned = 1, kHybridNewton };

enum class Reason : uint8_t {
  kNone = 0,
  kApexNotInterior,
  kNoFractionalVariable,
  kNotApplicable,
  kNoBasis,
  kSingularBasis,
  kLargeResidual,
  kFreeRay,
  kNotViolated,
  kLowEfficacy,
  kCoefficientRange,
  kTooDense,
  kParallel,
  kCutLimit,
  kTimeBudget,
  kLocal,
  kBackedOff,
  kNumerical,
  kTooLarge,
};

struct CornerOptions {
  std::vector<Family> families = {Family::kEnvelope};
  // An oracle always takes the hybrid Newton method.
  Algorithm algorithm = Algorithm::kTuned;
  bool negative_edge_extension = false;
  // Steps per ray; 0 means until it converges. Stopping early weakens the cut.
  int max_iterations = 0;
  int max_splits = 1;
  // The result does not depend on it.
  int threads = 1;
};

struct Cut {
  Family family = Family::kEnvelope;
  // One per ray. If none is positive, the corner holds no feasible point.
  std::vector<double> coefficients;
};

struct CornerResult {
  std::vector<Cut> cuts;
  // One entry for each family that gave no cut, in the order asked.
  std::vector<Reason> rejections;
};

absl::StatusOr<CornerResult> Separate(const Function& function, const Corner& corner,
                                      const CornerOptions& options = {});

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_H_
