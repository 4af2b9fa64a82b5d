// The semidefinite bound of a sparse quadratic, with only the graph's own edges and odd cycles.
// Its time and memory grow with the edges, and not with the square of the variables.

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>

#include "core/bounds/method.h"
#include "core/bounds/semidefinite/lifting.h"
#include "core/bounds/semidefinite/patience.h"
#include "core/bounds/sparse_semidefinite/graph_ascent.h"
#include "core/bounds/sparse_semidefinite/sparse_certificate.h"

namespace cornercut::core {
namespace {

// Where the dense bound runs too, this one takes only graphs of this mean degree or less.
constexpr size_t kMostMeanDegree = 24;
constexpr int kGraphSteps = 25;
constexpr int kDiagonalSweeps = 30;
constexpr Patience kWarmGraph = {30, 3, 10};
constexpr Patience kFirstGraph = {400, 15, 100};

struct GraphStart : WarmStart {
  size_t ByteSize() const override {
    return 4 * (vectors.origins.size() + vectors.vectors.size() + cycles.spins.size() +
                2 * cycles.ends.size());
  }

  SavedVectors vectors;
  SavedCycles cycles;
  // For the next certificate.
  double shift = 1e-2;
  // For a visit that paused: its rounds so far, and the work since its last certificate.
  const Patience* patience = nullptr;
  std::vector<double> estimates;
  Work uncertified = 0;
  Work certifying = 0;
};

class GraphBounder : public NodeBounder {
 public:
  GraphBounder(const SpinQuadratic& quadratic, std::span<const int32_t> ranks)
      : quadratic_(quadratic), certificate_(graph_, ranks) {}

  Verdict Bound(const Visit& visit) override {
    static const GraphStart kCold;
    const auto& start =
        visit.warm_start != nullptr ? static_cast<const GraphStart&>(*visit.warm_start) : kCold;
    Meter& meter = visit.meter;
    std::minstd_rand& random = visit.finder.random();
    const Work before = meter.spent();
    graph_.Reset(quadratic_, visit);
    cycles_.Load(start.cycles, meter);
    ascent_.Load(start.vectors, random, meter);
    const Work setup = meter.spent() - before;
    auto next = std::make_shared<GraphStart>();
    next->shift = start.shift;
    next->certifying = start.certifying;
    next->patience = visit.resumed                                   ? start.patience
                     : visit.thorough || visit.warm_start == nullptr ? &kFirstGraph
                                                                     : &kWarmGraph;
    std::vector<double>& estimates = next->estimates;
    if (visit.resumed) estimates = start.estimates;

    Verdict verdict;
    while (true) {
      if (visit.warm_start != nullptr || !estimates.empty())
        cycles_.Separate(ascent_.products(), random, meter);
      ascent_.Climb(kGraphSteps, meter);
      // What the bound would be if the climb had reached its top.
      estimates.push_back(graph_.constant() + ascent_.objective() + cycles_.UpdateMultipliers());
      if (estimates.size() % 4 == 1) Round(visit);
      const double cutoff =
          quadratic_.scale * std::max(visit.cutoff, visit.finder.incumbent().cutoff());
      if (estimates.back() < cutoff) {
        certificate_.Prepare(cycles_, ascent_.Diagonal(kDiagonalSweeps, meter), meter);
        const double shift = 0.98 * certificate_.ShiftFor(cutoff);
        if (certificate_.plain_bound() <= cutoff ||
            (shift > 0 && certificate_.BoundAt(shift, meter) <= cutoff)) {
          verdict.bound = cutoff / quadratic_.scale;
          return verdict;
        }
      }
      if (next->patience->GivesUp(estimates, cutoff)) break;
      if ((verdict.paused = visit.ShouldPause(setup) || meter.Stopped())) break;
    }
    next->uncertified = meter.spent() - before + (visit.resumed ? start.uncertified : 0);
    if (!verdict.paused || next->uncertified > 3 * next->certifying)
      verdict.bound = Certify(visit, verdict.paused ? 1 : 8, *next);
    if (!verdict.paused) next->estimate = estimates.back() / quadratic_.scale;
    ChooseBranch(visit, verdict);
    next->vectors = ascent_.Save();
    next->cycles = cycles_.Save();
    verdict.warm_start = std::move(next);
    return verdict;
  }

