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

template <size_t kCount, typename Step>
HWY_INLINE void ForEachColumn(Step step) {
#pragma GCC unroll 4
  for (size_t c = 0; c < kCount; ++c) step(c);
}

// The rotations of one row of the factor against each of a few columns in turn.
template <size_t kColumns>
struct Rotations {
  // Rotates one entry of the row and the same entry of each column.
  HWY_INLINE void Apply(double* HWY_RESTRICT row, double* HWY_RESTRICT columns) const {
    const Tag tag;
    Vec in_row = hn::Load(tag, row);
    ForEachColumn<kColumns>([&](size_t c) HWY_ATTR {
      const Vec in_column = hn::Load(tag, columns + c * kLanes);
      hn::Store(hn::NegMulAdd(heads[c], in_row, in_column), tag, columns + c * kLanes);
      in_row = hn::MulAdd(cosines[c], in_row, hn::Mul(sines[c], in_column));
    });
    hn::Store(in_row, tag, row);
  }

  Vec heads[kColumns];
  Vec cosines[kColumns];
  Vec sines[kColumns];
};

// Clears the first entry left in each column against `pivot`, which grows as the
// columns' weights shrink. RotateIn keeps the reciprocals of both, which suits one
// column. Here it would make each column's division wait for the one before.
template <size_t kColumns>
HWY_INLINE Rotations<kColumns> MakeRotations(double* pivot, const double* heads, Vec* weights) {
  const Tag tag;
  const Vec one = hn::Set(tag, 1);
  Rotations<kColumns> made;
  Vec pivots[kColumns + 1];
  pivots[0] = hn::Load(tag, pivot);
  ForEachColumn<kColumns>([&](size_t c) HWY_ATTR {
    made.heads[c] = hn::Load(tag, heads + c * kLanes);
    made.sines[c] = hn::Mul(weights[c], made.heads[c]);
    pivots[c + 1] = hn::MulAdd(made.sines[c], made.heads[c], pivots[c]);
  });
  hn::Store(pivots[kColumns], tag, pivot);

  Vec inverses[kColumns];
  if constexpr (kColumns == 1) inverses[0] = hn::Div(one, pivots[1]);
  ForEachColumn<kColumns / 2>([&](size_t pair) HWY_ATTR {
    // One division serves two pivots.
    const Vec both = hn::Div(one, hn::Mul(pivots[2 * pair + 1], pivots[2 * pair + 2]));
    inverses[2 * pair] = hn::Mul(both, pivots[2 * pair + 2]);
    inverses[2 * pair + 1] = hn::Mul(both, pivots[2 * pair + 1]);
  });
  ForEachColumn<kColumns>([&](size_t c) HWY_ATTR {
    made.cosines[c] = hn::Mul(pivots[c], inverses[c]);
    made.sines[c] = hn::Mul(made.sines[c], inverses[c]);
    weights[c] = hn::Mul(weights[c], made.cosines[c]);
  });
  return made;
}

// Rotates kColumns columns into the factor in one sweep over it. `factor` holds
// each row's pivot and then its entries; `columns` is interleaved.
template <size_t kColumns>
void Sweep(size_t size, double* HWY_RESTRICT factor, double* HWY_RESTRICT columns,
           const LaneChains& chains, size_t cell) {
  const Tag tag;
  const auto at = [columns](size_t i, size_t c) { return columns + (i * kColumns + c) * kLanes; };

  // Plain copies are several times faster than gather instructions.
  for (size_t c = 0; c < kColumns; ++c) {
    const double* sources[kLanes];
    std::copy_n(&chains.columns[cell + c * kMaxLanes], kLanes, sources);
    for (size_t i = 0; i < size; ++i) {
#pragma GCC unroll 8
      for (size_t lane = 0; lane < kLanes; ++lane) at(i, c)[lane] = sources[lane][i];
    }
  }

  Vec weights[kColumns];
  ForEachColumn<kColumns>([&](size_t c) HWY_ATTR { weights[c] = hn::Set(tag, 1); });
  Rotations<kColumns> next = MakeRotations<kColumns>(factor, at(0, 0), weights);
  for (size_t i = 1; i < size; ++i) {
    const Rotations<kColumns> rotations = next;
    double* const row = factor + kLanes;
    factor += (size - i + 1) * kLanes;
    // The next row needs only this row's first entry, and its divisions then run
    // alongside the rest.
    rotations.Apply(row, at(i, 0));
    next = MakeRotations<kColumns>(factor, at(i, 0), weights);
    for (size_t k = i + 1; k < size; ++k) rotations.Apply(row + (k - i) * kLanes, at(k, 0));
  }
  ForEachColumn<kColumns>([&](size_t c) HWY_ATTR {
    hn::Store(hn::Neg(hn::Log(tag, weights[c])), tag, chains.gains + cell + c * kMaxLanes);
  });
}

bool FactorInLanesKernel(std::span<const double> inverse_pivots, const UpperTriangle& upper,
                         const LaneChains& chains, AlignedVector& scratch, const Control& control) {
  constexpr size_t kSweep = 4;
  const Tag tag;
  const size_t size = upper.size();
  const size_t steps = chains.columns.size() / kMaxLanes;
  scratch.resize((kSweep * size + size * (size + 1) / 2) * kLanes);
  double* const columns = scratch.data();
  double* const factor = columns + kSweep * size * kLanes;
  for (size_t lane = 0; lane < chains.num_lanes; lane += kLanes) {
    double* entry = factor;
    for (size_t i = 0; i < size; ++i) {
      const double* row = upper.Row(i);
      for (size_t k = i; k < size; ++k, entry += kLanes) {
        hn::Store(hn::Set(tag, k == i ? 1 / inverse_pivots[i] : row[k]), tag, entry);
      }
    }
    size_t step = 0;
    for (; step + kSweep <= steps; step += kSweep) {
      if (step % 64 == 0 && control.ShouldStop()) return false;
      Sweep<kSweep>(size, factor, columns, chains, step * kMaxLanes + lane);
    }
    for (; step + 2 <= steps; step += 2)
      Sweep<2>(size, factor, columns, chains, step * kMaxLanes + lane);
    if (step < steps) Sweep<1>(size, factor, columns, chains, step * kMaxLanes + lane);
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
