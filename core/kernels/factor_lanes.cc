#include "core/kernels/factor_lanes.h"

#include <algorithm>

#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/factor_lanes.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/contrib/math/math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kMaxLanes>;
using Vec = hn::Vec<Tag>;
constexpr size_t kLanes = hn::MaxLanes(Tag());

struct Rotation {
  // Clears `entry`, the first of what is left of a column, against a pivot.
  HWY_INLINE void Make(Vec entry, Vec& inverse_pivot, Vec& growth) {
    const Vec scaled = hn::Mul(entry, inverse_pivot);
    const Vec grown = hn::MulAdd(entry, scaled, growth);
    const Vec shrink = hn::Div(hn::Set(Tag(), 1), grown);
    head = entry;
    cosine = hn::Mul(growth, shrink);
    sine = hn::Mul(scaled, shrink);
    inverse_pivot = hn::Mul(inverse_pivot, cosine);
    growth = grown;
  }

  HWY_INLINE void Apply(Vec& in_row, Vec& in_column) const {
    const Vec rest = hn::NegMulAdd(head, in_row, in_column);
    in_row = hn::MulAdd(cosine, in_row, hn::Mul(sine, in_column));
    in_column = rest;
  }

  Vec head;
  Vec cosine;
  Vec sine;
};

// Rotates kColumns columns into the factor in one sweep over it. `factor` holds
// each row's inverse pivot and then its entries; `columns` is interleaved.
template <size_t kColumns>
void Sweep(size_t size, double* HWY_RESTRICT factor, double* HWY_RESTRICT columns,
           const LaneChains& chains, size_t cell) {
  const Tag tag;
  const hn::RebindToSigned<Tag> index_tag;
  const auto each = [](auto step) HWY_ATTR {
#pragma GCC unroll 4
    for (size_t c = 0; c < kColumns; ++c) step(c);
  };
  const auto at = [columns](size_t i, size_t c) { return columns + (i * kColumns + c) * kLanes; };

  Vec growth[kColumns];
  each([&](size_t c) HWY_ATTR {
    growth[c] = hn::Set(tag, 1);
    const auto offsets = hn::LoadU(index_tag, &chains.offsets[cell + c * kMaxLanes]);
    for (size_t i = 0; i < size; ++i) {
      hn::Store(hn::GatherIndex(tag, chains.columns + i, offsets), tag, at(i, c));
    }
  });
  for (size_t i = 0; i < size; ++i) {
    Rotation rotations[kColumns];
    Vec inverse_pivot = hn::Load(tag, factor);
    each([&](size_t c)
             HWY_ATTR { rotations[c].Make(hn::Load(tag, at(i, c)), inverse_pivot, growth[c]); });
    hn::Store(inverse_pivot, tag, factor);
    factor += kLanes;
    for (size_t k = i + 1; k < size; ++k, factor += kLanes) {
      Vec in_row = hn::Load(tag, factor);
      each([&](size_t c) HWY_ATTR {
        Vec in_column = hn::Load(tag, at(k, c));
        rotations[c].Apply(in_row, in_column);
        hn::Store(in_column, tag, at(k, c));
      });
      hn::Store(in_row, tag, factor);
    }
  }
  each([&](size_t c) HWY_ATTR {
    hn::Store(hn::Log(tag, growth[c]), tag, chains.gains + cell + c * kMaxLanes);
  });
}

bool FactorInLanesKernel(std::span<const double> inverse_pivots, const UpperTriangle& upper,
                         const LaneChains& chains, AlignedVector& scratch, const Control& control) {
  constexpr size_t kSweep = 4;
  const Tag tag;
  const size_t size = upper.size();
  const size_t steps = chains.offsets.size() / kMaxLanes;
  scratch.resize((kSweep * size + size * (size + 1) / 2) * kLanes);
  double* const columns = scratch.data();
  double* const factor = columns + kSweep * size * kLanes;
  for (size_t lane = 0; lane < chains.num_lanes; lane += kLanes) {
    double* entry = factor;
    for (size_t i = 0; i < size; ++i) {
      const double* row = upper.Row(i);
      for (size_t k = i; k < size; ++k, entry += kLanes) {
        hn::Store(hn::Set(tag, k == i ? inverse_pivots[i] : row[k]), tag, entry);
      }
    }
    size_t step = 0;
    for (; step + kSweep <= steps; step += kSweep) {
      if (step % 64 == 0 && control.ShouldStop()) return false;
      Sweep<kSweep>(size, factor, columns, chains, step * kMaxLanes + lane);
    }
    for (; step < steps; ++step) Sweep<1>(size, factor, columns, chains, step * kMaxLanes + lane);
  }
  return true;
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(FactorInLanesKernel);

bool FactorInLanes(std::span<const double> inverse_pivots, const UpperTriangle& upper,
                   const LaneChains& chains, AlignedVector& scratch, const Control& control) {
  return HWY_DYNAMIC_DISPATCH(FactorInLanesKernel)(inverse_pivots, upper, chains, scratch, control);
}

}  // namespace cornercut::core
#endif
