#include "core/bounds/semidefinite/certificate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/rounding.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// The multiple of a a^T. So large a one leaves only the eigenvalues on the null space.
constexpr double kEquationWeight = 1e4;
// Of the latest multipliers in the average.
constexpr double kLeastNewShare = 0.35;

}  // namespace

void Certificate::Prepare(const Inequalities& inequalities, std::span<const float> y,
                          Meter& meter) {
  const LowRankShape& shape = node_.shape();
  const LiftedProgram& lifted = node_.lifted();
  const size_t stride = shape.stride;
  weights_ = node_.costs();
  double constant = node_.constant();
  // No number below is the result of more than `operations` roundings, on parts whose
  // magnitudes total `size`.
  double size = node_.size();
  size_t operations = 16 + shape.size + lifted.centers.size() + node_.roundings();
  const auto add = [&](int32_t offset, double value) {
    (offset < 0 ? constant : weights_[offset]) += value;
    size += std::abs(value);
    ++operations;
  };
  const size_t before = operations;
  inequalities.ForEachTerm(add);
  meter.Add(static_cast<Work>(3 * (operations - before) + 3 * weights_.size()));
  for (size_t at = shape.square_floats(); at < weights_.size(); ++at)
    constant += std::abs(weights_[at]);

  AlignedVector& matrix = latest_.matrix;
  matrix.assign(shape.size * stride, 0);
  double magnitudes = 0;
  for (size_t i = 0; i < shape.size; ++i) {
    for (size_t j = 0; j < i; ++j) {
      matrix[j * stride + i] = -weights_[i * stride + j];
      magnitudes += std::abs(weights_[i * stride + j]);
    }
  }
  operations += shape.size * shape.size / 2;
  plain_bound_ =
      constant + magnitudes + static_cast<double>(operations) * kEpsilon * size + kUnderflow;

  for (size_t i = 0; i < shape.size; ++i) {
    matrix[i * stride + i] = y[i];
    constant += y[i] / 2.0;
    size += std::abs(y[i]);
  }
  double equations = 0;
  double equation_size = 0;
  std::vector<double> row(shape.size);
  for (size_t index = 0; index < lifted.sides.size(); ++index) {
    const LiftedSide& side = lifted.sides[index];
    if (!side.equation || !node_.binding(index)) continue;
    const LiftedForm form = node_.side(index);
    std::ranges::fill(row, 0);
    row[0] = form.constant;
    double length = std::abs(form.constant);
    for (const auto [offset, value] : form.entries) {
      row[offset / stride] += value;
      length += std::abs(value);
    }
    const double weight = kEquationWeight * side.scale * side.scale;
    for (size_t i = 0; i < shape.size; ++i) {
      if (row[i] != 0)
        AddMultipleOf(shape.size - i, weight * row[i], &row[i], &matrix[i * stride + i]);
    }
    constant += weight * side.tolerance * side.tolerance;
    equation_size += weight * length * length;
    ++equations;
    meter.Add(0.2 * static_cast<Work>((form.entries.size() + 10) * shape.size));
  }
  latest_.base = constant + static_cast<double>(operations) * kEpsilon * size +
                 (equations + 4) * kEpsilon * (equation_size + size) + kUnderflow;
  latest_.size = 2 * size + equation_size + std::abs(latest_.base);
}

double Certificate::Add(const Inequalities& inequalities, std::span<const float> y, Meter& meter) {
  Prepare(inequalities, y, meter);
  const double estimate = latest_.base;
  if (average_.count == 0 || !std::isfinite(average_.base)) {
    std::swap(average_, latest_);
    average_.count = 1;
  } else {
    const double share = std::max(3.0 / (3 + average_.count++), kLeastNewShare);
    const size_t entries = latest_.matrix.size();
    AddMultipleOf(entries, -1, average_.matrix.data(), latest_.matrix.data());
    AddMultipleOf(entries, share, latest_.matrix.data(), average_.matrix.data());
    average_.size = std::max(average_.size, latest_.size);
    average_.base += share * (latest_.base - average_.base) + 16 * kEpsilon * average_.size;
    meter.Add(0.5 * static_cast<Work>(entries));
  }
  trace_ = 0;
  for (size_t i = 0; i < node_.shape().size; ++i)
    trace_ += std::abs(average_.matrix[i * node_.shape().stride + i]);
  return estimate;
}

