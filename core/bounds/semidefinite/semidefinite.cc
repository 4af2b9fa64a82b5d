// The semidefinite bound: rounds of climbing, updating the multipliers and adding
// violated inequalities, until the node closes or plainly will not.

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/bounds/method.h"
#include "core/bounds/semidefinite/ascent.h"
#include "core/bounds/semidefinite/certificate.h"
#include "core/bounds/semidefinite/patience.h"
#include "core/bounds/semidefinite/separation.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {
namespace {

// A long visit proves a bound each time that it has done this many factorisations' worth of work.
constexpr double kFactoringsPerBound = 30;
// What the barrier adds to the first bound, for each variable and each unit of the penalty.
constexpr double kWidestBarrier = 0.007;
// V gains rows if the square of its shortest is above the first. It loses them if those that
// would go, and one more, are below the second.
constexpr float kSquareToGrow = 0.09F;
constexpr float kSquareToShrink = 0.045F;
// The certificate hardly ever ties two variables whose entry of X is further from 1 or -1.
constexpr float kLeastTiedEntry = 0.99F;

// How much work a node gets. In the tree, many cheap nodes beat few strong ones.
struct Schedule {
  Patience patience;
  int steps;
  // From these rounds on it adds cliques of five, and of seven.
  int first_five;
  int first_seven;
  // Its tries at cliques of five in each round, for each variable.
  double tries = 0.75;
};
constexpr int kNever = 1'000'000;
constexpr Schedule kWarmNode = {{25, 1, 5}, 9, 0, kNever, 2.5};
constexpr Schedule kColdNode = {{40, 5, 5}, 30, kNever, kNever};
constexpr Schedule kFirstNode = {{200, 8, 25}, 15, 8, kNever};
constexpr Schedule kOnlyNode = {{150, 25, 1000}, 30, 8, 20};

const Schedule& ScheduleFor(const Visit& visit) {
  if (visit.thorough) return visit.may_not_branch ? kOnlyNode : kFirstNode;
  return visit.warm_start == nullptr ? kColdNode : kWarmNode;
}

struct SemidefiniteStart : WarmStart {
  size_t ByteSize() const override {
    return (point.factor.size() + point.origins.size() + point.angles.size()) * sizeof(float) +
           inequalities.triangles.size() * sizeof(TriangleCut) +
           inequalities.cuts.size() * sizeof(NamedCut) + average.matrix.size() * sizeof(double);
  }

  SavedPoint point;
  SavedInequalities inequalities;
  // Where the last searches for triangles and for a certificate ended.
  float threshold = 0;
  double shift = 1e-2;
  double barrier_gap = kInfinite;
  // Of the rounds so far, for a visit that paused.
  const Schedule* schedule = nullptr;
  std::vector<double> estimates;
  // Since the last certificate.
  Work uncertified = 0;
  DualMatrix average;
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
    node_.Reset(visit, columns == 0 ? rank_ : start.point.factor.size() / columns);
    inequalities_.Load(start.inequalities);
    meter.Add(12 * inequalities_.PenaltyWork());
    ascent_.Load(start.point, visit.finder.random(), meter);
    const Work setup = meter.spent() - before;
    auto next = std::make_shared<SemidefiniteStart>();
    next->threshold = start.threshold;
    next->shift = start.shift;

    Verdict verdict;
    const size_t size = node_.shape().size;
    const Schedule& schedule = visit.resumed ? *start.schedule : ScheduleFor(visit);
    const auto penalty = static_cast<float>(lifted_.penalty);
    const double widest_gap = kWidestBarrier * lifted_.penalty * static_cast<double>(size);
    double& barrier_gap = next->barrier_gap = std::min(start.barrier_gap, widest_gap);
    std::vector<double> estimates;
    if (visit.resumed) estimates = start.estimates;
    certificate_.average().count = 0;
    if (visit.resumed) certificate_.average() = start.average;
    double cutoff = 0;
    while (!verdict.paused) {
      const auto round = static_cast<int>(estimates.size());
      const bool fits_rank = round % 2 == 1;
      ascent_.Climb(schedule.steps, penalty, barrier_gap, /*turn=*/fits_rank, meter);
      inequalities_.UpdateMultipliers();
      estimates.push_back(certificate_.Add(inequalities_, ascent_.radial(), meter));
      if (round % 4 == 0) Round(visit);
      cutoff = lifted_.scale * std::max(visit.cutoff, visit.finder.incumbent().cutoff());
      if (certificate_.Proves(cutoff, meter)) {
        verdict.bound = cutoff / lifted_.scale;
        return verdict;
      }
      if (schedule.patience.GivesUp(estimates, cutoff)) break;
      // A bound that is low enough already needs only a better certificate.
      if (estimates.back() > cutoff)
        barrier_gap = std::max(barrier_gap * (visit.thorough ? 0.98 : 0.9), 1e-4 * widest_gap);
      verdict.paused = visit.ShouldPause(setup) || meter.Stopped();
      // A pause needs a bound only now and then.
      if (verdict.paused) {
        next->uncertified = meter.spent() - before + (visit.resumed ? start.uncertified : 0);
        if (meter.Stopped() ||
            next->uncertified > kFactoringsPerBound * Certificate::FactoringWork(size)) {
          verdict.bound = Certify(/*refinements=*/0, *next, meter);
        }
        if (meter.Stopped()) break;
      }
      if (estimates.back() + 0.4 * barrier_gap < cutoff)
        inequalities_.Arrange();
      else
        Separate(visit, schedule, round, next->threshold);
      if (fits_rank) FitRank(visit);
    }
    if (verdict.paused) {
      next->schedule = &schedule;
      next->estimates = std::move(estimates);
      next->average = certificate_.average();
    } else {
      verdict.bound = Certify(visit.thorough ? 4 : 0, *next, meter);
      if (!visit.may_not_branch && !meter.Stopped()) Contract(visit, next->shift, verdict);
      next->estimate = estimates.back() / lifted_.scale;
      // Where the relaxation is exact, the barrier is all that keeps the children open.
      barrier_gap = std::max(std::abs(estimates.back() - cutoff), 0.7 * barrier_gap);
    }
    ChooseBranch(visit, verdict);
    next->point = ascent_.Save();
    next->inequalities = inequalities_.Save();
    verdict.warm_start = std::move(next);
    return verdict;
  }

