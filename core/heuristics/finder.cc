#include "core/heuristics/finder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// For improving one point.
constexpr Work kMostImprovingWork = 15 * kMillisecond;
// The LPs that may go into making one point's general integers whole.
constexpr int kMostSolves = 8;
constexpr int kMostExhaustiveSolves = 256;

}  // namespace

Finder::Finder(const FlipTable& table, const Options& options, Findings& findings, Meter& meter)
    : table_(table),
      program_(table.index.program()),
      options_(options),
      findings_(findings),
      meter_(meter),
      random_(options.seed) {}

std::vector<uint8_t> Finder::RandomPoint() {
  std::vector<uint8_t> x;
  for (const Fixing fixing : options_.fixings)
    x.push_back(fixing == Fixing::kFree ? random_() >> 8 & 1 : static_cast<uint8_t>(fixing));
  return x;
}

LocalSearch& Finder::search() {
  if (!search_.has_value()) search_.emplace(table_, options_.fixings, random_, meter_);
  return *search_;
}

Completion::Result Finder::Relax(std::span<const uint8_t> x, double binary_value) {
  if (completion_ == nullptr) {
    meter_.Add(static_cast<Work>(Completion::Entries(program_)));
    completion_ = findings_.completion == nullptr
                      ? std::make_shared<Completion>(program_)
                      : std::make_shared<Completion>(*findings_.completion);
    findings_.completion = completion_;
  }
  Completion::Result result = completion_->Solve(x, meter_);
  result.bound = AddUp(result.bound, binary_value);
  return result;
}

double Finder::Complete(std::span<const uint8_t> x, double binary_value,
                        const Completion::Result& lp, int& solves) {
  Incumbent& incumbent = findings_.incumbent;
  if (lp.values.empty() || !(lp.bound > incumbent.value())) return lp.bound;
  const bool feasible = incumbent.Offer({{x.begin(), x.end()}, lp.values}, meter_);
  const int32_t column = completion_->FirstFractional(lp.values);
  if (column < 0 && !feasible) {
    const std::vector<double> strict = completion_->StrictValues(x, meter_);
    if (!strict.empty()) incumbent.Offer({{x.begin(), x.end()}, strict}, meter_);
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
  meter_.Add(4 * static_cast<Work>(program_.objective.terms.size()));
  // Only the additions that round count, so the small costs beside a heavy penalty stay in view.
  Expression sum = {program_.objective.constant, {}, {}, 0};
  for (const LiteralTerm& term : program_.objective.terms) {
    if (AllHold(term.literals, x)) sum.AddConstant(term.coefficient);
  }
  double value = AddUp(sum.constant, sum.error);
  if (!program_.priced.empty()) {
    int solves = options_.exhaustive ? kMostExhaustiveSolves : kMostSolves;
    return Complete(x, value, Relax(x, value), solves);
  }
  if (const std::optional<ConcaveTerm>& term = program_.concave) {
    meter_.Add(term->function->cost());
    const double own = term->function->EvaluateUp(term->Argument(x), meter_.control());
    value = AddUp(value, RoundUp(term->weight * own));
  }
  if (value + program_.values.error > incumbent().value())
    findings_.incumbent.Offer({{x.begin(), x.end()}, {}}, meter_);
  return value;
}

bool Finder::MayImprove() const {
  return improving_work_ <= options_.allowance + kImprovingShare * meter_.spent();
}

void Finder::Improve(std::span<const uint8_t> x) {
  Improve([&](Work budget) {
    LocalSearch& moves = search();
    moves.Load(x, budget);
    LocalSearch::Cursor repair, descent;
    if (!moves.Repair(repair) || !moves.feasible()) return;
    // The moves see only the polynomial, so they would spoil any other objective.
    if (program_.objective.priced.empty() && !program_.concave.has_value()) moves.Descend(descent);
    OfferSearched();
  });
}

void Finder::Improve(absl::FunctionRef<void(Work budget)> improve) {
  if (!MayImprove()) return;
  const Work before = meter_.spent();
  improve(options_.local_search ? kMostImprovingWork : 0);
  improving_work_ += meter_.spent() - before;
}

void Finder::OfferSearched() {
  if (!program_.priced.empty()) return DescendWithPricedColumns();
  const FlipState& state = search().state();
  if (program_.concave.has_value() || state.value() > incumbent().value()) Offer(state.x());
}

// The completed objective is concave in the sides, so its slopes promise no less than a
// flip gives, and only flips that they favour need a new completion.
void Finder::DescendWithPricedColumns() {
  FlipState state = search().state();
  const Work limit = meter_.spent() + (options_.local_search ? 4 * kMostImprovingWork : 0);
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
    if (options_.fixings[j] != Fixing::kFree || !(state.Gain(j) + slope > 0)) continue;
    if (meter_.spent() > limit || meter_.Stopped()) return;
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
