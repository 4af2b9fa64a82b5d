#include "core/kernels/triangle.h"

#include <algorithm>

#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/triangle.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

double RotateInKernel(double weight, double* HWY_RESTRICT v, double* HWY_RESTRICT inverse_pivots,
                      UpperTriangle& upper) {
  const hn::CappedTag<double, kMaxLanes> tag;
  const size_t lanes = hn::Lanes(tag);
  const size_t size = upper.size();
  const size_t padded = upper.padded_size();
  double growth = 1;
  double head = v[0];
  for (size_t i = 0; i < size; ++i) {
    double* HWY_RESTRICT row = upper.Row(i);
    const double scaled = weight * head * inverse_pivots[i];
    const double grown = growth + head * scaled;
    const double shrink = 1 / grown;
    const double cosine = growth * shrink;
    inverse_pivots[i] *= cosine;
    growth = grown;
    if (i + 1 == size) break;

    const auto heads = hn::Set(tag, head);
    const auto cosines = hn::Set(tag, cosine);
    const auto sines = hn::Set(tag, scaled * shrink);
    const auto rotate = [&](size_t k, auto entry) HWY_ATTR {
      const auto old = hn::Load(tag, row + k);
      hn::Store(hn::NegMulAdd(heads, old, entry), tag, v + k);
      hn::Store(hn::MulAdd(cosines, old, hn::Mul(sines, entry)), tag, row + k);
    };
    size_t k = (i + 1) / lanes * lanes;
    rotate(k, hn::IfThenZeroElse(hn::FirstN(tag, i + 1 - k), hn::Load(tag, v + k)));
    for (k += lanes; k < padded; k += lanes) rotate(k, hn::Load(tag, v + k));
    head = v[i + 1];
  }
  return growth;
}

void MultiplyUpperKernel(const double* v, size_t first, const UpperTriangle& upper,
                         double* product) {
  const hn::CappedTag<double, kMaxLanes> tag;
  const size_t lanes = hn::Lanes(tag);
  const size_t padded = upper.padded_size();
  std::fill_n(product, padded, 0.0);
  // Rows that begin at the same column are summed in a register.
  for (size_t begin = first; begin < upper.size();) {
    const size_t column = UpperTriangle::FirstColumn(begin);
    const size_t end = std::min(column + kMaxLanes, upper.size());
    const double* const top = upper.Row(begin);
    for (size_t k = column; k < padded; k += lanes) {
      auto sum = hn::Load(tag, product + k);
      for (size_t i = 0; i < end - begin; ++i) {
        const auto entries = hn::Load(tag, top + i * (padded - column) + k);
        sum = hn::MulAdd(hn::Set(tag, v[begin + i]), entries, sum);
      }
      hn::Store(sum, tag, product + k);
    }
    begin = end;
  }
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(RotateInKernel);
HWY_EXPORT(MultiplyUpperKernel);

double RotateIn(double weight, double* v, double* inverse_pivots, UpperTriangle& upper) {
  return HWY_DYNAMIC_DISPATCH(RotateInKernel)(weight, v, inverse_pivots, upper);
}

void MultiplyUpper(const double* v, size_t first, const UpperTriangle& upper, double* product) {
  HWY_DYNAMIC_DISPATCH(MultiplyUpperKernel)(v, first, upper, product);
}

}  // namespace cornercut::core
#endif
