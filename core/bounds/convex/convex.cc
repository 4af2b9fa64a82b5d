// The quadratic convex reformulation of Billionnet and Elloumi. As x^2 = x for a binary x, any
// diagonal can be added to the objective's matrix. The dual of the semidefinite relaxation gives
// the best one that makes it concave. A node's bound is then the tangent at its best fractional
// point.
//
// A node takes microseconds, which suits an objective that is nearly concave as it is, such as a
// portfolio's risk.

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/convex/box_ascent.h"
#include "core/bounds/convex/diagonal.h"
#include "core/bounds/method.h"

namespace cornercut::core {
namespace {

constexpr int32_t kMostConvexVariables = 700;
// The diagonal is sought anew once no more than this share of the variables is still free.
constexpr double kShareForNewDiagonal = 0.9;
constexpr int kColdMixingSweeps = 300;
constexpr int kWarmMixingSweeps = 15;
constexpr double kLeastDiagonalShift = 3e-5;
constexpr int kQuickBoxSweeps = 20;

// A node's quadratic with its diagonal, which serves the nodes below it too.
struct ConcaveForm {
  bool Covers(std::span<const Fixing> node) const {
    return std::ranges::equal(fixings, node, [](Fixing own, Fixing other) {
      return own == Fixing::kFree || own == other;
    });
  }

  std::vector<Fixing> fixings;
  DenseQuadratic quadratic;
  std::vector<double> vectors = {};
  // Until there are none left, the diagonal is of no use.
  int sweeps_left = 0;
};

struct ConvexStart : WarmStart {
  // A form is shared by many nodes.
  size_t ByteSize() const override {
    return (x.size() + prices.size()) * sizeof(float) + form->quadratic.ByteSize() / 2;
  }

  std::shared_ptr<const ConcaveForm> form;
  std::vector<float> x;
  std::vector<float> prices;
  // How many variables were free when a new form was last tried.
  double tried_at = 0;
};

class ConvexBounder : public NodeBounder {
 public:
  explicit ConvexBounder(const Program& program) : program_(program) {}

  Verdict Bound(const Visit& visit) override {
    auto start = std::make_shared<ConvexStart>();
    const auto* old = static_cast<const ConvexStart*>(visit.warm_start);
    if (old != nullptr && old->form->Covers(visit.fixings)) *start = *old;
    Verdict verdict;
    const auto free = static_cast<double>(std::ranges::count(visit.fixings, Fixing::kFree));
    const bool usable = start->form != nullptr && start->form->sweeps_left == 0;
    if (usable) verdict.bound = Climb(visit, *start);
    if (verdict.bound <= visit.cutoff) return verdict;
    if (!usable || free <= kShareForNewDiagonal * start->tried_at) {
      ConvexStart next = *start;
      Reform(visit, next);
      const bool ready = next.form->sweeps_left == 0;
      const double bound = ready ? Climb(visit, next) : kInfinite;
      // A few sweeps may leave a worse diagonal than the old.
      if (!usable || bound < verdict.bound) {
        *start = std::move(next);
        verdict.paused = !ready;
        verdict.bound = bound;
      } else {
        verdict.bound = Climb(visit, *start);
      }
      start->tried_at = free;
      if (verdict.bound <= visit.cutoff) return verdict;
    }
    if (verdict.paused) {
      verdict.BranchOn(start->form->quadratic.variables[0], /*one_first=*/false);
    } else {
      Branch(visit, start->form->quadratic, verdict);
      Round(visit, *start);
    }
    verdict.warm_start = std::move(start);
    return verdict;
  }

 private:
  // Gives `start` a form of this node's own, with all that carries over from the one it has.
  void Reform(const Visit& visit, ConvexStart& start) const {
    const Work before = visit.meter.spent();
    auto form = std::make_shared<ConcaveForm>(ConcaveForm{
        {visit.fixings.begin(), visit.fixings.end()}, {program_, visit.fixings, visit.meter}});
    DenseQuadratic& quadratic = form->quadratic;
    const ConvexStart old = std::exchange(start, {});
    start.form = form;
    start.prices.resize(quadratic.rows.size());
    std::vector<double> vectors;
    if (old.form == nullptr) {
      start.x.resize(quadratic.count(), 0.5);
      vectors.resize(kMixingRank * quadratic.count());
      for (double& value : vectors)
        value = std::uniform_real_distribution(-0.4, 0.4)(visit.finder.random());
      const std::shared_ptr<const Point>& best = visit.finder.incumbent().point();
      if (best != nullptr && MakeStationary(quadratic, best->x, visit.meter)) {
        for (size_t k = 0; k < quadratic.count(); ++k) start.x[k] = best->x[quadratic.variables[k]];
        form->vectors = std::move(vectors);
        return;
      }
      form->sweeps_left = kColdMixingSweeps;
    } else {
      const DenseQuadratic& last = old.form->quadratic;
      for (size_t k = 0; k < last.count(); ++k) {
        if (visit.fixings[last.variables[k]] != Fixing::kFree) continue;
        start.x.push_back(old.x[k]);
        const auto first = old.form->vectors.begin() + k * kMixingRank;
        vectors.insert(vectors.end(), first, first + kMixingRank);
      }
      for (size_t k = 0; k < quadratic.rows.size(); ++k) {
        const auto same = std::ranges::lower_bound(last.rows, quadratic.rows[k].number, {},
                                                   &DenseQuadratic::Row::number);
        if (same != last.rows.end() && same->number == quadratic.rows[k].number)
          start.prices[k] = old.prices[same - last.rows.begin()];
      }
      form->sweeps_left = old.form->sweeps_left > 0 ? old.form->sweeps_left : kWarmMixingSweeps;
    }
    Mixing mixing(quadratic, std::move(vectors), {start.prices.begin(), start.prices.end()});
    const Work setup = visit.meter.spent() - before;
    do {
      mixing.Sweep(visit.meter);
    } while (--form->sweeps_left > 0 && !visit.ShouldPause(setup) && !visit.meter.Stopped());
    form->vectors = mixing.vectors();
    if (form->sweeps_left == 0 && !MakeDefinite(quadratic, kLeastDiagonalShift, 1e30, visit.meter))
      form->sweeps_left = 1;
  }

