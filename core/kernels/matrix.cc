#include "core/kernels/matrix.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/matrix.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kMaxLanes>;
constexpr size_t kLanes = hn::MaxLanes(Tag());

// The entry (i, k) of the left factor is a[i * row_step + k * inner_step].
template <size_t kRows, size_t kWidth>
HWY_INLINE void MultiplyBlock(const double* a, size_t row_step, size_t inner_step, size_t inner,
                              const double* b, size_t stride, double* product) {
  const Tag tag;
  hn::Vec<Tag> sums[kRows * kWidth];
  HWY_UNROLL(8) for (auto& sum : sums) sum = hn::Zero(tag);
  for (size_t k = 0; k < inner; ++k, a += inner_step, b += stride) {
    HWY_UNROLL(8) for (size_t s = 0; s < kRows * kWidth; ++s) {
      sums[s] = hn::MulAdd(hn::Set(tag, a[s / kWidth * row_step]),
                           hn::Load(tag, b + s % kWidth * kLanes), sums[s]);
    }
  }
  HWY_UNROLL(8) for (size_t s = 0; s < kRows * kWidth; ++s) {
    hn::Store(sums[s], tag, product + s / kWidth * stride + s % kWidth * kLanes);
  }
}

template <size_t kRows>
HWY_INLINE void MultiplyRows(const double* a, size_t row_step, size_t inner_step,
                             const PaddedMatrix& b, double* product) {
  size_t j = 0;
  for (; j + kLanes < b.columns(); j += 2 * kLanes)
    MultiplyBlock<kRows, 2>(a, row_step, inner_step, b.rows(), b[0] + j, b.stride(), product + j);
  if (j < b.columns())
    MultiplyBlock<kRows, 1>(a, row_step, inner_step, b.rows(), b[0] + j, b.stride(), product + j);
}

void MultiplyKernel(const double* a, size_t row_step, size_t inner_step, const PaddedMatrix& b,
                    PaddedMatrix& product) {
  if (b.rows() == 0) return;
  size_t i = 0;
  for (; i + 4 <= product.rows(); i += 4)
    MultiplyRows<4>(a + i * row_step, row_step, inner_step, b, product[i]);
  for (; i < product.rows(); ++i)
    MultiplyRows<1>(a + i * row_step, row_step, inner_step, b, product[i]);
}

void WeighSquaresKernel(const PaddedMatrix& matrix, const double* weights, double* sums) {
  const Tag tag;
  for (size_t i = 0; i < matrix.rows(); ++i) {
    auto sum = hn::Zero(tag);
    for (size_t k = 0; k < matrix.columns(); k += kLanes) {
      const auto entries = hn::Load(tag, matrix[i] + k);
      sum = hn::MulAdd(hn::Mul(hn::LoadU(tag, weights + k), entries), entries, sum);
    }
    sums[i] = hn::GetLane(hn::SumOfLanes(tag, sum));
  }
}

