// The semidefinite bound: rounds of climbing, updating the multipliers and adding
// violated inequalities, until the node closes or plainly will not.

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/bounds/method.h"
#include "core/bounds/semidefinite/ascent.h"
#include "core/bounds/semidefinite/certificate.h"
#include "core/bounds/semidefinite/separation.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {
namespace {

constexpr int32_t kMostLiftedVariables = 1200;
constexpr size_t kLargestRank = 96;
// A long visit proves a bound each time that it has done this many factorisations' worth of work.
constexpr double kFactoringsPerBound = 30;

// How much work a node gets. In the tree, many cheap nodes beat few strong ones.
struct Schedule {
  int most_rounds;
  int steps;
  // It gives up once closing would take more than `patience` rounds at the pace of the last
  // `window`.
  size_t window;
  double patience;
  // From these rounds on it adds cliques of five, and of seven.
  int first_five;
  int first_seven;
};
constexpr int kNever = 1'000'000;
constexpr Schedule kWarmNode = {20, 15, 1, 5, kNever, kNever};
// Beyond about a hundred variables, cliques of five save more nodes than they cost.
constexpr size_t kLargeNodeSize = 105;
constexpr Schedule kLargeWarmNode = {25, 15, 2, 6, 0, kNever};
constexpr Schedule kColdNode = {40, 30, 5, 5, kNever, kNever};
constexpr Schedule kFirstNode = {200, 30, 8, 25, 8, kNever};
constexpr Schedule kOnlyNode = {150, 30, 25, 1000, 8, 20};

const Schedule& ScheduleFor(const Visit& visit, size_t size) {
  if (visit.thorough) return visit.may_not_branch ? kOnlyNode : kFirstNode;
  if (visit.warm_start == nullptr) return kColdNode;
  return size >= kLargeNodeSize ? kLargeWarmNode : kWarmNode;
}

bool GivesUp(const Schedule& schedule, const std::vector<double>& estimates, double cutoff) {
  if (std::ssize(estimates) >= schedule.most_rounds) return true;
  if (estimates.size() <= schedule.window) return false;
  const double fall = estimates[estimates.size() - 1 - schedule.window] - estimates.back();
  const double pace = std::max(fall, 0.0) / static_cast<double>(schedule.window);
  return !(estimates.back() - cutoff < schedule.patience * pace);
}

struct SemidefiniteStart : WarmStart {
  size_t ByteSize() const override {
    return (point.factor.size() + point.origins.size() + point.angles.size()) * sizeof(float) +
           inequalities.triangles.size() * sizeof(TriangleCut) +
           inequalities.cuts.size() * sizeof(NamedCut);
  }

  SavedPoint point;
  SavedInequalities inequalities;
  // Where the last searches for triangles and for a certificate ended.
  float threshold = 0;
  double shift = 1e-2;
  // Of the rounds so far, for a visit that paused.
  const Schedule* schedule = nullptr;
  std::vector<double> estimates;
  // Since the last certificate.
  Work uncertified = 0;
};

size_t RankFor(size_t size) {
  const auto wanted = static_cast<size_t>(2.6 * std::sqrt(size + 1.0));
  constexpr size_t kStep = LowRankShape::kRankStep;
  return std::min<size_t>((wanted + kStep - 1) / kStep * kStep, 48);
}

class SemidefiniteBounder : public NodeBounder {
 public:
  explicit SemidefiniteBounder(const LiftedProgram& lifted)
      : lifted_(lifted), rank_(RankFor(lifted.program.num_variables)) {}

