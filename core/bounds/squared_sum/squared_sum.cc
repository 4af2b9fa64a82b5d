// For an objective whose products all come from the square of one sum with whole weights, as when a
// knapsack or a number partition is written with a penalty. A table of the best linear part for
// each value of that sum is exact.

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/rounding.h"
#include "core/bounds/method.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// The variables times the values of the sum.
constexpr double kMostSumCells = 2e8;

// The objective is within `error` of constant + gains . x + factor * (weights . x)^2.
struct SquareAndGains {
  std::vector<int64_t> weights;
  std::vector<double> gains;
  double factor = 0;
  double error = 0;
  // The weights' magnitudes.
  int64_t span = 0;
};

// The least whole numbers in about these proportions. Empty if they total more than `most`.
std::vector<int64_t> WholeProportions(const std::vector<double>& values, double most) {
  double total = 0;
  for (const double value : values) total += std::abs(value);
  double unit = std::abs(values[0]);
  for (const double value : values) {
    // Euclid's method, which only finds how many parts the unit has. So errors do not add up.
    double larger = unit;
    double smaller = std::abs(std::remainder(value, unit));
    while (smaller > 0.5 * total / most)
      smaller = std::abs(std::remainder(std::exchange(larger, smaller), smaller));
    unit /= std::round(unit / larger);
    if (!(total < most * unit)) return {};
  }
  std::vector<int64_t> whole;
  whole.reserve(values.size());
  for (const double value : values) whole.push_back(std::llround(value / unit));
  return whole;
}

std::optional<SquareAndGains> FindSquareOfSum(const Program& program) {
  const auto count = static_cast<size_t>(program.num_variables);
  const std::vector<LiteralTerm>& terms = program.objective.terms;
  if (count < 3 || terms.size() < count * (count - 1) / 2) return std::nullopt;
  SquareAndGains square = {{}, std::vector<double>(count)};
  std::vector<double> with_first(count);
  double second_with_third = 0;
  size_t products = 0;
  for (const auto& [coefficient, literals] : terms) {
    const int32_t i = VariableOf(literals.front());
    const int32_t j = VariableOf(literals.back());
    if (i == j) square.gains[i] = coefficient;
    if (i == 0) with_first[j] = coefficient;
    if (i == 1 && j == 2) second_with_third = coefficient;
    products += literals.size() - 1;
  }
  if (products != count * (count - 1) / 2) return std::nullopt;
  with_first[0] = with_first[1] * (with_first[2] / second_with_third);
  square.weights = WholeProportions(with_first, kMostSumCells / static_cast<double>(count));
  const auto weight = [&](size_t j) { return static_cast<double>(square.weights[j]); };
  if (square.weights.empty() || weight(1) * weight(2) == 0) return std::nullopt;
  square.factor = second_with_third / (2 * weight(1) * weight(2));
  for (const auto& [coefficient, literals] : terms) {
    if (literals.size() == 1) continue;
    const double product = weight(VariableOf(literals[0])) * weight(VariableOf(literals[1]));
    square.error += std::abs(coefficient - 2 * square.factor * product);
  }
  for (size_t j = 0; j < count; ++j) {
    square.gains[j] -= square.factor * weight(j) * weight(j);
    square.span += std::abs(square.weights[j]);
  }
  const double size =
      program.objective.Size({}) + std::abs(square.factor) * std::pow(square.span, 2);
  if (!(square.error < 1e-12 * size)) return std::nullopt;
  square.error = 2 * square.error + static_cast<double>(count + 8) * kEpsilon * size + kUnderflow;
  return square;
}

class SumBounder : public NodeBounder {
 public:
  SumBounder(const Program& program, const SquareAndGains& square)
      : program_(program), square_(square) {}

  Verdict Bound(const Visit& visit) override {
    // It begins at the least sum, so that each flip raises it.
    std::vector<uint8_t> x(visit.fixings.size());
    double value = program_.objective.constant;
    int64_t least = 0;
    for (size_t j = 0; j < x.size(); ++j) {
      const Fixing fixing = visit.fixings[j];
      if (fixing == Fixing::kZero || (fixing == Fixing::kFree && square_.weights[j] >= 0)) continue;
      x[j] = 1;
      value += square_.gains[j];
      least += square_.weights[j];
    }
    const std::vector<int32_t> free = FreeVariables(visit.fixings);
    table_ = {value};
    flips_.resize(free.size());
    for (size_t k = 0; k < free.size(); ++k) {
      if (visit.meter.Stopped()) return {};
      const size_t rise = std::abs(square_.weights[free[k]]);
      const double gain = x[free[k]] != 0 ? -square_.gains[free[k]] : square_.gains[free[k]];
      flipped_ = table_;
      for (double& entry : flipped_) entry += gain;
      table_.resize(table_.size() + rise, -kInfinite);
      flips_[k].resize(flipped_.size() / 8 + 9);
      ChooseLarger(flipped_.size(), &table_[rise], flipped_.data(), &table_[rise],
                   flips_[k].data());
      visit.meter.Add(50 + static_cast<Work>(table_.size()));
    }

    Verdict verdict = {.bound = -kInfinite, .children = {}, .implied = {}, .warm_start = {}};
    int64_t best = 0;
    for (int64_t above = 0; above < std::ssize(table_); ++above) {
      const auto sum = static_cast<double>(least + above);
      const double total = table_[above] + square_.factor * sum * sum;
      if (total > verdict.bound) best = above;
      verdict.bound = std::max(verdict.bound, total);
    }
    for (size_t k = free.size(); k-- > 0;) {
      const int64_t before = best - std::abs(square_.weights[free[k]]);
      if (before < 0 || (flips_[k][before / 8] >> before % 8 & 1) == 0) continue;
      x[free[k]] ^= 1;
      best = before;
    }
    visit.finder.Offer(x);
    verdict.bound = AddUp(verdict.bound, square_.error);
    verdict.settled = 4 * square_.error < program_.values.step;
    verdict.BranchOn(free[0], /*one_first=*/x[free[0]] != 0);
    return verdict;
  }

 private:
  const Program& program_;
  const SquareAndGains& square_;
  // By how far the sum is above its least.
  std::vector<double> table_, flipped_;
  // For each free variable, a bit for each sum before it: flipping it was better.
  std::vector<std::vector<uint8_t>> flips_;
};

class SquaredSum : public Method {
 public:
  SquaredSum(const Program& program, SquareAndGains square)
      : program_(program), square_(std::move(square)) {}

  std::string_view name() const override { return "dynamic programming over a sum"; }
  BoundMethod kind() const override { return BoundMethod::kElimination; }
  size_t ByteSize() const override { return 16 * square_.gains.size(); }
  MethodCost cost() const override {
    const size_t cells = square_.gains.size() * square_.span;
    const Work root = 5000 + 0.5 * static_cast<Work>(cells);
    return {.root = root,
            .likely = root,
            .most = 2 * root,
            .workspace_bytes = cells / 8 + 32 * static_cast<size_t>(square_.span)};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<SumBounder>(program_, square_);
  }

 private:
  const Program& program_;
  const SquareAndGains square_;
};

}  // namespace

std::unique_ptr<Method> MakeSquaredSum(const Program& program, const Control& /*control*/) {
  if (!program.IsQuadratic() || !program.rows.empty()) return nullptr;
  std::optional<SquareAndGains> square = FindSquareOfSum(program);
  return square.has_value() ? std::make_unique<SquaredSum>(program, *std::move(square)) : nullptr;
}

}  // namespace cornercut::core
