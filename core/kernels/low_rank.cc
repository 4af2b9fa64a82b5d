#include "core/kernels/low_rank.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/low_rank.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kMaxFloatLanes>;
using Floats = hn::Vec<FloatTag>;
constexpr size_t kRows = LowRankShape::kRankStep;
constexpr size_t kLanes = hn::MaxLanes(FloatTag());

HWY_INLINE float Total(Floats values) { return hn::GetLane(hn::SumOfLanes(FloatTag(), values)); }

// For r < kRows and w < kWidth: sums[r][w] = the sum over t < depth of
// left[r * row_step + t * depth_step] * (vector w of row t of `right`).
template <size_t kWidth>
HWY_INLINE void MultiplyBlock(const float* left, size_t row_step, size_t depth_step,
                              const float* right, size_t stride, size_t depth,
                              Floats (&sums)[kRows][kWidth]) {
  const FloatTag tag;
  HWY_UNROLL(8) for (size_t r = 0; r < kRows; ++r) {
    HWY_UNROLL(2) for (size_t w = 0; w < kWidth; ++w) sums[r][w] = hn::Zero(tag);
  }
  for (size_t t = 0; t < depth; ++t, left += depth_step, right += stride) {
    Floats row[kWidth];
    HWY_UNROLL(2) for (size_t w = 0; w < kWidth; ++w) row[w] = hn::Load(tag, right + w * kLanes);
    HWY_UNROLL(8) for (size_t r = 0; r < kRows; ++r) {
      const Floats factor = hn::Set(tag, left[r * row_step]);
      HWY_UNROLL(2) for (size_t w = 0; w < kWidth; ++w) {
        sums[r][w] = hn::MulAdd(factor, row[w], sums[r][w]);
      }
    }
  }
}

// Two vectors at a time need more registers than the narrower sets have.
constexpr size_t kWide = kLanes == kMaxFloatLanes ? 2 : 1;

template <size_t kWidth>
HWY_INLINE Floats GramBlock(const LowRankShape& shape, size_t i, size_t j, const float* v,
                            const float* costs, float* x, float* weights) {
  const FloatTag tag;
  const size_t stride = shape.stride;
  Floats sums[kRows][kWidth];
  MultiplyBlock<kWidth>(v + i, 1, stride, v + j, stride, shape.rank, sums);
  Floats value = hn::Zero(tag);
  HWY_UNROLL(8) for (size_t r = 0; r < kRows; ++r) {
    HWY_UNROLL(2) for (size_t w = 0; w < kWidth; ++w) {
      const size_t at = (i + r) * stride + j + w * kLanes;
      const Floats cost = hn::Load(tag, costs + at);
      hn::Store(sums[r][w], tag, x + at);
      hn::Store(cost, tag, weights + at);
      value = hn::MulAdd(cost, sums[r][w], value);
    }
  }
  return value;
}

double GramKernel(const LowRankShape& shape, const float* v, bool full, const float* costs,
                  float* x, float* weights) {
  double total = 0;
  for (size_t i = 0; i < shape.size; i += kRows) {
    const size_t end = full ? shape.padded : i + kRows;
    Floats value = hn::Zero(FloatTag());
    size_t j = 0;
    for (; j + (kWide - 1) * kLanes < end; j += kWide * kLanes) {
      value = hn::Add(value, GramBlock<kWide>(shape, i, j, v, costs, x, weights));
    }
    if (j < end) value = hn::Add(value, GramBlock<1>(shape, i, j, v, costs, x, weights));
    total += Total(value);
  }
  return total;
}

#if HWY_TARGET == HWY_SCALAR
void AddTransposeKernel(const LowRankShape& shape, const float* a, bool full, float* sum) {
  for (size_t i = 0; i < shape.size; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      const float upper = full || i == j ? a[j * shape.stride + i] : 0;
      sum[i * shape.stride + j] = sum[j * shape.stride + i] = a[i * shape.stride + j] + upper;
    }
  }
}
#else
using QuadTag = hn::FixedTag<float, 4>;
using Quad = hn::Vec<QuadTag>;

