// Turns any multipliers and any diagonal y into a proven bound, as the dense certificate does: if
// Diag(y) - W is positive semidefinite, s^T W s / 2 is at most sum(y) / 2.
//
// The proof is a sparse Cholesky factorisation, whose last columns are dense. So that its cost
// stays about linear on any graph, a column keeps only its largest entries. Each that it drops adds
// its magnitude to the bound, as s_u * s_v lies within [-1, 1].

#ifndef CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_SPARSE_CERTIFICATE_H_
#define CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_SPARSE_CERTIFICATE_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/sparse_semidefinite/odd_cycles.h"
#include "core/kernels/aligned_vector.h"

namespace cornercut::core {

// For each entry of s, its place in an order of elimination that causes little fill.
std::vector<int32_t> FillReducingRanks(const SpinQuadratic& quadratic);

// Bounds are on the scaled objective.
class SparseCertificate {
 public:
  SparseCertificate(const SpinGraph& graph, std::span<const int32_t> ranks)
      : graph_(graph), ranks_(ranks) {}

  void Prepare(const OddCycles& cycles, std::span<const float> y, Meter& meter);

  // From each edge at its better end.
  double plain_bound() const { return plain_bound_; }
  // The shift that would give about this bound.
  double ShiftFor(double bound) const { return (bound - base_) / shift_cost_; }
  // The bound from raising y by `shift` times the vertices' strengths. Infinite if that is too
  // little.
  double BoundAt(double shift, Meter& meter);

  // Of the dense columns, at most.
  static size_t DenseBytes(size_t size);

 private:
  struct Entry {
    int32_t row;
    double value;
  };
  void Order();
  // Gathers in `column_` what is left of column j below its diagonal, and returns that diagonal.
  double Gather(int32_t j, double shift, Meter& meter);
  // Whether the columns from `first` on are definite.
  bool FinishDensely(int32_t first, double shift, Meter& meter);

  const SpinGraph& graph_;
  const std::span<const int32_t> ranks_;
  std::vector<double> weights_;
  std::span<const float> y_;
  double base_ = 0;
  double shift_cost_ = 0;
  double size_ = 0;
  double plain_bound_ = 0;
  // The vertices in their order, and each one's place.
  std::vector<int32_t> order_, places_;
  // The factor's columns. Each waits, at its next entry, in the list of that entry's row.
  std::vector<Entry> entries_;
  std::vector<size_t> nexts_, ends_;
  std::vector<int32_t> first_waiting_, next_waiting_;
  std::vector<Entry> column_;
  std::vector<int32_t> slots_;
  AlignedVector dense_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_SPARSE_CERTIFICATE_H_
