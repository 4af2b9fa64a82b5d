// The paper searches for the step eta, and this file for p = 1 / eta: the point
// p * x0 + r has the order, and so the facet, of x0 + eta * r. It departs from
// the paper twice, both times for validity. The test for an infinite step is
// exact. And the answer is a bound on the root, not the last iterate, which
// lies outside the free set.

#include "core/hybrid_newton.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "core/gauge.h"
#include "core/ray_queue.h"

namespace cornercut::core {
namespace {

constexpr double kFirstStep = 0.2;
// Enough doublings to cross the range of doubles.
constexpr int kMaxNewtonIterations = 2000;

// The facet that is highest at some p. There h(p) = approach - p * depth.
struct Facet {
  double approach = 0;
  double depth = 0;
  // Of h(p), from the gains alone.
  double error = 0;
};

class NewtonSearch {
 public:
  NewtonSearch(const Gauge& gauge, const Control& control)
      : gauge_(gauge),
        control_(control),
        size_(gauge.envelope().support().size()),
        oracle_(gauge.envelope().MakeGainOracle(control)),
        direction_(size_ + 1),
        point_(size_),
        gains_(size_),
        order_(size_) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  // The depth of the nearest facet if `sign` is 1, and of the farthest if -1.
  Estimate Depth(double sign) {
    Load({});
    const Facet facet = FacetAt(sign, /*bounded=*/true);
    return {facet.depth, facet.error + gauge_.apex_error()};
  }

  // At least the ray's coefficient. Not finite on failure.
  double Root(const Ray& ray, const StepOptions& options) {
    Load(ray);
    const bool bounded = !oracle_->has_plain_gains();
    const int limit = options.max_iterations > 0 ? options.max_iterations : kMaxNewtonIterations;
    double p = 0;
    Facet facet = FacetAt(p, bounded);
    const bool finite_step = facet.approach > ray_.ErrorAt(0) + facet.error;
    if (finite_step || options.negative_edge_extension) {
      double next = finite_step ? 1 / kFirstStep : facet.approach / facet.depth;
      for (int iteration = 0; iteration < limit && !control_.ShouldStop(); ++iteration) {
        const bool newton_step = next == facet.approach / facet.depth;
        p = next;
        facet = FacetAt(p, bounded);
        const double excess = facet.approach - p * facet.depth;
        const double tolerance = ray_.ErrorAt(p) + facet.error;
        if (!((newton_step ? excess : std::abs(excess)) > tolerance)) break;
        next = finite_step && facet.approach <= 0 ? p / 2 : facet.approach / facet.depth;
      }
    }
    if (!bounded) facet = FacetAt(p, /*bounded=*/true);
    return gauge_.RootBound(p, facet.approach - p * facet.depth + ray_.ErrorAt(p) + facet.error);
  }

 private:
  void Load(const Ray& ray) {
    ray_ = gauge_.Summarize(ray);
    std::ranges::fill(direction_, 0);
    gauge_.envelope().AddRay(ray, direction_.data());
  }

  Facet FacetAt(double p, bool bounded) {
    const std::span<const double> apex = gauge_.envelope().apex();
    double largest = 0;
    for (int32_t i = 0; i < size_; ++i) {
      point_[i] = p * apex[i] + direction_[i];
      largest = std::max(largest, std::abs(point_[i]));
    }
    if (!std::isfinite(p) || !std::isfinite(largest)) {
      return {.approach = std::numeric_limits<double>::quiet_NaN()};
    }
    SortDescending(point_, order_);
    Facet facet;
    if (bounded) {
      facet.error = ChainError(oracle_->Gains(order_, gains_), largest);
    } else {
      oracle_->PlainGains(order_, gains_);
    }
    double along_apex = 0;
    for (int32_t i = 0; i < size_; ++i) {
      facet.approach += gains_[i] * direction_[i];
      along_apex += gains_[i] * apex[i];
    }
    facet.approach -= ray_.rise;
    facet.depth = gauge_.envelope().height() - along_apex;
    return facet;
  }

  const Gauge& gauge_;
  const Control& control_;
  int32_t size_;
  std::unique_ptr<GainOracle> oracle_;
  RaySummary ray_;
  std::vector<double> direction_;
  std::vector<double> point_;
  std::vector<double> gains_;
  std::vector<int32_t> order_;
};

}  // namespace

IntersectionCut HybridNewtonCut(const Envelope& envelope, const Corner& corner,
                                const StepOptions& options, const Control& control) {
  Gauge gauge(envelope);
  {
    NewtonSearch search(gauge, control);
    const Reason reason = gauge.SetDepths(search.Depth(1), search.Depth(-1));
    if (reason != Reason::kNone) return NoCut(reason);
  }
  std::vector<double> roots(NumRays(corner), std::numeric_limits<double>::quiet_NaN());
  const double cost = 500.0 * NumRays(corner) * envelope.support().size();
  RayQueue::Share(NumRays(corner), cost, control, [&](RayQueue& queue) {
    NewtonSearch search(gauge, control);
    for (RayQueue::Range range = queue.Take(); range.begin < range.end; range = queue.Take()) {
      for (int32_t ray = range.begin; ray < range.end; ++ray) {
        const double root = search.Root(RayAt(corner, ray), options);
        if (control.ShouldStop()) return;
        roots[ray] = root;
      }
    }
  });
  return FinishCut(gauge, std::move(roots), options);
}

}  // namespace cornercut::core
