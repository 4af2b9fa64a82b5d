// The D-optimal function.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/rounding.h"
#include "core/base/validate.h"
#include "core/functions/design/design.h"
#include "core/functions/function.h"
#include "core/functions/nemhauser_wolsey.h"

namespace cornercut::core {
namespace {

// One factor then takes 400 MB.
constexpr int32_t kMaxDesignDimension = 10'000;

class DOptimalFunction : public Function {
 public:
  DOptimalFunction(Design design, double magnitude)
      : design_(std::move(design)), magnitude_(magnitude) {}

  int32_t num_variables() const override { return static_cast<int32_t>(design_.fixings().size()); }

  size_t ByteSize() const override {
    const size_t ends = 2 * sizeof(double) * num_variables();
    return sizeof(*this) + design_.ByteSize() + ends;
  }

  // The envelope is far weaker than the tangents.
  Offers offers() const override { return {.tangents = true, .marginal_bounds = true}; }

  double magnitude() const override { return magnitude_; }

  double Evaluate(std::span<const uint8_t> x) const override {
    Design::Base base = design_.MakeBase({});
    for (const int32_t j : design_.support().variables) {
      if (x[j] != 0) base.gain += design_.AddBlock(j, base.factor, {});
    }
    return design_.Value(base.gain).value;
  }

  double EvaluateUp(std::span<const uint8_t> x, const Control& control) const override {
    const std::optional<Overestimator> tangent =
        Tangent(std::vector<double>(x.begin(), x.end()), control);
    if (!tangent.has_value()) return Function::EvaluateUp(x, control);
    double value = tangent->constant;
    for (size_t j = 0; j < x.size(); ++j) {
      if (x[j] != 0) value = AddUp(value, tangent->slopes[j]);
    }
    return value;
  }

  double cost() const override {
    const DesignColumns& columns = design_.columns();
    return 2000 + static_cast<double>(columns.values.size()) * (3 + 0.1 * columns.dimension);
  }

  const DesignColumns* design() const override { return &design_.columns(); }

  FunctionPtr Restrict(std::span<const Fixing> fixings) const override {
    return std::make_shared<DOptimalFunction>(design_.Restrict(fixings), magnitude_);
  }

  std::unique_ptr<Envelope> MakeEnvelope(std::span<const double> apex,
                                         const Control& control) const override {
    return MakeDesignEnvelope(design_, apex, control);
  }

  std::optional<Overestimator> TightBound(std::span<const uint8_t> x, double accuracy,
                                          const Control& control) const override {
    return DesignTightBound(design_, x, accuracy, control);
  }

  std::optional<Overestimator> Tangent(std::span<const double> x,
                                       const Control& control) const override {
    return DesignTangent(design_, x, control);
  }

  std::vector<Overestimator> NemhauserWolsey(std::span<const uint8_t> x,
                                             const Control& control) const override {
    return ends_.Inequalities(
        x, [&](std::span<const uint8_t> at) { return DesignMarginals(design_, at, control); });
  }

 private:
  Design design_;
  double magnitude_;
  NemhauserWolseyCache ends_;
};

absl::Status ValidateDesign(int32_t num_variables, const DOptimal& design) {
  CORNERCUT_RETURN_IF_ERROR(ValidateNumVariables(num_variables));
  if (design.dimension < 1 || design.dimension > kMaxDesignDimension) {
    return absl::InvalidArgumentError(absl::StrCat("d_optimal.dimension is ", design.dimension,
                                                   ": must be at least 1 and at most ",
                                                   kMaxDesignDimension));
  }
  if (!(design.regularization > 0 && design.regularization <= kMaxMagnitude)) {
    return absl::InvalidArgumentError(absl::StrCat("d_optimal.regularization is ",
                                                   design.regularization,
                                                   ": must be positive, finite and at most 1e100"));
  }
  size_t num_columns = num_variables;
  if (!design.column_counts.empty()) {
    CORNERCUT_RETURN_IF_ERROR(ValidateLength("d_optimal.column_counts", design.column_counts.size(),
                                             num_variables, "one per variable"));
    num_columns = 0;
    for (int32_t j = 0; j < num_variables; ++j) {
      const int32_t count = design.column_counts[j];
      if (count < 0) {
        return absl::InvalidArgumentError(
            absl::StrCat("d_optimal.column_counts[", j, "] is ", count, ": must not be negative"));
      }
      num_columns += count;
    }
    // Beyond this the product below could wrap.
    if (num_columns > SIZE_MAX / kMaxDesignDimension) {
      return absl::InvalidArgumentError(absl::StrCat(
          "d_optimal.column_counts adds up to ", num_columns, ": must match d_optimal.columns"));
    }
  }
  CORNERCUT_RETURN_IF_ERROR(ValidateLength("d_optimal.columns", design.columns.size(),
                                           num_columns * design.dimension,
                                           "the dimension times the number of columns"));
  return ValidateFinite("d_optimal.columns", design.columns);
}

}  // namespace

absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const DOptimal& design) {
  CORNERCUT_RETURN_IF_ERROR(ValidateDesign(num_variables, design));
  auto columns = std::make_shared<DesignColumns>();
  columns->dimension = design.dimension;
  columns->regularization = design.regularization;
  columns->values.reserve(design.columns.size());
  columns->starts.push_back(0);
  std::span<const double> rest = design.columns;
  for (int32_t j = 0; j < num_variables; ++j) {
    const int32_t count = design.column_counts.empty() ? 1 : design.column_counts[j];
    for (int32_t k = 0; k < count; ++k, rest = rest.subspan(design.dimension)) {
      const std::span<const double> v = rest.first(design.dimension);
      if (std::ranges::all_of(v, [](double entry) { return entry == 0; })) continue;
      columns->values.insert(columns->values.end(), v.begin(), v.end());
      columns->squared_norms.push_back(
          std::inner_product(v.begin(), v.end(), v.begin(), kUnderflow));
    }
    columns->starts.push_back(columns->squared_norms.size());
  }
  // Each eigenvalue lies between eps and eps plus the trace.
  const double largest = std::accumulate(columns->squared_norms.begin(),
                                         columns->squared_norms.end(), design.regularization);
  const double magnitude =
      design.dimension * (1 + std::max(-std::log(design.regularization), std::log(largest)));
  return std::make_shared<DOptimalFunction>(
      Design(std::move(columns), std::vector<Fixing>(num_variables, Fixing::kFree)), magnitude);
}

}  // namespace cornercut::core
