#include "core/bounds/solutions/finder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// Of a thread's time, for improving the points that the bounds come across.
constexpr double kImprovingShare = 0.05;
// The LPs that may go into making one point's general integers whole.
constexpr int kMostSolves = 8;
constexpr int kMostExhaustiveSolves = 256;

// At least the concave term's value.
double ConcaveBound(const ConcaveTerm& term, std::span<const uint8_t> x, const Control& control) {
  std::vector<double> point = term.fixed_values;
  for (size_t k = 0; k < point.size(); ++k) {
    if (term.variables[k] >= 0) point[k] = x[term.variables[k]];
  }
  const std::optional<Overestimator> tangent = term.function->Tangent(point, control);
  if (!tangent.has_value()) return kInfinite;
  double value = tangent->constant;
  for (size_t k = 0; k < point.size(); ++k) {
    if (point[k] != 0) value = AddUp(value, tangent->slopes[k]);
  }
  return RoundUp(term.weight * value);
}

}  // namespace

Finder::Finder(const FlipTable& table, std::span<const Fixing> fixings, Incumbent& incumbent,
               uint32_t seed, const Control& control)
    : program_(table.index.program()),
      fixings_(fixings),
      incumbent_(incumbent),
      control_(control),
      random_(seed),
      search_(table, fixings, random_, control),
      mixed_state_(table) {}

Completion::Result Finder::Relax(std::span<const uint8_t> x, double binary_value) {
  if (!completion_.has_value()) completion_.emplace(program_);
  Completion::Result result = completion_->Solve(x, control_);
  result.bound = AddUp(result.bound, binary_value);
  return result;
}

double Finder::Complete(std::span<const uint8_t> x, double binary_value,
                        const Completion::Result& lp, int& solves) {
  if (lp.values.empty() || !(lp.bound > incumbent_.value())) return lp.bound;
  const bool feasible = incumbent_.Offer(x, lp.values);
  const int32_t column = completion_->FirstFractional(lp.values);
  if (column < 0 && !feasible) {
    const std::vector<double> strict = completion_->StrictValues(x, control_);
    if (!strict.empty()) incumbent_.Offer(x, strict);
  }
  if (column < 0) return lp.bound;

  const Interval range = completion_->range(column);
  const double below = std::floor(lp.values[column]);
  std::array<Interval, 2> parts = {{{range.lower, below}, {below + 1, range.upper}}};
  if (lp.values[column] - below > 0.5) std::swap(parts[0], parts[1]);
  double bound = -kInfinite;
  for (const Interval part : parts) {
    if (solves-- <= 0) return lp.bound;
    completion_->SetRange(column, part);
    bound = std::max(bound, Complete(x, binary_value, Relax(x, binary_value), solves));
    completion_->SetRange(column, range);
  }
  return std::min(bound, lp.bound);
}

double Finder::Offer(std::span<const uint8_t> x) {
  double value = program_.objective.BinaryValue(x) + program_.values.noise;
  if (!program_.priced.empty()) {
    int solves = incumbent_.model().exhaustive ? kMostExhaustiveSolves : kMostSolves;
    return Complete(x, value, Relax(x, value), solves);
  }
  if (program_.concave.has_value())
    value = AddUp(value, ConcaveBound(*program_.concave, x, control_));
  if (value + program_.values.error > incumbent_.value()) incumbent_.Offer(x, {});
  return value;
}

bool Finder::HasTime() const { return seconds_spent_ <= kImprovingShare * SecondsSince(start_); }

void Finder::Improve(std::span<const uint8_t> x) {
  if (!HasTime()) return;
  const Clock::time_point start = Clock::now();
  if (search_.Repair(x)) {
    // The search sees only the polynomial, so it would spoil any other objective.
    if (program_.objective.priced.empty() && !program_.concave.has_value()) search_.Descend();
    OfferSearched();
  }
  seconds_spent_ += SecondsSince(start);
}

void Finder::Anneal(int sweeps) {
  std::vector<uint8_t> x;
  for (const Fixing fixing : fixings_) {
    x.push_back(fixing == Fixing::kFree ? random_() >> 8 & 1 : static_cast<uint8_t>(fixing));
  }
  if (!search_.Repair(x)) return;
  search_.Anneal(sweeps);
  OfferSearched();
}

void Finder::OfferSearched() {
  if (!program_.priced.empty()) return DescendWithPricedColumns();
  if (program_.concave.has_value() || search_.state().value() > incumbent_.value()) {
    Offer(search_.state().x());
  }
}

// The completed objective is concave in the sides, so its slopes promise no less than a
// flip gives, and only flips that they favour need a new completion.
void Finder::DescendWithPricedColumns() {
  FlipState& state = mixed_state_;
  state.Load(search_.state().x());
  const auto complete = [&] {
    Completion::Result lp = Relax(state.x(), state.value());
    int solves = kMostSolves;
    Complete(state.x(), state.value(), lp, solves);
    return lp;
  };
  Completion::Result best = complete();
  const int32_t count = program_.num_variables;
  int32_t failures = 0;
  for (int32_t j = 0; failures < count && !best.slopes.empty(); j = (j + 1) % count) {
    ++failures;
    const double slope = state.x()[j] != 0 ? -best.slopes[j] : best.slopes[j];
    if (fixings_[j] != Fixing::kFree || !(state.Gain(j) + slope > 0)) continue;
    if (control_.ShouldStop()) return;
    state.Flip(j);
    Completion::Result tried;
    if (state.violated().empty()) tried = complete();
    if (!tried.values.empty() && tried.bound > best.bound + 1e-9 * std::abs(best.bound)) {
      best = std::move(tried);
      failures = 0;
    } else {
      state.Flip(j);
    }
  }
}

}  // namespace cornercut::core
