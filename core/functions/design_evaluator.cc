// Evaluates a D-optimal envelope along rays. All gains of an order come from one
// pass of updates to a factor, and each ray's factor has a vector lane.

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <vector>

#include "core/functions/design.h"
#include "core/kernels/aligned_vector.h"
#include "core/kernels/factor_lanes.h"
#include "core/kernels/scan.h"

namespace cornercut::core {
namespace {

// Beyond this the factors of a batch outgrow the cache, and one factor's rows
// are long enough to fill the vectors.
constexpr int32_t kMaxLaneDimension = 96;
// Up to here, counting each value's rank is faster than sorting.
constexpr size_t kMaxCountingSort = 256;

class DesignEvaluator : public Evaluator {
 public:
  DesignEvaluator(const Envelope& envelope, const Design& design, const InformationFactor& base,
                  const Control& control)
      : envelope_(envelope),
        design_(design),
        base_(base),
        control_(control),
        size_(design.support().size()),
        point_(PadToLanes(size_ + 1), 0.0),
        facets_(kMaxLanes) {
    for (const int32_t j : design.support().variables) {
      num_columns_ += design.columns().starts[j + 1] - design.columns().starts[j];
    }
  }

  int batch_size() const override { return kMaxLanes; }
  bool has_slopes() const override { return true; }
  double cost() const override {
    const double dimension = design_.columns().dimension;
    return static_cast<double>(num_columns_) * (10 + dimension + dimension * dimension / 20);
  }

  void Evaluate(std::span<Probe> probes) override {
    for (Probe& probe : probes) {
      const double largest = FormPoint(probe);
      std::vector<int32_t>& order = facets_[probe.slot].order;
      order.resize(size_);
      facets_[probe.slot].gains.resize(size_);
      if (size_ <= kMaxCountingSort && std::isfinite(largest)) {
        OrderByCounting(point_.data(), order);
      } else {
        std::iota(order.begin(), order.end(), 0);
        if (std::isfinite(largest)) SortDescending(point_, order);
      }
    }
    const bool finished = design_.columns().dimension <= kMaxLaneDimension ? GainsInLanes(probes)
                                                                           : GainsInTurn(probes);
    for (Probe& probe : probes) {
      Answer(probe, finished ? FormPoint(probe) : std::numeric_limits<double>::quiet_NaN());
    }
  }

  bool Reuse(Probe& probe) override {
    const double largest = FormPoint(probe);
    const auto higher = [this](int32_t a, int32_t b) { return point_[a] > point_[b]; };
    if (!std::ranges::is_sorted(facets_[probe.slot].order, higher)) return false;
    Answer(probe, largest);
    return true;
  }

 private:
  struct OrderedGains {
    std::vector<int32_t> order;
    // By position.
    std::vector<double> gains;
  };

  // Returns the largest magnitude in the point.
  double FormPoint(const Probe& probe) {
    const std::span<const double> apex = envelope_.apex();
    for (size_t i = 0; i <= size_; ++i) point_[i] = probe.p * apex[i];
    envelope_.AddRay(probe.ray, point_.data());
    double largest = 0;
    for (size_t i = 0; i < size_; ++i) largest = std::max(largest, std::abs(point_[i]));
    return largest;
  }

  void Answer(Probe& probe, double largest) const {
    const std::vector<double>& gains = facets_[probe.slot].gains;
    double value = 0;
    double slope = 0;
    for (size_t i = 0; i < size_; ++i) {
      value += gains[i] * point_[i];
      slope += gains[i] * envelope_.apex()[i];
    }
    probe.value = value;
    probe.slope = slope;
    probe.error = ChainError(design_.chain_error(), largest);
  }

  bool GainsInTurn(std::span<const Probe> probes) {
    return std::ranges::all_of(probes, [this](const Probe& probe) {
      InformationFactor factor = base_;
      OrderedGains& facet = facets_[probe.slot];
      return !std::isnan(design_.AddChain(facet.order, factor, facet.gains, control_));
    });
  }

  // Calls visit(column, cell) along each probe's order, and sums the results into
  // the gains. The cell is the place of that step and lane in the kernel's arrays.
  template <typename Visit>
  void ForEachStep(std::span<const Probe> probes, Visit visit) {
    const std::vector<size_t>& starts = design_.columns().starts;
    for (size_t lane = 0; lane < probes.size(); ++lane) {
      OrderedGains& facet = facets_[probes[lane].slot];
      size_t cell = lane;
      for (const int32_t position : facet.order) {
        const int32_t j = design_.support().variables[position];
        double gain = 0;
        for (size_t column = starts[j]; column < starts[j + 1]; ++column, cell += kMaxLanes) {
          gain += visit(column, cell);
        }
        facet.gains[position] = gain;
      }
    }
  }

  bool GainsInLanes(std::span<const Probe> probes) {
    const DesignColumns& columns = design_.columns();
    // Spare lanes add the first column again and again.
    offsets_.assign(num_columns_ * kMaxLanes, 0);
    step_gains_.resize(offsets_.size());
    ForEachStep(probes, [&](size_t column, size_t cell) {
      offsets_[cell] = static_cast<int64_t>(column) * columns.dimension;
      return 0.0;
    });
    const LaneChains chains = {columns.values.data(), offsets_, probes.size(), step_gains_.data()};
    if (!FactorInLanes(base_.inverse_pivots(), base_.upper(), chains, factors_, control_)) {
      return false;
    }
    ForEachStep(probes, [this](size_t /*column*/, size_t cell) { return step_gains_[cell]; });
    return true;
  }

  const Envelope& envelope_;
  const Design& design_;
  const InformationFactor& base_;
  const Control& control_;
  size_t size_;
  size_t num_columns_ = 0;
  AlignedVector point_;
  // By slot.
  std::vector<OrderedGains> facets_;
  std::vector<int64_t> offsets_;
  AlignedVector step_gains_;
  AlignedVector factors_;
};

}  // namespace

std::unique_ptr<Evaluator> MakeDesignEvaluator(const Envelope& envelope, const Design& design,
                                               const InformationFactor& base,
                                               const Control& control) {
  return std::make_unique<DesignEvaluator>(envelope, design, base, control);
}

}  // namespace cornercut::core
