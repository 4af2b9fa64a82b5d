#include "core/relaxation/auto_policy.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/relaxation/product_index.h"

namespace cornercut::core {
namespace {

// A round is weak if it adds less than this share to what its node has gained. At
// the root the share is per second, once a round takes longer than one.
constexpr double kWeakRootGain = 1e-4;
constexpr double kWeakNodeGain = 0.1;
// The same share, for the first sign that the root is tailing off.
constexpr double kTailGain = 0.01;

// A slow round counts as one weak round for each of its seconds. A quick one that
// moves nothing counts less: a degenerate LP often stands still and then moves again.
constexpr double kMaxWeakRootRounds = 5;
constexpr double kFlatRoundCount = 0.4;
// Cuts on products that have not moved the bound at all yet seldom will, and they slow the LP.
constexpr double kFruitlessRoundCount = 2;
// For tangents, whose steps are small, uneven and cheap, and for named families.
constexpr double kLongStall = 25;

constexpr double kMaxNodeRounds = 3;

// An intersection round fails if it adds less than this share to the root's gain.
constexpr double kWeakIntersectionGain = 0.01;
constexpr double kMaxIntersectionFailures = 2;
// Where nothing else pays, the share is smaller, only failures in a row count, and a quick
// one counts this little.
constexpr double kWeakSoleGain = 1e-3;
constexpr double kSoleFailureCount = 0.2;

constexpr double kIdleNodesBeforeSkipping = 8;
constexpr double kMaxSkippedNodes = 1000;

// Whether two bounds differ by more than an LP's noise.
bool Moved(double from, double to) { return std::abs(to - from) > 1e-8 * std::abs(to); }

// A hash of the point and of what is asked about it, as a whole number that a double holds.
double Fingerprint(const Relaxation& relaxation, const RelaxationOptions& options) {
  uint64_t hash = 0;
  const auto mix = [&hash](uint64_t bits) {
    hash = (hash ^ bits) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  };
  for (const double value : relaxation.point) mix(std::bit_cast<uint64_t>(value));
  mix(std::bit_cast<uint64_t>(relaxation.progress.value_or(Progress{}).objective));
  for (const Family family : options.families) mix(static_cast<uint64_t>(family));
  return static_cast<double>(hash >> 12);
}

}  // namespace

bool AutoServes(Family family, const Offers& offers) {
  if (family == Family::kGradient) return offers.tangents;
  if (family == Family::kNemhauserWolsey) return offers.marginal_bounds && !offers.close_envelope;
  return offers.close_envelope;
}

AutoPolicy::AutoPolicy(const Relaxation& relaxation, const RelaxationOptions& options,
                       Memory& memory)
    : relaxation_(relaxation),
      progress_(relaxation.progress.value_or(Progress{})),
      memory_(memory),
      tangents_(ServesAny(Family::kGradient)) {
  HistoryValues values = {};
  if (const std::vector<double>& part = memory.part(Family::kAuto); part.size() == values.size()) {
    std::ranges::copy(part, values.begin());
  }
  history_ = std::bit_cast<History>(values);
  const bool same_node = history_.requests > 0 && history_.depth == progress_.depth &&
                         history_.node == static_cast<double>(progress_.node);
  const double fingerprint = Fingerprint(relaxation, options);
  if (same_node) {
    BookRound();
    declined_ = history_.last_fingerprint == fingerprint &&
                history_.last_point_rows + history_.last_intersection_rows > 0;
    backed_off_ |= declined_;
  } else {
    EnterNode();
  }
  history_.last_fingerprint = fingerprint;
  history_.last_objective = progress_.objective;
  ++history_.requests;
  visit_ = {.depth = progress_.depth,
            .first = !same_node,
            .number = static_cast<uint32_t>(std::clamp(history_.requests, 0.0, 1e9))};
}

void AutoPolicy::EnterNode() {
  // Another root is another search, to which nothing learnt applies.
  if (progress_.depth == 0) {
    memory_.Clear();
    history_ = {};
  }
  if (history_.depth > 0) {
    // With a single round, whether the bound moved is unknown; rows count as pay
    // unless it stands still from node to node as well.
    const bool paid = history_.rounds > 0
                          ? Moved(history_.first_objective, history_.last_objective)
                          : history_.last_point_rows + history_.last_intersection_rows > 0 &&
                                Moved(history_.last_objective, progress_.objective);
    history_.idle_nodes = paid ? 0 : history_.idle_nodes + 1;
  }
  history_.node = static_cast<double>(progress_.node);
  history_.depth = progress_.depth;
  history_.first_objective = progress_.objective;
  history_.rounds = 0;
  history_.weak_rounds = 0;
}

void AutoPolicy::BookRound() {
  const double gain = std::abs(progress_.objective - history_.last_objective);
  ++history_.rounds;
  const bool fruitless = history_.last_point_rows > 0 && !tangents_ &&
                         !Moved(history_.first_objective, progress_.objective);
  const double least_count = Moved(history_.last_objective, progress_.objective) ? 1
                             : fruitless ? kFruitlessRoundCount
                                         : kFlatRoundCount;
  history_.weak_rounds =
      RoundWasWeak(gain) ? history_.weak_rounds + std::max(least_count, progress_.solver_seconds)
                         : 0;
  if (progress_.depth > 0) {
    backed_off_ = history_.weak_rounds > 0;
    return;
  }
  if (gain <= kTailGain * (history_.point_gain + history_.intersection_gain)) {
    history_.tailed_off = 1;
  }
  if (history_.last_intersection_rows > 0) {
    history_.intersection_gain += gain;
    const double total = history_.point_gain + history_.intersection_gain;
    double& failures = history_.intersection_failures;
    if (!NothingElsePays()) {
      if (gain <= kWeakIntersectionGain * total) ++failures;
    } else if (gain <= kWeakSoleGain * total || history_.weak_rounds > 0) {
      failures += std::max(kSoleFailureCount, progress_.solver_seconds);
    } else {
      failures = 0;
    }
  } else {
    history_.point_gain += gain;
  }
  backed_off_ = history_.weak_rounds >= (tangents_ ? kLongStall : kMaxWeakRootRounds);
}

bool AutoPolicy::RoundWasWeak(double gain) const {
  if (!Moved(history_.last_objective, progress_.objective)) return true;
  const double total = std::abs(progress_.objective - history_.first_objective);
  if (progress_.depth > 0) return gain <= kWeakNodeGain * total;
  return !tangents_ && gain <= kWeakRootGain * total * std::max(1.0, progress_.solver_seconds);
}

bool AutoPolicy::stalled() const { return history_.weak_rounds >= kLongStall; }

bool AutoPolicy::ServesAny(Family family) const {
  return std::ranges::any_of(relaxation_.constraints, [family](const Constraint& constraint) {
    return AutoServes(family, constraint.function->offers());
  });
}

bool AutoPolicy::NothingElsePays() const {
  return progress_.depth == 0 && history_.rounds > 0 && !tangents_ &&
         !Moved(history_.first_objective, history_.first_objective + history_.point_gain);
}

bool AutoPolicy::WantsIntersectionCuts() const {
  if (history_.intersection_failures >= kMaxIntersectionFailures) return false;
  if (relaxation_.products->size() == 0 && !ServesAny(Family::kEnvelope)) return false;
  return progress_.depth == 0 || history_.intersection_gain > history_.point_gain;
}

AutoPlan AutoPolicy::Plan() const {
  if (backed_off_) return {};
  AutoPlan plan;
  if (tangents_) plan.always.push_back(Family::kGradient);
  if (progress_.depth > 0 && ServesAny(Family::kNemhauserWolsey)) {
    plan.always.push_back(Family::kNemhauserWolsey);
  }
  std::vector<std::vector<Family>>& groups = plan.groups;
  groups.emplace_back();
  const ProductIndex& products = *relaxation_.products;
  bool quadratic = true;
  bool complete = true;
  for (int32_t product = 0; product < products.size(); ++product) {
    quadratic = quadratic && products.factors(product).size() <= 2;
    complete = complete && products.complete(product);
  }
  if (!quadratic) {
    groups[0].push_back(Family::kBoundFactor);
    // Bound factors are cheaper for the LP, and go alone until their gains tail off.
    if (history_.tailed_off == 0) groups.emplace_back();
    // Where every subproduct has a column, bound factors imply the flowers.
    if (!complete) groups.back().push_back(Family::kFlower);
  }
  if (products.size() > 0) groups.back().push_back(Family::kOddCycle);
  const bool nothing_else = plan.always.empty() && groups[0].empty();
  if (WantsIntersectionCuts() && (relaxation_.basis.has_value() || nothing_else)) {
    std::vector<Family>& group =
        NothingElsePays() ? *groups.emplace(groups.begin()) : groups.emplace_back();
    group = {Family::kEnvelope, Family::kCover, Family::kSplit, Family::kLiftedEnvelope};
  }
  return plan;
}

Advice AutoPolicy::Conclude(int point_rows, int intersection_rows) {
  history_.last_point_rows = point_rows;
  history_.last_intersection_rows = intersection_rows;
  const auto values = std::bit_cast<HistoryValues>(history_);
  memory_.part(Family::kAuto).assign(values.begin(), values.end());
  Advice advice;
  const bool in_tree = progress_.depth > 0;
  advice.leave_node =
      point_rows + intersection_rows == 0 || (in_tree && history_.rounds + 1 >= kMaxNodeRounds);
  if (in_tree && history_.idle_nodes >= kIdleNodesBeforeSkipping) {
    const double doubled = std::exp2((history_.idle_nodes - kIdleNodesBeforeSkipping) / 2);
    advice.skip_nodes = static_cast<int32_t>(std::min(doubled, kMaxSkippedNodes));
  }
  const bool next_at_root = !in_tree && !advice.leave_node;
  advice.omit_basis = !WantsIntersectionCuts() ||
                      (!next_at_root && history_.intersection_gain <= history_.point_gain);
  return advice;
}

}  // namespace cornercut::core
