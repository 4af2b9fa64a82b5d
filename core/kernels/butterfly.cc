#include "core/kernels/butterfly.h"

#include <algorithm>
#include <cstring>

#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/butterfly.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using ShortTag = hn::CappedTag<int16_t, 32>;
using Shorts = hn::Vec<ShortTag>;
constexpr size_t kShortLanes = hn::MaxLanes(ShortTag());
// The gains within a block come from a pattern that stays in the cache.
constexpr int kBlockBits = 11;
constexpr size_t kBlock = size_t{1} << kBlockBits;

template <bool kRecords>
HWY_INLINE Shorts Choose(Shorts first, Shorts second, size_t place, uint64_t* wins) {
  if constexpr (kRecords) {
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(ShortTag(), hn::Gt(second, first), bytes);
    uint64_t bits = 0;
    std::memcpy(&bits, bytes, sizeof(bits));
    wins[place / 64] = (place % 64 == 0 ? 0 : wins[place / 64]) | bits << place % 64;
  }
  return hn::Max(first, second);
}

template <bool kRecords>
void RunButterfly(const Butterfly& butterfly, int16_t* table, uint64_t* wins) {
  const ShortTag tag;
  const int low_bits = std::min(butterfly.bits, kBlockBits);
  const size_t block = size_t{1} << low_bits;
  const size_t stride = size_t{1} << butterfly.bit;
  HWY_ALIGN int16_t pattern[kBlock];
  pattern[0] = butterfly.constant;
  for (int bit = 0; bit < low_bits; ++bit) {
    const size_t half = size_t{1} << bit;
    const int16_t slope = butterfly.slopes[bit];
    for (size_t k = 0; half < kShortLanes && k < half; ++k) pattern[half + k] = pattern[k] + slope;
    for (size_t k = 0; half >= kShortLanes && k < half; k += kShortLanes)
      hn::Store(hn::Add(hn::Load(tag, pattern + k), hn::Set(tag, slope)), tag, pattern + half + k);
  }
  const Shorts shift = hn::Set(tag, butterfly.shift);
  const Shorts own_slope = hn::Set(tag, butterfly.slopes[butterfly.bit]);
  // Where partners share a vector, they are read from a copy, a few lanes apart.
  HWY_ALIGN int16_t copy[kBlock + 2 * kShortLanes];
  std::fill_n(copy, kShortLanes, 0);
  std::fill_n(copy + kShortLanes + block, kShortLanes, 0);
  const auto upper =
      hn::Ne(hn::And(hn::Iota(tag, 0), hn::Set(tag, static_cast<int16_t>(stride))), hn::Zero(tag));

  for (size_t start = 0; start < size_t{1} << butterfly.bits; start += block) {
    if ((start & stride) != 0) continue;
    int gain = 0;
    for (int bit = low_bits; bit < butterfly.bits; ++bit)
      gain += (start >> bit & 1) != 0 ? butterfly.slopes[bit] : 0;
    const Shorts gains = hn::Set(tag, static_cast<int16_t>(gain - butterfly.shift));
    int16_t* const values = table + start;
    if (stride < kShortLanes) {
      std::memcpy(copy + kShortLanes, values, block * sizeof(int16_t));
      for (size_t k = 0; k < block; k += kShortLanes) {
        const int16_t* const at = copy + kShortLanes + k;
        const Shorts own = hn::Load(tag, at);
        const Shorts first =
            hn::Sub(hn::IfThenElse(upper, hn::LoadU(tag, at - stride), own), shift);
        const Shorts second = hn::Add(hn::IfThenElse(upper, own, hn::LoadU(tag, at + stride)),
                                      hn::Add(hn::Load(tag, pattern + k), gains));
        hn::StoreU(Choose<kRecords>(first, second, start + k, wins), tag, values + k);
      }
      continue;
    }
    for (size_t run = 0; run < block; run += 2 * stride) {
      for (size_t k = run; k < std::min(run + stride, block); k += kShortLanes) {
        const Shorts first = hn::Sub(hn::LoadU(tag, values + k), shift);
        const Shorts second = hn::Add(hn::LoadU(tag, values + k + stride),
                                      hn::Add(hn::Load(tag, pattern + k), gains));
        hn::StoreU(Choose<kRecords>(first, second, start + k, wins), tag, values + k);
        hn::StoreU(Choose<kRecords>(first, hn::Add(second, own_slope), start + k + stride, wins),
                   tag, values + k + stride);
      }
    }
  }
}

void MaximizeOverBitKernel(const Butterfly& butterfly, int16_t* table, uint64_t* wins) {
  wins == nullptr ? RunButterfly<false>(butterfly, table, wins)
                  : RunButterfly<true>(butterfly, table, wins);
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(MaximizeOverBitKernel);

void MaximizeOverBit(const Butterfly& butterfly, int16_t* table, uint64_t* second_wins) {
  HWY_DYNAMIC_DISPATCH(MaximizeOverBitKernel)(butterfly, table, second_wins);
}

}  // namespace cornercut::core
#endif
