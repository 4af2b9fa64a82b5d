// Evaluates the envelope of a submodular function along rays. It sorts each point, and the gains
// in that order are its facet. They also give the slope, and serve until the order changes.

#ifndef CORNERCUT_CORE_FUNCTIONS_CHAIN_EVALUATOR_H_
#define CORNERCUT_CORE_FUNCTIONS_CHAIN_EVALUATOR_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/functions/envelope.h"
#include "core/kernels/aligned_vector.h"

namespace cornercut::core {

class ChainEvaluator : public Evaluator {
 public:
  // Both must outlive it. `cost` is that of the gains of one order.
  ChainEvaluator(const Envelope& envelope, const Control& control, double cost);

  int batch_size() const override { return kMaxLanes; }
  bool has_slopes() const override { return true; }
  double cost() const override { return cost_; }
  void Evaluate(std::span<Probe> probes) override;
  bool Reuse(Probe& probe) override;

 protected:
  // A ray's latest point and facet.
  struct Slot {
    // Both by position.
    AlignedVector point;
    std::vector<double> gains;
    std::vector<int32_t> order;
    // As GainOracle::Gains returns it.
    double error = 0;
  };

  // Sets the gains and the error of each probe's slot, here one after another.
  virtual void FindGains(std::span<const Probe> probes);

  std::vector<Slot> slots_{kMaxLanes};

 private:
  void FormPoint(const Probe& probe, Slot& slot) const;
  void Answer(const Slot& slot, Probe& probe) const;

  const Envelope& envelope_;
  const std::unique_ptr<GainOracle> oracle_;
  const size_t size_;
  const double cost_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_FUNCTIONS_CHAIN_EVALUATOR_H_