 private:
  // The shift rises until it is enough, and the next certificate begins with a little less.
  double Certify(const Visit& visit, int tries, GraphStart& next) {
    Meter& meter = visit.meter;
    const Work before = meter.spent();
    certificate_.Prepare(cycles_, ascent_.Diagonal(kDiagonalSweeps, meter), meter);
    double bound = kInfinite;
    for (; tries > 0 && std::isinf(bound) && !meter.Stopped(); --tries) {
      bound = certificate_.BoundAt(next.shift, meter);
      next.shift = std::clamp(next.shift * (std::isinf(bound) ? 2.5 : 0.75), 1e-8, 4.0);
    }
    next.certifying = meter.spent() - before;
    if (std::isfinite(bound)) next.uncertified = 0;
    return std::min(bound, certificate_.plain_bound()) / quadratic_.scale;
  }

  // By a random hyperplane.
  void Round(const Visit& visit) {
    if (!visit.finder.MayImprove()) return;
    AlignedFloats normal(kVertexRank);
    for (float& entry : normal) entry = std::normal_distribution<float>()(visit.finder.random());
    const auto side = [&](size_t i) {
      return Dot(kVertexRank, normal.data(), ascent_.VectorOf(i));
    };
    const float first = side(0);
    visit.meter.Add(10 * static_cast<Work>(quadratic_.size));
    visit.finder.Improve(graph_.spins().PointOf([&](size_t i) { return first * side(i); }));
  }

  // The pair that is most in doubt, weighted by how firmly each holds its neighbours.
  void ChooseBranch(const Visit& visit, Verdict& verdict) const {
    constexpr size_t kCandidates = 64;
    std::vector<std::pair<double, size_t>> holds;
    for (size_t i = 0; i < graph_.size(); ++i) {
      double hold = 1e-9;
      for (const auto [head, edge] : graph_.ArcsOf(i))
        hold += std::abs(graph_.costs()[edge]) * std::pow(ascent_.products()[edge], 2);
      holds.emplace_back(std::isnan(hold) ? 0 : hold, i);
    }
    const size_t count = std::min(holds.size(), kCandidates);
    std::ranges::partial_sort(holds, holds.begin() + count, std::greater<>());
    double best_score = -1;
    graph_.spins().Branch(1, 0, /*alike_first=*/true, verdict);
    for (size_t a = 1; a < count; ++a) {
      for (size_t b = 0; b < a && holds[a].first * holds[b].first > best_score; ++b) {
        const auto [j, i] = std::minmax(holds[a].second, holds[b].second);
        const float product = Dot(kVertexRank, ascent_.VectorOf(i), ascent_.VectorOf(j));
        const double score = holds[a].first * holds[b].first * std::pow(1 - std::abs(product), 2);
        if (!(score > best_score)) continue;
        best_score = score;
        graph_.spins().Branch(i, j, /*alike_first=*/product > 0, verdict);
      }
    }
    visit.meter.Add(static_cast<Work>(20 * graph_.size() + 4 * graph_.edges().size()));
  }

  const SpinQuadratic& quadratic_;
  SpinGraph graph_;
  OddCycles cycles_{graph_};
  GraphAscent ascent_{graph_, cycles_};
  SparseCertificate certificate_;
};

class SparseSemidefinite : public Method {
 public:
  explicit SparseSemidefinite(const Program& program)
      : quadratic_(program), ranks_(FillReducingRanks(quadratic_)) {}

  std::string_view name() const override { return "sparse semidefinite"; }
  BoundMethod kind() const override { return BoundMethod::kSemidefinite; }
  size_t ByteSize() const override { return quadratic_.ByteSize() + 4 * ranks_.size(); }
  MethodCost cost() const override {
    const size_t edges = quadratic_.edges.size();
    const auto root = static_cast<Work>(20'000 * (quadratic_.size + edges));
    return {.root = root,
            .likely = 3 * root,
            .workspace_bytes = 1300 * quadratic_.size + 150 * edges +
                               SparseCertificate::DenseBytes(quadratic_.size)};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<GraphBounder>(quadratic_, ranks_);
  }

 private:
  const SpinQuadratic quadratic_;
  const std::vector<int32_t> ranks_;
};

}  // namespace

std::unique_ptr<Method> MakeSparseSemidefinite(const Program& program, const Control& /*control*/) {
  const auto count = static_cast<size_t>(program.num_variables);
  const bool sparse =
      2 * program.objective.terms.size() <= std::max(kMostMeanDegree, count / 5) * count;
  if (!program.IsQuadratic() || !program.rows.empty() ||
      (!sparse && program.num_variables <= kMostLiftedVariables)) {
    return nullptr;
  }
  return std::make_unique<SparseSemidefinite>(program);
}

}  // namespace cornercut::core
