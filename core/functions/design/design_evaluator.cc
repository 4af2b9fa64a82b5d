// Evaluates a D-optimal envelope along rays. All gains of an order come from one
// pass of updates to a factor, and each ray's factor has a vector lane.

#include <cmath>
#include <memory>
#include <vector>

#include "core/functions/chain_evaluator.h"
#include "core/functions/design/design.h"
#include "core/kernels/factor_lanes.h"

namespace cornercut::core {
namespace {

// Beyond this the factors of a batch outgrow the cache, and one factor's rows
// are long enough to fill the vectors.
constexpr int32_t kMaxLaneDimension = 96;

class DesignEvaluator : public ChainEvaluator {
 public:
  DesignEvaluator(const Envelope& envelope, const Design& design, const InformationFactor& base,
                  const Control& control, double cost)
      : ChainEvaluator(envelope, control, cost),
        design_(design),
        base_(base),
        control_(control),
        block_starts_(1) {
    const DesignColumns& columns = design.columns();
    for (const int32_t j : design.support().variables) {
      for (size_t column = columns.starts[j]; column < columns.starts[j + 1]; ++column) {
        columns_.push_back(columns.Column(column).data());
      }
      block_starts_.push_back(columns_.size());
    }
  }

 private:
  void FindGains(std::span<const Probe> probes) override {
    const double error = GainsInLanes(probes) ? design_.chain_error() : std::nan("");
    for (const Probe& probe : probes) slots_[probe.slot].error = error;
  }

  // Calls visit(column, cell) along each probe's order, and sums the results into
  // the gains. The cell is the place of that step and lane in the kernel's arrays.
  template <typename Visit>
  void ForEachStep(std::span<const Probe> probes, Visit visit) {
    const bool single_columns = columns_.size() + 1 == block_starts_.size();
    for (size_t lane = 0; lane < probes.size(); ++lane) {
      Slot& slot = slots_[probes[lane].slot];
      size_t cell = lane;
      for (const int32_t position : slot.order) {
        size_t column = single_columns ? position : block_starts_[position];
        double gain = visit(column, cell);
        cell += kMaxLanes;
        for (; !single_columns && ++column < block_starts_[position + 1]; cell += kMaxLanes) {
          gain += visit(column, cell);
        }
        slot.gains[position] = gain;
      }
    }
  }

  bool GainsInLanes(std::span<const Probe> probes) {
    if (columns_.empty()) return true;
    // Spare lanes keep whatever columns they had.
    step_columns_.resize(columns_.size() * kMaxLanes, columns_[0]);
    step_gains_.resize(step_columns_.size());
    ForEachStep(probes, [this](size_t column, size_t cell) {
      step_columns_[cell] = columns_[column];
      return 0.0;
    });
    const LaneChains chains = {step_columns_, probes.size(), step_gains_.data()};
    if (!FactorInLanes(base_.inverse_pivots(), base_.upper(), chains, factors_, control_)) {
      return false;
    }
    ForEachStep(probes, [this](size_t /*column*/, size_t cell) { return step_gains_[cell]; });
    return true;
  }

  const Design& design_;
  const InformationFactor& base_;
  const Control& control_;
  // The columns of the support, and where each position's begin.
  std::vector<const double*> columns_;
  std::vector<size_t> block_starts_;
  std::vector<const double*> step_columns_;
  AlignedVector step_gains_;
  AlignedVector factors_;
};

}  // namespace

std::unique_ptr<Evaluator> MakeDesignEvaluator(const Envelope& envelope, const Design& design,
                                               const InformationFactor& base,
                                               const Control& control) {
  const double dimension = design.columns().dimension;
  const double cost = static_cast<double>(design.columns().squared_norms.size()) *
                      (10 + dimension + dimension * dimension / 20);
  if (dimension > kMaxLaneDimension)
    return std::make_unique<ChainEvaluator>(envelope, control, cost);
  return std::make_unique<DesignEvaluator>(envelope, design, base, control, cost);
}

}  // namespace cornercut::core