 private:
  double Certify(int refinements, SemidefiniteStart& next, Meter& meter) {
    next.uncertified = 0;
    return certificate_.Search(refinements, next.shift, meter) / lifted_.scale;
  }

  // Ties each variable to the earlier one that it is most like, where the certificate allows. That
  // ends the long descent to a solution that single precision cannot tell from the bound.
  void Contract(const Visit& visit, double shift, Verdict& verdict) {
    const LowRankShape& shape = node_.shape();
    const float* const x = ascent_.FullMatrix();
    std::vector<SpinPair> pairs;
    for (Spin i = 1; i < static_cast<Spin>(shape.size); ++i) {
      const float* const row = x + i * shape.stride;
      const float* const most =
          std::ranges::max_element(row, row + i, {}, [](float entry) { return std::abs(entry); });
      if (std::abs(*most) > kLeastTiedEntry)
        pairs.emplace_back(2 * i, 2 * (most - row) + (*most < 0 ? 1 : 0));
    }
    visit.meter.Add(static_cast<Work>(shape.size * shape.size));
    certificate_.KeepForced(lifted_.scale * visit.cutoff, shift, pairs, visit.meter);
    for (const SpinPair& pair : pairs) node_.spins().Imply(pair, verdict);
  }

  // A certificate is poor if V makes use of all its rows, and rows that it hardly uses cost time.
  void FitRank(const Visit& visit) {
    constexpr size_t kStep = LowRankShape::kRankStep;
    const std::span<const float> squares = ascent_.squares();
    const size_t rank = squares.size();
    const bool grows = squares.back() > kSquareToGrow && rank < LowRankShape::kLargestRank;
    if (!grows && (rank == kStep || squares[rank - kStep - 1] > kSquareToShrink)) return;
    const SavedPoint point = ascent_.Save();
    node_.SetRank(grows ? rank + kStep : rank - kStep);
    ascent_.Load(point, visit.finder.random(), visit.meter);
  }

  void Separate(const Visit& visit, const Schedule& schedule, int round, float& threshold) {
    const float* const x = ascent_.FullMatrix();
    const size_t size = node_.shape().size;
    std::minstd_rand& random = visit.finder.random();
    Meter& meter = visit.meter;
    if (inequalities_.triangles().size() + inequalities_.num_cuts() < 100 * size) {
      const auto tries = static_cast<size_t>(schedule.tries * static_cast<double>(size));
      if (round >= schedule.first_five)
        separation_.AddCliques(x, 5, tries, 4 * tries / 9, random, meter);
      if (round >= schedule.first_seven)
        separation_.AddCliques(x, 7, size, size / 5, random, meter);
      separation_.AddTriangles(x, 6 * size, threshold, meter);
    }
    if (!lifted_.sides.empty()) separation_.AddSides(x, 5 * size, meter);
    inequalities_.Arrange();
  }

  // By a random hyperplane, or by each variable's own value.
  void Round(const Visit& visit) {
    if (!visit.finder.MayImprove()) return;
    const bool by_value = !lifted_.sides.empty() && visit.finder.random()() % 3 == 0;
    const std::span<const float> sides = ascent_.RandomSides(visit.finder.random());
    visit.finder.Improve(node_.spins().PointOf(
        [&](size_t i) { return by_value ? ascent_.Correlation(i) : sides[0] * sides[i]; }));
  }

  // The pair that is most in doubt, weighted by how much hangs on its two entries.
  void ChooseBranch(const Visit& visit, Verdict& verdict) {
    const LowRankShape& shape = node_.shape();
    const float* const x = ascent_.FullMatrix();
    std::vector<double> weights(shape.size, 1e-9);
    for (size_t i = 1; i < shape.size; ++i) {
      for (size_t j = 0; j < i; ++j) {
        const size_t at = i * shape.stride + j;
        const double weight = std::abs(node_.costs()[at]) * x[at] * x[at];
        weights[i] += weight;
        weights[j] += weight;
      }
    }
    for (double& weight : weights) weight *= weight;
    // A solver can only be told of one variable, which is a pair with entry 0.
    const bool pairs = !visit.may_not_branch;
    std::pair<size_t, size_t> best = {1, 0};
    double best_score = -kInfinite;
    for (size_t i = 1; i < shape.size; ++i) {
      for (size_t j = 0; j < (pairs ? i : 1); ++j) {
        const double doubt = 1.0001 - std::abs(x[i * shape.stride + j]);
        const double score = doubt * weights[i] * weights[j];
        if (!(score > best_score)) continue;
        best_score = score;
        best = {i, j};
      }
    }
    visit.meter.Add(1.5 * static_cast<Work>(shape.size * shape.size));
    const auto [i, j] = best;
    node_.spins().Branch(i, j, /*alike_first=*/x[i * shape.stride + j] > 0, verdict);
  }

  const LiftedProgram& lifted_;
  const size_t rank_;
  LiftedNode node_{lifted_};
  Inequalities inequalities_{node_};
  Separation separation_{node_, inequalities_};
  Ascent ascent_{node_, inequalities_};
  Certificate certificate_{node_};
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