  Verdict Bound(const Visit& visit) override {
    static const SemidefiniteStart kCold;
    const auto& start = visit.warm_start != nullptr
                            ? static_cast<const SemidefiniteStart&>(*visit.warm_start)
                            : kCold;
    const size_t columns = start.point.origins.size();
    Meter& meter = visit.meter;
    const Work before = meter.spent();
    node_.Reset(visit.fixings, columns == 0 ? rank_ : start.point.factor.size() / columns, meter);
    inequalities_.Load(start.inequalities);
    meter.Add(12 * inequalities_.PenaltyWork());
    ascent_.Load(start.point, visit.finder.random(), meter);
    const Work setup = meter.spent() - before;
    auto next = std::make_shared<SemidefiniteStart>();
    next->threshold = start.threshold;
    next->shift = start.shift;

    Verdict verdict;
    const size_t size = node_.shape().size;
    const Schedule& schedule = visit.resumed ? *start.schedule : ScheduleFor(visit, size);
    const auto penalty = static_cast<float>(lifted_.penalty);
    std::vector<double> estimates;
    if (visit.resumed) estimates = start.estimates;
    while (!verdict.paused) {
      const auto round = static_cast<int>(estimates.size());
      ascent_.Climb(schedule.steps, penalty, meter);
      // What the bound would be if the climb had reached its top.
      const double estimate = node_.constant() + ascent_.objective() +
                              inequalities_.UpdateMultipliers(penalty) + ascent_.PricedSlack();
      estimates.push_back(estimate);
      if (round % 4 == 0) Round(visit);
      const double cutoff =
          lifted_.scale * std::max(visit.cutoff, visit.finder.incumbent().cutoff());
      const double missing = ascent_.FindMissingDirection(visit.finder.random());
      meter.Add(static_cast<Work>(size) * (300 + 3 * static_cast<Work>(size)));
      if (estimate + missing < cutoff) {
        certificate_.Prepare(inequalities_, ascent_.radial(), meter);
        if (certificate_.Proves(cutoff, meter)) {
          verdict.bound = cutoff / lifted_.scale;
          return verdict;
        }
      }
      if (GivesUp(schedule, estimates, cutoff)) break;
      verdict.paused = visit.ShouldPause(setup) || meter.Stopped();
      // A pause needs a bound only now and then, and before the point and the inequalities change.
      if (verdict.paused) {
        next->uncertified = meter.spent() - before + (visit.resumed ? start.uncertified : 0);
        if (meter.Stopped() ||
            next->uncertified > kFactoringsPerBound * Certificate::FactoringWork(size)) {
          verdict.bound = Certify(/*refinements=*/0, *next, meter);
        }
        if (meter.Stopped()) break;
      }
      Separate(visit, round >= schedule.first_five, round >= schedule.first_seven, next->threshold);
      if (missing > 0.3 * std::abs(cutoff - estimate)) Widen(visit);
    }
    if (verdict.paused) {
      next->schedule = &schedule;
      next->estimates = std::move(estimates);
    } else {
      verdict.bound = Certify(visit.thorough ? 4 : 1, *next, meter);
    }
    ChooseBranch(verdict);
    next->point = ascent_.Save();
    next->inequalities = inequalities_.Save();
    verdict.warm_start = std::move(next);
    return verdict;
  }

 private:
  double Certify(int refinements, SemidefiniteStart& next, Meter& meter) {
    next.uncertified = 0;
    certificate_.Prepare(inequalities_, ascent_.radial(), meter);
    return certificate_.Search(refinements, next.shift, meter) / lifted_.scale;
  }

  // A certificate is poor if the rank is too small, so that grows when it must.
  void Widen(const Visit& visit) {
    const LowRankShape& shape = node_.shape();
    if (ascent_.Widen(visit.finder.random()) || shape.rank >= std::min(shape.size, kLargestRank))
      return;
    const SavedPoint point = ascent_.Save();
    node_.SetRank(shape.rank + LowRankShape::kRankStep);
    ascent_.Load(point, visit.finder.random(), visit.meter);
  }