HWY_INLINE double DotOfLeading(size_t size, const double* a, const double* b) {
  const Tag tag;
  auto sum = hn::Zero(tag);
  for (size_t k = 0; k < size; k += kLanes)
    sum = hn::MulAdd(hn::Load(tag, a + k), hn::Load(tag, b + k), sum);
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

// sum = factor * u^T (the leading block), and zero beyond that block.
HWY_INLINE void CombineLeading(size_t size, double factor, const double* u,
                               const PaddedMatrix& matrix, double* sum) {
  const Tag tag;
  for (size_t j = 0; j < size; j += kLanes) {
    auto even = hn::Zero(tag);
    auto odd = hn::Zero(tag);
    // The entry of u at `size` is zero.
    for (size_t k = 0; k < size; k += 2) {
      even = hn::MulAdd(hn::Set(tag, u[k]), hn::Load(tag, matrix[k] + j), even);
      odd = hn::MulAdd(hn::Set(tag, u[k + 1]), hn::Load(tag, matrix[k + 1] + j), odd);
    }
    const auto total = hn::Mul(hn::Set(tag, factor), hn::Add(even, odd));
    hn::Store(hn::IfThenElseZero(hn::FirstN(tag, size - j), total), tag, sum + j);
  }
}

// Householder's reduction. It leaves the matrix Q, for which Q^T (the matrix) Q has `diagonal`,
// and beside[i] between places i and i + 1.
void ReduceKernel(PaddedMatrix& matrix, double* diagonal, double* beside) {
  const Tag tag;
  const size_t size = matrix.rows();
  PaddedMatrix mirrors(size + 1, size);
  std::vector<double> factors(size);
  double* const p = mirrors[size];
  for (size_t i = size; i-- > 1;) {
    double* const u = mirrors[i];
    std::copy_n(matrix[i], i, u);
    diagonal[i] = matrix[i][i];
    const double square = DotOfLeading(i, u, u);
    beside[i - 1] = u[i - 1];
    if (i == 1 || !(square > 1e-280)) continue;
    beside[i - 1] = -std::copysign(std::sqrt(square), u[i - 1]);
    factors[i] = 1 / (square - u[i - 1] * beside[i - 1]);
    u[i - 1] -= beside[i - 1];
    CombineLeading(i, factors[i], u, matrix, p);
    const auto half = hn::Set(tag, factors[i] / 2 * DotOfLeading(i, u, p));
    for (size_t j = 0; j < i; j += kLanes)
      hn::Store(hn::NegMulAdd(half, hn::Load(tag, u + j), hn::Load(tag, p + j)), tag, p + j);
    for (size_t j = 0; j < i; j += kLanes) {
      const auto us = hn::Load(tag, u + j);
      const auto ps = hn::Load(tag, p + j);
      for (size_t k = 0; k < i; ++k) {
        const auto entries = hn::NegMulAdd(hn::Set(tag, u[k]), ps, hn::Load(tag, matrix[k] + j));
        hn::Store(hn::NegMulAdd(hn::Set(tag, p[k]), us, entries), tag, matrix[k] + j);
      }
    }
  }
  diagonal[0] = matrix[0][0];
  matrix.Reset(size, size);
  for (size_t i = 0; i < size; ++i) matrix[i][i] = 1;
  for (size_t i = 2; i < size; ++i) {
    const double* const u = mirrors[i];
    CombineLeading(i, factors[i], u, matrix, p);
    for (size_t j = 0; j < i; j += kLanes) {
      const auto ps = hn::Load(tag, p + j);
      for (size_t k = 0; k < i; ++k) {
        hn::Store(hn::NegMulAdd(hn::Set(tag, u[k]), ps, hn::Load(tag, matrix[k] + j)), tag,
                  matrix[k] + j);
      }
    }
  }
}

// One implicit QR step with Wilkinson's shift, on the places from `first` to `last`.
HWY_INLINE void ChaseBulge(size_t first, size_t last, double* diagonal, double* beside,
                           PaddedMatrix& vectors) {
  const Tag tag;
  const double half = (diagonal[last - 1] - diagonal[last]) / 2;
  const double square = beside[last - 1] * beside[last - 1];
  double x = diagonal[first] - diagonal[last] +
             square / (half + std::copysign(std::sqrt(half * half + square), half));
  double z = beside[first];
  double top = diagonal[first];
  double link = z;
  for (size_t k = first; k < last; ++k) {
    const double length = std::sqrt(x * x + z * z);
    const double c = length > 0 ? x / length : 1;
    const double s = length > 0 ? z / length : 0;
    if (k > first) beside[k - 1] = length;
    const double mixed = s * (diagonal[k + 1] - top) + 2 * c * link;
    diagonal[k] = top + s * mixed;
    top = diagonal[k + 1] - s * mixed;
    x = c * mixed - link;
    z = s * beside[k + 1];
    link = c * beside[k + 1];
    const auto cosines = hn::Set(tag, c);
    const auto sines = hn::Set(tag, s);
    double* const upper = vectors[k];
    double* const lower = vectors[k + 1];
    for (size_t j = 0; j < vectors.columns(); j += kLanes) {
      const auto a = hn::Load(tag, upper + j);
      const auto b = hn::Load(tag, lower + j);
      hn::Store(hn::MulAdd(cosines, a, hn::Mul(sines, b)), tag, upper + j);
      hn::Store(hn::NegMulAdd(sines, a, hn::Mul(cosines, b)), tag, lower + j);
    }
  }
  beside[last - 1] = x;
  diagonal[last] = top;
}

// Turns the rows of `vectors` as it makes the tridiagonal matrix diagonal.
void IterateKernel(double* diagonal, double* beside, PaddedMatrix& vectors) {
  const size_t size = vectors.rows();
  double largest = 0;
  for (size_t i = 0; i < size; ++i) largest = std::max(largest, std::abs(diagonal[i]));
  const double noise = 1e-30 * largest * largest;
  const auto splits = [&](size_t i) {
    return !(beside[i] * beside[i] > noise + 1e-14 * std::abs(diagonal[i] * diagonal[i + 1]));
  };
  for (size_t last = size - 1, steps = 0; last > 0 && steps < 30 * size;) {
    if (splits(last - 1)) {
      --last;
      continue;
    }
    size_t first = last - 1;
    while (first > 0 && !splits(first - 1)) --first;
    ChaseBulge(first, last, diagonal, beside, vectors);
    ++steps;
  }
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(MultiplyKernel);
HWY_EXPORT(WeighSquaresKernel);
HWY_EXPORT(ReduceKernel);
HWY_EXPORT(IterateKernel);

void MultiplyMatrices(const PaddedMatrix& a, const PaddedMatrix& b, PaddedMatrix& product) {
  product.Reset(a.rows(), b.columns());
  HWY_DYNAMIC_DISPATCH(MultiplyKernel)(a[0], a.stride(), 1, b, product);
}

void MultiplyTransposed(const PaddedMatrix& a, const PaddedMatrix& b, PaddedMatrix& product) {
  product.Reset(a.columns(), b.columns());
  HWY_DYNAMIC_DISPATCH(MultiplyKernel)(a[0], 1, a.stride(), b, product);
}

void WeighSquares(const PaddedMatrix& matrix, const double* weights, double* sums) {
  HWY_DYNAMIC_DISPATCH(WeighSquaresKernel)(matrix, weights, sums);
}

void Diagonalize(PaddedMatrix& matrix, std::span<double> values) {
  const size_t size = matrix.rows();
  if (size == 0) return;
  std::vector<double> diagonal(size), beside(size);
  HWY_DYNAMIC_DISPATCH(ReduceKernel)(matrix, diagonal.data(), beside.data());
  PaddedMatrix vectors = matrix.Transposed();
  HWY_DYNAMIC_DISPATCH(IterateKernel)(diagonal.data(), beside.data(), vectors);
  std::vector<size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (std::ranges::none_of(diagonal, [](double value) { return std::isnan(value); }))
    std::ranges::sort(order, [&](size_t a, size_t b) { return diagonal[a] > diagonal[b]; });
  for (size_t k = 0; k < size; ++k) {
    values[k] = diagonal[order[k]];
    for (size_t i = 0; i < size; ++i) matrix[i][k] = vectors[order[k]][i];
  }
}

}  // namespace cornercut::core
#endif