HWY_INLINE void Transpose(Quad (&rows)[4]) {
  const QuadTag tag;
  const Quad a = hn::InterleaveLower(tag, rows[0], rows[2]);
  const Quad b = hn::InterleaveLower(tag, rows[1], rows[3]);
  const Quad c = hn::InterleaveUpper(tag, rows[0], rows[2]);
  const Quad d = hn::InterleaveUpper(tag, rows[1], rows[3]);
  rows[0] = hn::InterleaveLower(tag, a, b);
  rows[1] = hn::InterleaveUpper(tag, a, b);
  rows[2] = hn::InterleaveLower(tag, c, d);
  rows[3] = hn::InterleaveUpper(tag, c, d);
}

void AddTransposeKernel(const LowRankShape& shape, const float* a, bool full, float* sum) {
  const QuadTag tag;
  const size_t stride = shape.stride;
  const size_t size = shape.size;
  for (size_t i = 0; i < size; i += 4) {
    for (size_t j = 0; j <= i; j += 4) {
      const size_t lower = i * stride + j;
      const size_t upper = j * stride + i;
      Quad rows[4];
      if (full || i == j) {
        HWY_UNROLL(4)
        for (size_t r = 0; r < 4; ++r) rows[r] = hn::Load(tag, a + upper + r * stride);
        Transpose(rows);
        HWY_UNROLL(4) for (size_t r = 0; r < 4; ++r) {
          rows[r] = hn::Add(rows[r], hn::Load(tag, a + lower + r * stride));
        }
      } else {
        HWY_UNROLL(4)
        for (size_t r = 0; r < 4; ++r) rows[r] = hn::Load(tag, a + lower + r * stride);
      }
      HWY_UNROLL(4)
      for (size_t r = 0; r < 4; ++r) hn::Store(rows[r], tag, sum + lower + r * stride);
      Transpose(rows);
      HWY_UNROLL(4)
      for (size_t r = 0; r < 4; ++r) hn::Store(rows[r], tag, sum + upper + r * stride);
    }
  }
}
#endif

template <size_t kWidth>
HWY_INLINE void GradientColumns(const LowRankShape& shape, size_t j, const float* v, const float* w,
                                float* gradient, float* radial) {
  const FloatTag tag;
  const size_t stride = shape.stride;
  Floats along[kWidth];
  for (Floats& part : along) part = hn::Zero(tag);
  for (size_t k = 0; k < shape.rank; k += kRows) {
    Floats sums[kRows][kWidth];
    MultiplyBlock<kWidth>(v + k * stride, stride, 1, w + j, stride, shape.size, sums);
    HWY_UNROLL(8) for (size_t r = 0; r < kRows; ++r) {
      HWY_UNROLL(2) for (size_t part = 0; part < kWidth; ++part) {
        const size_t at = (k + r) * stride + j + part * kLanes;
        hn::Store(sums[r][part], tag, gradient + at);
        along[part] = hn::MulAdd(sums[r][part], hn::Load(tag, v + at), along[part]);
      }
    }
  }
  for (size_t part = 0; part < kWidth; ++part) {
    hn::Store(along[part], tag, radial + j + part * kLanes);
    for (size_t k = 0, at = j + part * kLanes; k < shape.rank; ++k, at += stride) {
      const Floats rest =
          hn::NegMulAdd(along[part], hn::Load(tag, v + at), hn::Load(tag, gradient + at));
      hn::Store(rest, tag, gradient + at);
    }
  }
}

void SphereGradientKernel(const LowRankShape& shape, const float* v, const float* w,
                          float* gradient, float* radial) {
  size_t j = 0;
  for (; j + (kWide - 1) * kLanes < shape.size; j += kWide * kLanes) {
    GradientColumns<kWide>(shape, j, v, w, gradient, radial);
  }
  if (j < shape.size) GradientColumns<1>(shape, j, v, w, gradient, radial);
}