  // Until the tangent would close the node, or is near enough a value that will not. Returns its
  // bound.
  double Climb(const Visit& visit, ConvexStart& start) {
    box_.Load(start.form->quadratic, visit.fixings, start.x, start.prices, visit.meter);
    for (int sweeps = 0;
         sweeps < (visit.thorough ? 400 : kQuickBoxSweeps) && !visit.meter.Stopped(); sweeps += 2) {
      box_.Sweep(visit.meter);
      box_.Sweep(visit.meter);
      const auto [bound, slack] = box_.Evaluate(visit.meter);
      if (bound <= visit.cutoff || slack < (visit.thorough ? 0.001 : 0.3) * (bound - visit.cutoff))
        break;
      if (sweeps >= kQuickBoxSweeps && visit.meter.OverBudget()) break;
    }
    start.x.assign(box_.x().begin(), box_.x().end());
    start.prices.assign(box_.prices().begin(), box_.prices().end());
    for (float& price : start.prices) price = std::isfinite(price) ? price : 0;
    box_.Refresh(visit.meter);
    return box_.Evaluate(visit.meter).bound;
  }

  // On a fractional variable, the heavier the better.
  void Branch(const Visit& visit, const DenseQuadratic& quadratic, Verdict& verdict) const {
    int32_t best = box_.free()[0];
    double best_score = -1;
    for (const int32_t j : box_.free()) {
      const double margin = box_.margin(j);
      if (AddUp(verdict.bound, -std::abs(margin)) <= visit.cutoff) {
        verdict.implied.push_back(LiteralOf(quadratic.variables[j], /*negated=*/margin < 0));
        continue;
      }
      const double weight = quadratic.diagonal[j];
      const double score = (1e-3 + box_.x()[j] * (1 - box_.x()[j])) * weight * weight * weight;
      if (!(score > best_score)) continue;
      best_score = score;
      best = j;
    }
    const double margin = std::isfinite(verdict.bound) ? box_.margin(best) : 0;
    verdict.BranchOn(quadratic.variables[best], /*one_first=*/box_.x()[best] > 0.5,
                     AddUp(verdict.bound, -std::max(margin, 0.0)),
                     AddUp(verdict.bound, std::min(margin, 0.0)));
  }

  static void Round(const Visit& visit, const ConvexStart& start) {
    if (!visit.finder.MayImprove()) return;
    std::vector<uint8_t> x;
    for (const Fixing fixing : visit.fixings) x.push_back(fixing == Fixing::kOne ? 1 : 0);
    for (size_t k = 0; k < start.x.size(); ++k)
      x[start.form->quadratic.variables[k]] = start.x[k] > 0.5 ? 1 : 0;
    visit.finder.Improve(x);
  }

  const Program& program_;
  BoxAscent box_;
};

class ConvexBound : public Method {
 public:
  explicit ConvexBound(const Program& program) : program_(program) {}

  std::string_view name() const override { return "quadratic convex reformulation"; }
  BoundMethod kind() const override { return BoundMethod::kConvex; }
  size_t ByteSize() const override { return 0; }
  MethodCost cost() const override {
    const size_t count = program_.num_variables;
    const size_t entries = program_.Entries() - program_.objective.terms.size();
    const Work root = kColdMixingSweeps * (MixingWork(count) + 5 * static_cast<Work>(entries));
    return {
        .root = root, .likely = 20 * root, .workspace_bytes = 40 * count * count + 100 * entries};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<ConvexBounder>(program_);
  }

 private:
  const Program& program_;
};

}  // namespace

std::unique_ptr<Method> MakeConvexBound(const Program& program, const Control& /*control*/) {
  if (!program.IsQuadratic() || program.num_variables > kMostConvexVariables) return nullptr;
  return std::make_unique<ConvexBound>(program);
}

}  // namespace cornercut::core
