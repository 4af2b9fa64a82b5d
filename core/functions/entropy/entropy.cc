// The entropy function: the log determinant of a principal submatrix.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/validate.h"
#include "core/functions/chain_evaluator.h"
#include "core/functions/entropy/covariance.h"
#include "core/functions/function.h"
#include "core/functions/nemhauser_wolsey.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// All gains of an order are the pivots of one factorisation.
class EntropyEnvelope : public Envelope {
 public:
  EntropyEnvelope(const Covariance& matrix, const Support& support, std::vector<int32_t> ones,
                  std::span<const double> apex, const Control& control)
      : Envelope(support, apex, matrix.LogDeterminant(ones, HUGE_VAL, control), /*rounding=*/0),
        matrix_(matrix),
        ones_(std::move(ones)) {}

  std::unique_ptr<GainOracle> MakeGainOracle(const Control& control) const override {
    return std::make_unique<Oracle>(*this, control);
  }

  std::unique_ptr<Evaluator> MakeEvaluator(const Control& control) const override {
    const auto size = static_cast<double>(ones_.size() + support().size());
    return std::make_unique<ChainEvaluator>(*this, control, size * size * (1 + size / 100));
  }

 private:
  class Oracle : public GainOracle {
   public:
    Oracle(const EntropyEnvelope& envelope, const Control& control)
        : envelope_(envelope), control_(control) {}

    double Gains(std::span<const int32_t> order, std::span<double> gains) override {
      members_ = envelope_.ones_;
      for (const int32_t position : order)
        members_.push_back(envelope_.support().variables[position]);
      if (control_.ShouldStop() || !envelope_.matrix_.Factor(members_, control_, upper_))
        return std::nan("");
      for (size_t k = 0, i = envelope_.ones_.size(); k < order.size(); ++k, ++i)
        gains[order[k]] = 2 * std::log(upper_[i][i]);
      return 2 * envelope_.matrix_.ChainError(members_.size());
    }

   private:
    const EntropyEnvelope& envelope_;
    const Control& control_;
    std::vector<int32_t> members_;
    PaddedMatrix upper_;
  };

  const Covariance& matrix_;
  const std::vector<int32_t> ones_;
};

class EntropyFunction : public Function {
 public:
  EntropyFunction(std::shared_ptr<const Covariance> matrix, std::vector<Fixing> fixings)
      : matrix_(std::move(matrix)), fixings_(std::move(fixings)) {
    std::vector<double> bounds(fixings_.size());
    for (size_t j = 0; j < bounds.size(); ++j) {
      const double steepest = std::max(-matrix_->LeastGain(j), matrix_->MostGain(j));
      if (fixings_[j] == Fixing::kFree) bounds[j] = steepest;
      magnitude_ += 1 + steepest;
    }
    support_ = Support::FromSlopeBounds(bounds);
  }

  int32_t num_variables() const override { return static_cast<int32_t>(fixings_.size()); }
  size_t ByteSize() const override {
    return sizeof(*this) + matrix_->values().size_bytes() + 3 * support_.ByteSize();
  }
  Offers offers() const override { return {.marginal_bounds = true}; }
  double magnitude() const override { return magnitude_; }
  double cost() const override { return 1000 + static_cast<double>(matrix_->values().size()); }
  std::span<const double> covariance() const override { return matrix_->values(); }

  double Evaluate(std::span<const uint8_t> x) const override {
    return matrix_->LogDeterminant(Members(x), kLogResolution / 8, {}).value;
  }

  double EvaluateUp(std::span<const uint8_t> x, const Control& control) const override {
    const Estimate value = matrix_->LogDeterminant(Members(x), kLogResolution / 8, control);
    return std::isnan(value.value) ? HUGE_VAL : AddUp(value.value, value.error);
  }

  FunctionPtr Restrict(std::span<const Fixing> fixings) const override {
    return std::make_shared<EntropyFunction>(matrix_, CombineFixings(fixings_, fixings));
  }

  std::unique_ptr<Envelope> MakeEnvelope(std::span<const double> apex,
                                         const Control& control) const override {
    return std::make_unique<EntropyEnvelope>(
        *matrix_, support_, Members(std::vector<uint8_t>(fixings_.size())), apex, control);
  }

  std::optional<Overestimator> TightBound(std::span<const uint8_t> x, double accuracy,
                                          const Control& control) const override {
    const Estimate value = matrix_->LogDeterminant(Members(x), accuracy, control);
    Overestimator bound = {AddUp(value.value, value.error), std::vector<double>(x.size())};
    for (const int32_t j : support_.variables) {
      bound.slopes[j] = x[j] == 0 ? matrix_->MostGain(j) : matrix_->LeastGain(j);
      if (x[j] != 0) bound.constant = AddUp(bound.constant, -bound.slopes[j]);
    }
    return std::isnan(bound.constant) ? std::nullopt : std::optional(std::move(bound));
  }

  std::vector<Overestimator> NemhauserWolsey(std::span<const uint8_t> x,
                                             const Control& control) const override {
    return ends_.Inequalities(
        x, [&](std::span<const uint8_t> at) { return MarginalsAt(at, control); });
  }

 private:
  std::vector<int32_t> Members(std::span<const uint8_t> x) const {
    std::vector<int32_t> members;
    for (int32_t j = 0; j < num_variables(); ++j) {
      if (fixings_[j] == Fixing::kFree ? x[j] != 0 : fixings_[j] == Fixing::kOne)
        members.push_back(j);
    }
    return members;
  }

  // Each gain is the logarithm of a variance, given the other members.
  std::optional<Marginals> MarginalsAt(std::span<const uint8_t> x, const Control& control) const {
    const std::vector<int32_t> members = Members(x);
    const size_t count = members.size();
    Marginals marginals = {EvaluateUp(x, control), std::vector<double>(x.size())};
    PaddedMatrix upper;
    if (std::isinf(marginals.value) || !matrix_->Factor(members, control, upper))
      return std::nullopt;
    const double error = 4 * matrix_->ChainError(count + 1);
    std::vector<double> rest(count);
    for (const int32_t j : support_.variables) {
      if (control.ShouldStop()) return std::nullopt;
      for (size_t i = 0; i < count; ++i)
        rest[i] = x[j] == 0 ? (*matrix_)(j, members[i]) : members[i] == j ? 1 : 0;
      double square = 0;
      for (size_t i = 0; i < count; ++i) {
        const double solved = rest[i] / upper[i][i];
        square += solved * solved;
        AddMultipleOf(count - i - 1, -solved, upper[i] + i + 1, rest.data() + i + 1);
      }
      marginals.gains[j] =
          x[j] == 0 ? std::log((*matrix_)(j, j) - square) + error : -std::log(square) - error;
      if (!std::isfinite(marginals.gains[j])) return std::nullopt;
    }
    return marginals;
  }

  const std::shared_ptr<const Covariance> matrix_;
  const std::vector<Fixing> fixings_;
  Support support_;
  double magnitude_ = 0;
  NemhauserWolseyCache ends_;
};

}  // namespace

absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const Entropy& entropy) {
  CORNERCUT_RETURN_IF_ERROR(ValidateNumVariables(num_variables));
  absl::StatusOr<Covariance> matrix = Covariance::Make(num_variables, entropy.covariance);
  if (!matrix.ok()) return matrix.status();
  return std::make_shared<EntropyFunction>(std::make_shared<Covariance>(*std::move(matrix)),
                                           std::vector<Fixing>(num_variables, Fixing::kFree));
}

}  // namespace cornercut::core
