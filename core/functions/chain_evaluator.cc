#include "core/functions/chain_evaluator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels/order.h"

namespace cornercut::core {

ChainEvaluator::ChainEvaluator(const Envelope& envelope, const Control& control, double cost)
    : envelope_(envelope),
      oracle_(envelope.MakeGainOracle(control)),
      size_(envelope.support().size()),
      cost_(cost) {}

void ChainEvaluator::Evaluate(std::span<Probe> probes) {
  // Up to here, counting each value's rank is faster than sorting.
  constexpr size_t kMaxCountingSort = 256;
  for (const Probe& probe : probes) {
    Slot& slot = slots_[probe.slot];
    slot.order.resize(size_);
    slot.gains.resize(size_);
    FormPoint(probe, slot);
    if (size_ <= kMaxCountingSort) {
      OrderByCounting(slot.point.data(), slot.order);
    } else {
      std::iota(slot.order.begin(), slot.order.end(), 0);
      SortDescending(slot.point, slot.order);
    }
  }
  FindGains(probes);
  for (Probe& probe : probes) Answer(slots_[probe.slot], probe);
}

bool ChainEvaluator::Reuse(Probe& probe) {
  Slot& slot = slots_[probe.slot];
  FormPoint(probe, slot);
  const auto higher = [&slot](int32_t a, int32_t b) { return slot.point[a] > slot.point[b]; };
  if (!std::ranges::is_sorted(slot.order, higher)) return false;
  Answer(slot, probe);
  return true;
}

void ChainEvaluator::FindGains(std::span<const Probe> probes) {
  for (const Probe& probe : probes) {
    Slot& slot = slots_[probe.slot];
    slot.error = oracle_->Gains(slot.order, slot.gains);
  }
}

// An overflow leaves infinities, which sort like any number, and no NaN.
void ChainEvaluator::FormPoint(const Probe& probe, Slot& slot) const {
  const std::span<const double> apex = envelope_.apex();
  slot.point.resize(PadToLanes(size_ + 1), 0.0);
  for (size_t i = 0; i <= size_; ++i) slot.point[i] = probe.p * apex[i];
  envelope_.AddRay(probe.ray, slot.point.data());
}

void ChainEvaluator::Answer(const Slot& slot, Probe& probe) const {
  double value = 0;
  double slope = 0;
  for (size_t i = 0; i < size_; ++i) {
    value += slot.gains[i] * slot.point[i];
    slope += slot.gains[i] * envelope_.apex()[i];
  }
  const double largest =
      size_ == 0 ? 0 : std::max(slot.point[slot.order.front()], -slot.point[slot.order.back()]);
  probe.value = std::isnan(slot.error) ? slot.error : value;
  probe.slope = slope;
  probe.error = ChainError(slot.error, largest);
}

}  // namespace cornercut::core