void RetractKernel(const LowRankShape& shape, const float* v, const float* direction, float step,
                   float* result) {
  const FloatTag tag;
  const Floats steps = hn::Set(tag, step);
  const size_t end = shape.factor_floats();
  const size_t stride = shape.stride;
  for (size_t j = 0; j < shape.size; j += kLanes) {
    Floats squares = hn::Set(tag, 1e-20F);
    for (size_t at = j; at < end; at += stride) {
      const Floats moved = hn::MulAdd(steps, hn::Load(tag, direction + at), hn::Load(tag, v + at));
      hn::Store(moved, tag, result + at);
      squares = hn::MulAdd(moved, moved, squares);
    }
    const Floats scale = hn::Div(hn::Set(tag, 1.0F), hn::Sqrt(squares));
    for (size_t at = j; at < end; at += stride) {
      hn::Store(hn::Mul(scale, hn::Load(tag, result + at)), tag, result + at);
    }
  }
}

double AddRowBarrierKernel(const LowRankShape& shape, size_t rows, float weight, const float* v,
                           float* gradient, float* radial) {
  const FloatTag tag;
  const size_t stride = shape.stride;
  float pulls[LowRankShape::kLargestRank];
  double value = 0;
  for (size_t k = 0; k < shape.rank; ++k) {
    Floats squares = hn::Set(tag, 1e-7F);
    for (size_t j = 0; j < shape.size; j += kLanes) {
      const Floats entries = hn::Load(tag, v + k * stride + j);
      squares = hn::MulAdd(entries, entries, squares);
    }
    const float square = Total(squares);
    pulls[k] = k < rows ? weight / square : 0;
    if (k < rows) value += std::log(square);
  }
  for (size_t j = 0; j < shape.size; j += kLanes) {
    Floats along = hn::Zero(tag);
    for (size_t k = 0; k < rows; ++k) {
      const Floats entries = hn::Load(tag, v + k * stride + j);
      along = hn::Add(along, hn::Mul(hn::Set(tag, pulls[k]), hn::Mul(entries, entries)));
    }
    hn::Store(hn::Add(along, hn::Load(tag, radial + j)), tag, radial + j);
    for (size_t k = 0, at = j; k < shape.rank; ++k, at += stride) {
      const Floats pull = hn::Sub(hn::Set(tag, pulls[k]), along);
      hn::Store(hn::MulAdd(pull, hn::Load(tag, v + at), hn::Load(tag, gradient + at)), tag,
                gradient + at);
    }
  }
  return weight * value / 2;
}

void RotateRowsKernel(const LowRankShape& shape, const float* rotation, const float* v,
                      float* result) {
  for (size_t k = 0; k < shape.rank; k += kRows) {
    for (size_t j = 0; j < shape.size; j += kLanes) {
      Floats sums[kRows][1];
      MultiplyBlock<1>(rotation + k * shape.rank, shape.rank, 1, v + j, shape.stride, shape.rank,
                       sums);
      for (size_t r = 0; r < kRows; ++r)
        hn::Store(sums[r][0], FloatTag(), result + (k + r) * shape.stride + j);
    }
  }
}

double AddTriangleGradientKernel(const TriangleArrays& triangles, float penalty, const float* x,
                                 float* HWY_RESTRICT forces, float* HWY_RESTRICT weights) {
  const FloatTag tag;
  const hn::RebindToSigned<FloatTag> index_tag;
  const auto [count, a, b, c, first, second, multipliers] = triangles;
  const Floats penalties = hn::Set(tag, penalty);
  Floats squares = hn::Zero(tag);
  for (size_t k = 0; k < count; k += kLanes) {
    const Floats first_sign = hn::Load(tag, first + k);
    const Floats second_sign = hn::Load(tag, second + k);
    const Floats x_a = hn::GatherIndex(tag, x, hn::LoadU(index_tag, a + k));
    const Floats x_b = hn::GatherIndex(tag, x, hn::LoadU(index_tag, b + k));
    const Floats x_c = hn::GatherIndex(tag, x, hn::LoadU(index_tag, c + k));
    const Floats side = hn::MulAdd(first_sign, hn::MulAdd(second_sign, x_c, x_a),
                                   hn::MulAdd(second_sign, x_b, hn::Set(tag, 1.0F)));
    const Floats force =
        hn::Max(hn::NegMulAdd(penalties, side, hn::Load(tag, multipliers + k)), hn::Zero(tag));
    hn::Store(force, tag, forces + k);
    squares = hn::MulAdd(force, force, squares);
  }
  for (size_t k = 0; k < count; ++k) {
    const float on_a = forces[k] * first[k];
    weights[a[k]] += on_a;
    weights[b[k]] += forces[k] * second[k];
    weights[c[k]] += on_a * second[k];
  }
  return Total(squares);
}

