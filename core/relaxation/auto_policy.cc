#include "core/relaxation/auto_policy.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "core/function.h"
#include "core/relaxation/product_index.h"

namespace cornercut::core {
namespace {

double Tune(const char* name, double value) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atof(text) : value;
}

// A round is weak if it gains less than this share of what the node has gained.
const double kWeakRootGain = Tune("T_ROOTGAIN", 2e-4);
const double kWeakNodeGain = Tune("T_NODEGAIN", 0.1);
// A root round this slow is also weak if it gains at under this share of the
// root's average rate.
const double kSlowRoundSeconds = 0.5;
const double kWeakRate = Tune("T_RATE", 0.01);

const double kMaxWeakRootRounds = Tune("T_ROOTWEAK", 3);
const double kMaxNodeRounds = Tune("T_NODEROUNDS", 3);
// A degenerate LP may need several rounds before its bound moves at all.
const double kMaxFlatRounds = 10;
// Tangents close the gap in many small, uneven steps, each of them cheap.
const double kMaxWeakConcaveRounds = Tune("T_CONCWEAK", 25);
const double kMaxConcaveNodeRounds = Tune("T_CONCNODE", 5);

// An intersection round fails if it adds less than this share to the root's gain.
const double kWeakIntersectionGain = Tune("T_INTGAIN", 0.01);
const double kMaxIntersectionFailures = Tune("T_INTFAIL", 2);

const double kIdleNodesBeforeSkipping = 8;
const double kMaxSkippedNodes = 1000;

}  // namespace

AutoPolicy::AutoPolicy(const Relaxation& relaxation, Memory& memory)
    : relaxation_(relaxation),
      progress_(relaxation.progress.value_or(Progress{})),
      memory_(memory),
      history_(memory.history) {
  concave_ = std::ranges::any_of(relaxation.constraints, [](const Constraint& constraint) {
    return constraint.function->concave();
  });
  const bool same_node = history_.requests > 0 && history_.depth == progress_.depth &&
                         history_.node == static_cast<double>(progress_.node);
  if (same_node) {
    BookRound();
  } else {
    EnterNode();
  }
  history_.last_objective = progress_.objective;
  ++history_.requests;
}

void AutoPolicy::EnterNode() {
  if (history_.depth > 0) {
    // With a single round, whether the bound moved is unknown; rows count as pay.
    const bool paid = history_.rounds > 0
                          ? history_.last_objective != history_.first_objective
                          : history_.last_point_rows + history_.last_intersection_rows > 0;
    history_.idle_nodes = paid ? 0 : history_.idle_nodes + 1;
  }
  history_.node = static_cast<double>(progress_.node);
  history_.depth = progress_.depth;
  history_.first_objective = progress_.objective;
  history_.rounds = 0;
  history_.seconds = 0;
  history_.weak_rounds = 0;
  memory_.centers.clear();
}

void AutoPolicy::BookRound() {
  const double gain = std::abs(progress_.objective - history_.last_objective);
  ++history_.rounds;
  history_.seconds += progress_.solver_seconds;
  history_.weak_rounds = RoundWasWeak(gain) ? history_.weak_rounds + 1 : 0;
  if (progress_.depth > 0) {
    backed_off_ = history_.weak_rounds >= (concave_ ? 2 : 1);
    return;
  }
  if (history_.last_intersection_rows > 0) {
    history_.intersection_gain += gain;
    const double total = history_.point_gain + history_.intersection_gain;
    if (gain <= kWeakIntersectionGain * total) ++history_.intersection_failures;
  } else {
    history_.point_gain += gain;
  }
  const bool flat = progress_.objective == history_.first_objective;
  backed_off_ = history_.weak_rounds >= (concave_ ? kMaxWeakConcaveRounds
                                         : flat   ? kMaxFlatRounds
                                                  : kMaxWeakRootRounds);
}

bool AutoPolicy::RoundWasWeak(double gain) const {
  const double total = std::abs(progress_.objective - history_.first_objective);
  if (gain <= 1e-9 * std::abs(progress_.objective)) return true;
  if (progress_.depth > 0) return gain <= kWeakNodeGain * total;
  const bool slow = progress_.solver_seconds >= kSlowRoundSeconds &&
                    gain * history_.seconds < kWeakRate * total * progress_.solver_seconds;
  return slow || (!concave_ && gain <= kWeakRootGain * total);
}

bool AutoPolicy::stalled() const { return history_.weak_rounds >= kMaxWeakConcaveRounds; }

bool AutoPolicy::WantsIntersectionCuts() const {
  // The envelope of a concave function is far weaker than its tangents.
  if (concave_ || history_.intersection_failures >= kMaxIntersectionFailures) return false;
  return progress_.depth == 0 || history_.intersection_gain > history_.point_gain;
}

std::vector<std::vector<Family>> AutoPolicy::Plan() const {
  if (backed_off_) return {};
  std::vector<std::vector<Family>> groups(1);
  if (concave_) groups[0].push_back(Family::kGradient);
  if (concave_ && progress_.depth > 0 && Tune("T_NW", 1) > 0)
    groups[0].push_back(Family::kNemhauserWolsey);
  const ProductIndex& products = *relaxation_.products;
  bool quadratic = true;
  for (int32_t product = 0; product < products.size(); ++product) {
    quadratic = quadratic && products.factors(product).size() <= 2;
  }
  if (!quadratic) {
    groups[0].push_back(Family::kBoundFactor);
    groups.push_back({Family::kFlower, Family::kOddCycle});
  } else if (products.size() > 0) {
    groups[0].push_back(Family::kOddCycle);
  }
  if (WantsIntersectionCuts() && (relaxation_.basis.has_value() || groups[0].empty())) {
    groups.push_back({Family::kEnvelope, Family::kCover, Family::kSplit, Family::kLiftedEnvelope});
  }
  return groups;
}

Advice AutoPolicy::Conclude(int point_rows, int intersection_rows) {
  history_.last_point_rows = point_rows;
  history_.last_intersection_rows = intersection_rows;
  Advice advice;
  const bool in_tree = progress_.depth > 0;
  const double max_rounds = concave_ ? kMaxConcaveNodeRounds : kMaxNodeRounds;
  advice.leave_node =
      point_rows + intersection_rows == 0 || (in_tree && history_.rounds + 1 >= max_rounds);
  if (in_tree && advice.leave_node && history_.idle_nodes >= kIdleNodesBeforeSkipping) {
    const double doubled = std::exp2((history_.idle_nodes - kIdleNodesBeforeSkipping) / 2);
    advice.skip_nodes = static_cast<int32_t>(std::min(doubled, kMaxSkippedNodes));
  }
  const bool next_at_root = !in_tree && !advice.leave_node;
  advice.omit_basis = !WantsIntersectionCuts() ||
                      (!next_at_root && history_.intersection_gain <= history_.point_gain);
  return advice;
}

}  // namespace cornercut::core
