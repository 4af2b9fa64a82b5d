// The inequalities g(X) >= 0 that tighten a node's semidefinite relaxation, each with its
// Lagrange multiplier. All hold at every X = s s^T of a feasible s.
//
//   - Clique inequalities: (a sum of an odd number of spins)^2 >= 1. Those of three spins are the
//     triangle inequalities. They are by far the most, and have arrays of their own.
//   - The sides of the rows, and each linear side times 1 + spin, as in the reformulation and
//     linearisation of Sherali and Adams.
//
// This class gives their part of the augmented Lagrangian that Ascent maximises, and takes the
// multipliers' steps between two climbs.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_INEQUALITIES_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_INEQUALITIES_H_

#include <array>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/bounds/semidefinite/lifting.h"
#include "core/kernels/low_rank.h"

namespace cornercut::core {

inline constexpr int32_t kLargestClique = 7;

struct TriangleCut {
  // Decreasing, and the first is positive.
  std::array<Spin, 3> spins;
  float multiplier;
};

// A clique of five or seven spins if `side` is -1. Otherwise a side, alone or times 1 + spin.
struct CutName {
  bool operator==(const CutName&) const = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const CutName& name) {
    return Hash::combine_contiguous(Hash::combine(std::move(hash), name.side), name.spins.data(),
                                    name.size);
  }

  int32_t side = -1;
  int32_t size = 0;
  std::array<Spin, kLargestClique> spins = {};
};

struct NamedCut {
  CutName name;
  float multiplier;
};

// What carries over from one node to another. Spins are apart from any node.
struct SavedInequalities {
  std::vector<TriangleCut> triangles;
  std::vector<NamedCut> cuts;
};

class Inequalities {
 public:
  explicit Inequalities(const LiftedNode& node) : node_(node) {}

  // For the node as it now is.
  void Load(const SavedInequalities& saved);
  SavedInequalities Save() const;

  // Both ignore what is there already, or says nothing. Call Arrange afterwards.
  void AddTriangle(std::array<Spin, 3> spins, float multiplier);
  void Add(CutName name, float multiplier);
  void Arrange();

  // Sets each next multiplier to max(0, multiplier - penalty * left side), and adds it times the
  // inequality to `weights`. Returns the sum of their squares.
  double AddPenaltyGradient(float penalty, const float* x, float* weights);
  // The next multipliers become the present ones, and inequalities with none are dropped.
  void UpdateMultipliers();

  // Calls add(offset, value) for the sum of multiplier * left side, in double precision.
  // The offset of a constant is -1.
  template <typename Visitor>
  void ForEachTerm(Visitor add) const;

  // Adds, for each row of X and then each priced column, the squared coefficients on it.
  void AddCurvature(std::span<float> curvatures) const;

  // Of AddPenaltyGradient.
  Work PenaltyWork() const;

  // Whether AddPenaltyGradient needs all of X, and writes to all of the weights.
  bool full() const { return !multiplied_.empty(); }
  const std::vector<TriangleCut>& triangles() const { return triangles_; }
  size_t num_cuts() const { return cuts_.size(); }

 private:
  struct Entry {
    int32_t offset;
    float value;
  };
  struct Cut {
    CutName name;
    size_t end;
    float constant;
    float multiplier;
    float next;
  };
  // A side with all its multiples. An equation uses `plus` alone, for side * spin.
  struct MultipliedSide {
    int32_t side;
    // By row of X, with the constant as row 0.
    std::vector<Entry> entries;
    std::vector<float> plus, minus, next_plus, next_minus;
  };

  template <typename Visitor>
  void ForEachEntry(const CutName& name, Visitor add) const;
  // Calls add(offset, value) for `factor` times a linear side times a spin.
  template <typename Visitor>
  void ForEachProduct(int32_t side, Spin spin, double factor, Visitor add) const;
  void Index();
  double AddSideGradient(MultipliedSide& products, float penalty, const float* x, float* weights);

  const LiftedNode& node_;
  std::vector<TriangleCut> triangles_;
  std::vector<int32_t> a_, b_, c_;
  AlignedFloats first_, second_, multipliers_, next_multipliers_;
  std::vector<Cut> cuts_;
  std::vector<Entry> entries_;
  std::vector<MultipliedSide> multiplied_;
  AlignedFloats row_;
  // Each one's place. They are rebuilt when first needed after an update.
  absl::flat_hash_map<uint64_t, int32_t> triangle_places_;
  absl::flat_hash_set<CutName> names_;
  bool indexed_ = true;
};

template <typename Visitor>
void Inequalities::ForEachProduct(int32_t side, Spin spin, double factor, Visitor add) const {
  const LiftedForm form = node_.side(side);
  const int32_t j = spin >> 1;
  factor *= SignOf(spin);
  add(j == 0 ? -1 : node_.Offset(j, 0), factor * form.constant);
  for (const auto [offset, value] : form.entries) {
    const int32_t i = offset / static_cast<int32_t>(node_.shape().stride);
    add(i == j ? -1 : node_.Offset(i, j), factor * value);
  }
}

template <typename Visitor>
void Inequalities::ForEachEntry(const CutName& name, Visitor add) const {
  if (name.side < 0) {
    // A power of two, that gives larger cliques about the length of a triangle.
    const double scale = 0.5;
    add(-1, scale * (name.size - 1) / 2);
    for (int32_t p = 1; p < name.size; ++p) {
      for (int32_t q = 0; q < p; ++q) {
        const Spin a = name.spins[p];
        const Spin b = name.spins[q];
        add(a >> 1 == b >> 1 ? -1 : node_.Offset(a >> 1, b >> 1), scale * SignOf(a ^ b));
      }
    }
    return;
  }
  const double scale = node_.lifted().sides[name.side].scale;
  const LiftedForm form = node_.side(name.side);
  add(-1, scale * form.constant);
  for (const auto [offset, value] : form.entries) add(offset, scale * value);
  if (name.size > 0) ForEachProduct(name.side, name.spins[0], scale, add);
}

template <typename Visitor>
void Inequalities::ForEachTerm(Visitor add) const {
  for (const auto& [spins, multiplier] : triangles_) {
    const auto [i, j, k] = spins;
    add(-1, multiplier);
    add(node_.Offset(i >> 1, j >> 1), multiplier * SignOf(j));
    add(node_.Offset(i >> 1, k >> 1), multiplier * SignOf(k));
    add(node_.Offset(j >> 1, k >> 1), multiplier * SignOf(j ^ k));
  }
  for (const Cut& cut : cuts_) {
    ForEachEntry(cut.name,
                 [&](int32_t offset, double value) { add(offset, cut.multiplier * value); });
  }
  for (const MultipliedSide& products : multiplied_) {
    const LiftedSide& side = node_.lifted().sides[products.side];
    for (int32_t j = 0; j < static_cast<int32_t>(node_.shape().size); ++j) {
      const double plus = side.scale * products.plus[j];
      const double minus = side.scale * products.minus[j];
      if (plus == 0 && minus == 0) continue;
      ForEachProduct(products.side, 2 * j, plus - minus, add);
      if (side.equation) {
        add(-1, std::abs(plus) * side.tolerance);
      } else {
        ForEachProduct(products.side, 0, plus + minus, add);
      }
    }
  }
}

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_INEQUALITIES_H_
