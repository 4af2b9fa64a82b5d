// A quadratic program in terms of X = s s^T, where s = (1, 2x - 1). A priced column
// becomes a number u in [-1, 1], stored after the matrix.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_LIFTING_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_LIFTING_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/semidefinite/spins.h"
#include "core/kernels/low_rank.h"
#include "core/model/program.h"

namespace cornercut::core {

inline constexpr int32_t kMostLiftedVariables = 1200;

// sign * (level - body) >= 0, or for an equation, within `tolerance` of 0.
struct LiftedSide {
  int32_t row = 0;
  double sign = 1;
  double level = 0;
  bool equation = false;
  double tolerance = 0;
  // It has no products and no priced columns, so it may be multiplied by variables.
  bool linear = false;
  // All those multiples are kept all the time, and not only while they are violated.
  bool multiplied = false;
  // Brings its coefficients to the length that the search is tuned for.
  double scale = 1;
};

// What all nodes share. It refers to its program.
struct LiftedProgram {
  explicit LiftedProgram(const Program& program);

  const Program& program;
  // At least the program's at every feasible point, and with no error.
  const Expression objective;
  // A power of two that brings the objective to the size that the search is tuned for.
  double scale = 1;
  // The magnitudes of the scaled objective's parts.
  double size = 0;
  // The inequalities' penalty that suits the scaled objective.
  double penalty = 1;
  std::vector<LiftedSide> sides;
  // Each priced column is center + radius * u.
  std::vector<double> centers;
  std::vector<double> radii;
};

struct LiftedEntry {
  int32_t offset;
  double value;
};

// constant + the sum of value * X[offset].
struct LiftedForm {
  double constant = 0;
  std::span<const LiftedEntry> entries;
};

class LiftedNode {
 public:
  explicit LiftedNode(const LiftedProgram& lifted) : lifted_(lifted) {}

  void Reset(const Visit& visit, size_t rank);
  void SetRank(size_t rank) { shape_.rank = rank; }

  const LiftedProgram& lifted() const { return lifted_; }
  const LowRankShape& shape() const { return shape_; }
  // The matrix and the priced columns.
  size_t num_offsets() const { return shape_.square_floats() + lifted_.centers.size(); }
  // In the lower triangle.
  int32_t Offset(int32_t i, int32_t j) const {
    return std::max(i, j) * static_cast<int32_t>(shape_.stride) + std::min(i, j);
  }

  const NodeSpins& spins() const { return spins_; }

  // The scaled objective, by offset.
  double constant() const { return constant_; }
  const std::vector<double>& costs() const { return costs_; }
  // Each of those is the result of at most `roundings`, on parts whose magnitudes total `size`.
  double size() const { return size_; }
  size_t roundings() const { return roundings_; }

  // A linear side's entries are all in column 0, and their offsets increase.
  LiftedForm side(size_t index) const {
    return {side_constants_[index],
            std::span(entries_).subspan(starts_[index], starts_[index + 1] - starts_[index])};
  }
  // Whether the side can still be violated.
  bool binding(size_t index) const { return binding_[index] != 0; }

 private:
  // Calls add(offset, value) for factor * expression, and returns the constant.
  template <typename Add>
  double Lift(const Expression& expression, double factor, Add add) const;
  void MergeEntries(size_t first);
  void PenalizeEquation(size_t index);

  const LiftedProgram& lifted_;
  LowRankShape shape_;
  NodeSpins spins_;
  double constant_ = 0;
  std::vector<double> costs_;
  double size_ = 0;
  size_t roundings_ = 0;
  std::vector<LiftedEntry> entries_;
  std::vector<size_t> starts_;
  std::vector<double> side_constants_;
  std::vector<uint8_t> binding_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_LIFTING_H_