  void Separate(const Visit& visit, bool fives, bool sevens, float& threshold) {
    const float* const x = ascent_.FullMatrix();
    const size_t size = node_.shape().size;
    std::minstd_rand& random = visit.finder.random();
    Meter& meter = visit.meter;
    if (inequalities_.triangles().size() + inequalities_.num_cuts() < 100 * size) {
      if (fives)
        separation_.AddCliques(x, 5, /*tries=*/size * 3 / 4, /*limit=*/size / 3, random, meter);
      if (sevens) separation_.AddCliques(x, 7, /*tries=*/size, /*limit=*/size / 5, random, meter);
      separation_.AddTriangles(x, 5 * size, threshold, meter);
    }
    if (!lifted_.sides.empty()) separation_.AddSides(x, 5 * size, meter);
    inequalities_.Arrange();
  }

  // By a random hyperplane, or by each variable's own value.
  void Round(const Visit& visit) {
    if (!visit.finder.MayImprove()) return;
    const bool by_value = !lifted_.sides.empty() && visit.finder.random()() % 3 == 0;
    const std::span<const float> sides = ascent_.RandomSides(visit.finder.random());
    point_.clear();
    for (int32_t j = 0; j < lifted_.program.num_variables; ++j) {
      const Spin spin = node_.Enter(2 * (j + 1));
      const float lean = by_value ? ascent_.Correlation(spin >> 1) : sides[0] * sides[spin >> 1];
      point_.push_back(spin <= 1 ? spin == 0 : lean > 0);
    }
    visit.finder.Improve(point_);
  }

  // The variable that is most in doubt, weighted by how much hangs on it.
  void ChooseBranch(Verdict& verdict) const {
    const LowRankShape& shape = node_.shape();
    size_t best = 1;
    double best_score = -kInfinite;
    for (size_t i = 1; i < shape.size; ++i) {
      const double doubt = 1.0001 - std::abs(ascent_.Correlation(i));
      const double score = doubt * std::pow(node_.weight(i), 1.5);
      if (!(score > best_score)) continue;
      best_score = score;
      best = i;
    }
    verdict.BranchOn((node_.Leave(2 * static_cast<Spin>(best)) >> 1) - 1,
                     /*one_first=*/ascent_.Correlation(best) > 0);
  }

  const LiftedProgram& lifted_;
  const size_t rank_;
  LiftedNode node_{lifted_};
  Inequalities inequalities_{node_};
  Separation separation_{node_, inequalities_};
  Ascent ascent_{node_, inequalities_};
  Certificate certificate_{node_};
  std::vector<uint8_t> point_;
};

class Semidefinite : public Method {
 public:
  explicit Semidefinite(const Program& program) : lifted_(program) {}

  std::string_view name() const override { return "semidefinite"; }
  BoundMethod kind() const override { return BoundMethod::kSemidefinite; }
  size_t ByteSize() const override {
    return lifted_.objective.ByteSize() + lifted_.sides.size() * sizeof(LiftedSide);
  }
  MethodCost cost() const override {
    const LowRankShape shape(lifted_.program.num_variables + 1, 0);
    size_t entries = 0;
    for (const LiftedSide& side : lifted_.sides) {
      const Expression& body = lifted_.program.rows[side.row].body;
      entries += 3 * body.terms.size() + body.priced.size();
    }
    // The memory is for four matrices of floats and four of doubles, the inequalities, and the
    // lifted rows.
    const auto size = static_cast<Work>(shape.size);
    const Work root = size * (20'000 + size * (1000 + 10 * size));
    return {.root = root,
            .likely = 3 * root,
            .workspace_bytes = 48 * shape.square_floats() + 20'000 * shape.size + 32 * entries};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<SemidefiniteBounder>(lifted_);
  }

 private:
  const LiftedProgram lifted_;
};

}  // namespace

std::unique_ptr<Method> MakeSemidefinite(const Program& program, const Control& /*control*/) {
  if (program.concave.has_value() || program.objective.Degree() > 2 ||
      program.num_variables > kMostLiftedVariables) {
    return nullptr;
  }
  return std::make_unique<Semidefinite>(program);
}

}  // namespace cornercut::core