void FindTrianglesKernel(const LowRankShape& shape, const float* x, int32_t i, float threshold,
                         std::vector<ViolatedTriangle>& found) {
  const FloatTag tag;
  const Floats limit = hn::Set(tag, 1 + threshold);
  const float* const top = x + i * shape.stride;
  for (int32_t j = 1; j < i; ++j) {
    const float* const middle = x + j * shape.stride;
    const Floats pair = hn::Set(tag, top[j]);
    for (int32_t k = 0; k < j; k += kLanes) {
      const Floats b = hn::Load(tag, top + k);
      const Floats c = hn::Load(tag, middle + k);
      const Floats worst =
          hn::Max(hn::Sub(hn::Abs(hn::Add(b, c)), pair), hn::Add(hn::Abs(hn::Sub(b, c)), pair));
      const auto violated = hn::Gt(worst, limit);
      if (HWY_LIKELY(hn::AllFalse(tag, violated))) continue;
      HWY_ALIGN float values[kLanes];
      hn::Store(worst, tag, values);
      uint8_t bytes[8] = {};
      hn::StoreMaskBits(tag, violated, bytes);
      for (unsigned bits = bytes[0] | bytes[1] << 8; bits != 0; bits &= bits - 1) {
        const int lane = std::countr_zero(bits);
        if (k + lane < j) found.push_back({values[lane] - 1, i, j, k + lane});
      }
    }
  }
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(GramKernel);
HWY_EXPORT(AddTransposeKernel);
HWY_EXPORT(SphereGradientKernel);
HWY_EXPORT(RetractKernel);
HWY_EXPORT(AddRowBarrierKernel);
HWY_EXPORT(RotateRowsKernel);
HWY_EXPORT(AddTriangleGradientKernel);
HWY_EXPORT(FindTrianglesKernel);

double GramMatrix(const LowRankShape& shape, const float* v, bool full, const float* costs,
                  float* x, float* weights) {
  return HWY_DYNAMIC_DISPATCH(GramKernel)(shape, v, full, costs, x, weights);
}

void AddTranspose(const LowRankShape& shape, const float* a, bool full, float* sum) {
  HWY_DYNAMIC_DISPATCH(AddTransposeKernel)(shape, a, full, sum);
}

void SphereGradient(const LowRankShape& shape, const float* v, const float* w, float* gradient,
                    float* radial) {
  HWY_DYNAMIC_DISPATCH(SphereGradientKernel)(shape, v, w, gradient, radial);
}

void Retract(const LowRankShape& shape, const float* v, const float* direction, float step,
             float* result) {
  HWY_DYNAMIC_DISPATCH(RetractKernel)(shape, v, direction, step, result);
}

double AddRowBarrier(const LowRankShape& shape, size_t rows, float weight, const float* v,
                     float* gradient, float* radial) {
  return HWY_DYNAMIC_DISPATCH(AddRowBarrierKernel)(shape, rows, weight, v, gradient, radial);
}

void RotateRows(const LowRankShape& shape, const float* rotation, const float* v, float* result) {
  HWY_DYNAMIC_DISPATCH(RotateRowsKernel)(shape, rotation, v, result);
}

double AddTriangleGradient(const TriangleArrays& triangles, float penalty, const float* x,
                           float* forces, float* weights) {
  return HWY_DYNAMIC_DISPATCH(AddTriangleGradientKernel)(triangles, penalty, x, forces, weights);
}

void FindTriangles(const LowRankShape& shape, const float* x, int32_t i, float threshold,
                   std::vector<ViolatedTriangle>& found) {
  HWY_DYNAMIC_DISPATCH(FindTrianglesKernel)(shape, x, i, threshold, found);
}

}  // namespace cornercut::core
#endif
