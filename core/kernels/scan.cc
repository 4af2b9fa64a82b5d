#include "core/kernels/scan.h"

#include <algorithm>

#include "core/kernels/aligned_vector.h"
#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/scan.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

size_t SkipBoundedKernel(std::span<const double> values, double limit) {
  const hn::ScalableTag<double> tag;
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= values.size(); i += hn::Lanes(tag)) {
    const auto magnitudes = hn::Abs(hn::LoadU(tag, &values[i]));
    if (!hn::AllTrue(tag, hn::Le(magnitudes, hn::Set(tag, limit)))) break;
  }
  return i;
}

size_t SkipInRangeKernel(std::span<const int32_t> indices, int32_t last) {
  const hn::ScalableTag<int32_t> tag;
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= indices.size(); i += hn::Lanes(tag)) {
    const auto entries = hn::LoadU(tag, &indices[i]);
    const auto outside =
        hn::Or(hn::Lt(entries, hn::Zero(tag)), hn::Gt(entries, hn::Set(tag, last)));
    if (!hn::AllFalse(tag, outside)) break;
  }
  return i;
}

size_t SkipRisingKernel(std::span<const int32_t> values) {
  const hn::ScalableTag<int32_t> tag;
  size_t i = 0;
  for (; i + hn::Lanes(tag) < values.size(); i += hn::Lanes(tag)) {
    if (!hn::AllFalse(tag, hn::Lt(hn::LoadU(tag, &values[i + 1]), hn::LoadU(tag, &values[i]))))
      break;
  }
  return i;
}

void OrderByCountingKernel(const double* values, std::span<int32_t> order) {
  const hn::CappedTag<double, kMaxLanes> tag;
  const hn::RebindToSigned<decltype(tag)> count_tag;
  const size_t size = order.size();
  for (size_t begin = 0; begin < size; begin += hn::Lanes(tag)) {
    const size_t end = std::min(begin + hn::Lanes(tag), size);
    const auto own = hn::Load(tag, values + begin);
    auto ranks = hn::Zero(count_tag);
    const auto count = [&](auto ahead) HWY_ATTR {
      ranks = hn::IfThenElse(hn::RebindMask(count_tag, ahead),
                             hn::Add(ranks, hn::Set(count_tag, 1)), ranks);
    };
    for (size_t j = 0; j < begin; ++j) count(hn::Ge(hn::Set(tag, values[j]), own));
    for (size_t j = begin; j < end; ++j) {
      const auto other = hn::Set(tag, values[j]);
      count(hn::Or(hn::Gt(other, own),
                   hn::AndNot(hn::FirstN(tag, j + 1 - begin), hn::Eq(other, own))));
    }
    for (size_t j = end; j < size; ++j) count(hn::Gt(hn::Set(tag, values[j]), own));
    HWY_ALIGN int64_t places[kMaxLanes];
    hn::Store(ranks, count_tag, places);
    for (size_t i = begin; i < end; ++i) order[places[i - begin]] = static_cast<int32_t>(i);
  }
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(SkipBoundedKernel);
HWY_EXPORT(SkipInRangeKernel);
HWY_EXPORT(SkipRisingKernel);
HWY_EXPORT(OrderByCountingKernel);

size_t SkipBounded(std::span<const double> values, double limit) {
  return HWY_DYNAMIC_DISPATCH(SkipBoundedKernel)(values, limit);
}

size_t SkipInRange(std::span<const int32_t> indices, int32_t last) {
  return HWY_DYNAMIC_DISPATCH(SkipInRangeKernel)(indices, last);
}

size_t SkipRising(std::span<const int32_t> values) {
  return HWY_DYNAMIC_DISPATCH(SkipRisingKernel)(values);
}

void OrderByCounting(const double* values, std::span<int32_t> order) {
  HWY_DYNAMIC_DISPATCH(OrderByCountingKernel)(values, order);
}

}  // namespace cornercut::core
#endif