double Certificate::BoundAt(double shift) const {
  const auto size = static_cast<double>(node_.shape().size);
  const double lost = (size + 8) * kEpsilon * (trace_ + size * shift) + kUnderflow;
  return AddUp(average_.base, RoundUp(size * (shift + lost) / 2));
}

Work Certificate::FactoringWork(size_t size) {
  return 200 + static_cast<Work>(size * size) * (1 + 0.02 * static_cast<Work>(size));
}

bool Certificate::Holds(double shift, Meter& meter) {
  meter.Add(FactoringWork(node_.shape().size));
  const LowRankShape& shape = node_.shape();
  factor_ = average_.matrix;
  for (size_t i = 0; i < shape.size; ++i) factor_[i * shape.stride + i] += shift;
  return FactorsAsDefinite(shape.size, shape.stride, factor_.data(), meter.control().WithGrace());
}

bool Certificate::Proves(double bound, Meter& meter) {
  if (plain_bound_ <= bound) return true;
  const double shift = (bound - BoundAt(0)) * 1.999 / static_cast<double>(node_.shape().size);
  return shift > 0 && BoundAt(shift) <= bound && Holds(shift, meter);
}

double Certificate::Search(int refinements, double& shift, Meter& meter) {
  if (std::isnan(average_.base)) return kInfinite;
  constexpr double kSmallestShift = 1e-8;
  double fails = 0;
  double holds = kInfinite;
  while (fails == 0 || std::isinf(holds)) {
    if (!(BoundAt(fails) < plain_bound_)) return std::min(plain_bound_, BoundAt(holds));
    const bool definite = Holds(shift, meter);
    if (!definite && meter.control().WithGrace().ShouldStop())
      return std::min(plain_bound_, BoundAt(holds));
    (definite ? holds : fails) = shift;
    if (holds < kSmallestShift) break;
    shift = std::isinf(holds) ? 3 * shift : shift / 3;
  }
  for (; refinements > 0 && fails > 0; --refinements) {
    shift = std::sqrt(fails * holds);
    (Holds(shift, meter) ? holds : fails) = shift;
  }
  shift = holds;
  return std::min(plain_bound_, BoundAt(holds));
}

void Certificate::KeepForced(double cutoff, double shift, std::vector<SpinPair>& pairs,
                             Meter& meter) {
  const size_t size = node_.shape().size;
  const size_t stride = node_.shape().stride;
  const auto count = static_cast<double>(size);
  // A larger shift doubles the gap, but makes R far less singular.
  shift += 2 * (BoundAt(shift) - cutoff) / count;
  if (pairs.empty() || !(shift > 0 && shift < 1e100) || !Holds(shift, meter)) return pairs.clear();
  // What rounding in the solve can leave of a . s, for each unit of |z|.
  const double lost = (count + 8) * kEpsilon * std::sqrt(2 * count * (trace_ + count * shift));
  const double longest = 2 / (std::sqrt(2 * AddUp(BoundAt(shift), -cutoff)) + lost);
  std::vector<double> z(size);
  std::erase_if(pairs, [&](SpinPair pair) {
    const size_t first = std::min(pair.first, pair.second) >> 1;
    std::ranges::fill(z, 0);
    z[pair.first >> 1] = SignOf(pair.first);
    z[pair.second >> 1] = -SignOf(pair.second);
    double squares = 0;
    for (size_t k = first; k < size; ++k) {
      const double* const row = &factor_[k * stride];
      const double entry = z[k] / row[k];
      squares += entry * entry;
      AddMultipleOf(size - k - 1, -entry, row + k + 1, z.data() + k + 1);
    }
    meter.Add(static_cast<Work>(size - first) * (15 + 0.1 * static_cast<Work>(size - first)));
    return !(squares * (1 + 1e-9) < longest * longest) || meter.Stopped();
  });
}

}  // namespace cornercut::core
