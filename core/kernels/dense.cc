#include "core/kernels/dense.h"

#include <algorithm>
#include <cmath>

#include "core/kernels/aligned_vector.h"
#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/dense.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kMaxLanes>;
constexpr size_t kLanes = hn::MaxLanes(Tag());

void AddMultipleKernel(size_t count, double factor, const double* x, double* y) {
  const Tag tag;
  const auto factors = hn::Set(tag, factor);
  size_t k = 0;
  for (; k + kLanes <= count; k += kLanes) {
    hn::StoreU(hn::MulAdd(factors, hn::LoadU(tag, x + k), hn::LoadU(tag, y + k)), tag, y + k);
  }
  for (; k < count; ++k) y[k] += factor * x[k];
}

void CombineRowsKernel(size_t rows, size_t stride, const double* factors, const double* matrix,
                       double* sum) {
  const Tag tag;
  for (size_t k = 0; k < stride; k += kLanes) {
    auto total = hn::Zero(tag);
    for (size_t i = 0; i < rows; ++i) {
      total = hn::MulAdd(hn::Set(tag, factors[i]), hn::LoadU(tag, matrix + i * stride + k), total);
    }
    hn::StoreU(total, tag, sum + k);
  }
}

void AddOuterProductKernel(size_t rows, size_t stride, const double* factors, const double* x,
                           double* matrix) {
  const Tag tag;
  for (size_t k = 0; k < stride; k += kLanes) {
    const auto values = hn::LoadU(tag, x + k);
    for (size_t i = 0; i < rows; ++i) {
      double* const at = matrix + i * stride + k;
      hn::StoreU(hn::MulAdd(hn::Set(tag, factors[i]), values, hn::LoadU(tag, at)), tag, at);
    }
  }
}

void AddGatheredKernel(size_t count, const double* x, const int64_t* places, double* y) {
  const Tag tag;
  size_t k = 0;
  for (; k + kLanes <= count; k += kLanes) {
    const auto values = hn::GatherIndex(tag, x, hn::LoadU(hn::RebindToSigned<Tag>(), places + k));
    hn::StoreU(hn::Add(values, hn::LoadU(tag, y + k)), tag, y + k);
  }
  for (; k < count; ++k) y[k] += x[places[k]];
}

void MaxOverRowsKernel(size_t width, const double* matrix, std::span<const int32_t> rows,
                       const double* offsets, double* best) {
  const Tag tag;
  for (size_t k = 0; k < width; k += kLanes) {
    auto most = hn::Set(tag, -HUGE_VAL);
    for (const int32_t i : rows) {
      most =
          hn::Max(most, hn::Sub(hn::LoadU(tag, matrix + i * width + k), hn::Set(tag, offsets[i])));
    }
    hn::StoreU(most, tag, best + k);
  }
}

void ChooseLargerKernel(size_t count, const double* low, const double* high, double* best,
                        uint8_t* high_wins) {
  const Tag tag;
  size_t k = 0;
  for (; k + 8 <= count; k += 8) {
    unsigned bits = 0;
    for (size_t lane = 0; lane < 8; lane += kLanes) {
      const auto a = hn::LoadU(tag, low + k + lane);
      const auto b = hn::LoadU(tag, high + k + lane);
      uint8_t bytes[8];
      hn::StoreMaskBits(tag, hn::Gt(b, a), bytes);
      bits |= bytes[0] << lane;
      hn::StoreU(hn::Max(a, b), tag, best + k + lane);
    }
    high_wins[k / 8] = bits;
  }
  high_wins[k / 8] = 0;
  for (; k < count; ++k) {
    if (high[k] > low[k]) high_wins[k / 8] |= 1 << k % 8;
    best[k] = std::max(low[k], high[k]);
  }
}

// Subtracts from kWidth vectors of row i what the rows above it contribute.
template <size_t kWidth>
HWY_INLINE void ReduceRow(size_t i, size_t j, size_t stride, double* matrix) {
  const Tag tag;
  double* const row = matrix + i * stride + j;
  hn::Vec<Tag> sums[kWidth];
  HWY_UNROLL(4) for (size_t w = 0; w < kWidth; ++w) sums[w] = hn::LoadU(tag, row + w * kLanes);
  for (const double* above = matrix; above < matrix + i * stride; above += stride) {
    const auto factor = hn::Set(tag, above[i]);
    HWY_UNROLL(4) for (size_t w = 0; w < kWidth; ++w) {
      sums[w] = hn::NegMulAdd(factor, hn::LoadU(tag, above + j + w * kLanes), sums[w]);
    }
  }
  HWY_UNROLL(4) for (size_t w = 0; w < kWidth; ++w) hn::StoreU(sums[w], tag, row + w * kLanes);
}

bool FactorsAsDefiniteKernel(size_t size, size_t stride, double* matrix, const Control& control) {
  const Tag tag;
  for (size_t i = 0; i < size; ++i) {
    if (i % 16 == 15 && i > 128 && control.ShouldStop()) return false;
    // The entries left of the diagonal that share its vector take no part in the result.
    const size_t first = i / kLanes * kLanes;
    size_t j = first;
    for (; j + 3 * kLanes < size; j += 4 * kLanes) ReduceRow<4>(i, j, stride, matrix);
    for (; j + kLanes < size; j += 2 * kLanes) ReduceRow<2>(i, j, stride, matrix);
    if (j < size) ReduceRow<1>(i, j, stride, matrix);
    double* const row = matrix + i * stride;
    if (!(row[i] > 0 && std::isfinite(row[i]))) return false;
    const auto scale = hn::Set(tag, 1 / std::sqrt(row[i]));
    for (j = first; j < size; j += kLanes) {
      hn::StoreU(hn::Mul(scale, hn::LoadU(tag, row + j)), tag, row + j);
    }
  }
  return true;
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(AddMultipleKernel);
HWY_EXPORT(CombineRowsKernel);
HWY_EXPORT(AddOuterProductKernel);
HWY_EXPORT(AddGatheredKernel);
HWY_EXPORT(MaxOverRowsKernel);
HWY_EXPORT(ChooseLargerKernel);
HWY_EXPORT(FactorsAsDefiniteKernel);

void AddMultipleOf(size_t count, double factor, const double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(AddMultipleKernel)(count, factor, x, y);
}

void CombineRows(size_t rows, size_t stride, const double* factors, const double* matrix,
                 double* sum) {
  HWY_DYNAMIC_DISPATCH(CombineRowsKernel)(rows, stride, factors, matrix, sum);
}

void AddOuterProduct(size_t rows, size_t stride, const double* factors, const double* x,
                     double* matrix) {
  HWY_DYNAMIC_DISPATCH(AddOuterProductKernel)(rows, stride, factors, x, matrix);
}

void AddGathered(size_t count, const double* x, const int64_t* places, double* y) {
  HWY_DYNAMIC_DISPATCH(AddGatheredKernel)(count, x, places, y);
}

void MaxOverRows(size_t width, const double* matrix, std::span<const int32_t> rows,
                 const double* offsets, double* best) {
  HWY_DYNAMIC_DISPATCH(MaxOverRowsKernel)(width, matrix, rows, offsets, best);
}

void ChooseLarger(size_t count, const double* low, const double* high, double* best,
                  uint8_t* high_wins) {
  HWY_DYNAMIC_DISPATCH(ChooseLargerKernel)(count, low, high, best, high_wins);
}

bool FactorsAsDefinite(size_t size, size_t stride, double* matrix, const Control& control) {
  return HWY_DYNAMIC_DISPATCH(FactorsAsDefiniteKernel)(size, stride, matrix, control);
}

}  // namespace cornercut::core
#endif
