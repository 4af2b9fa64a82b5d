// A program as a partition of items into clusters, where a cluster's gain and rows depend on it
// alone. People write that in two ways:
//
//   - A variable for each pair of items, and triangle rows that make "together" transitive.
//   - A variable for each item and each bin, with a row that gives an item one bin. Then each
//     bin is an item too, which its cluster must have.
//
// It is a relaxation, as rows of other kinds are left out.

#ifndef CORNERCUT_CORE_MODEL_CLUSTERING_H_
#define CORNERCUT_CORE_MODEL_CLUSTERING_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

// One bit for each item.
using ItemSet = uint64_t;
inline constexpr size_t kMostItems = 64;

constexpr ItemSet Only(size_t item) { return ItemSet{1} << item; }

template <typename Visitor>
void ForEachItem(ItemSet items, Visitor visit) {
  for (; items != 0; items &= items - 1) visit(static_cast<size_t>(std::countr_zero(items)));
}

// A quadratic in which items are members.
struct ItemQuadratic {
  explicit ItemQuadratic(size_t size) : linear(size), pairs(size * size) {}
  double At(ItemSet members) const;

  double constant = 0;
  std::vector<double> linear;
  // Symmetric, with zeros on its diagonal.
  std::vector<double> pairs;
};

struct Clustering {
  // Nothing if the program is not one.
  static std::optional<Clustering> Find(const Program& program);

  // The literal that puts two items together, or -1.
  Literal Together(size_t i, size_t j) const { return literals[i * leaders.size() + j]; }
  std::vector<uint8_t> PointOf(std::span<const ItemSet> clusters) const;
  size_t ByteSize() const;

  // About the clusters whose first item this is.
  struct Leader {
    bool may_lead = true;
    // The items that can join it.
    ItemSet followers = 0;
    // Of the followers. Each row is at most 0.
    ItemQuadratic gain;
    std::vector<ItemQuadratic> rows = {};
  };
  // By item. Bins come first.
  std::vector<Leader> leaders;
  size_t bins = 0;
  std::vector<Literal> literals;
  int32_t num_variables = 0;
  // The objective is at most this plus the clusters' gains, whatever order they are summed in.
  double constant = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_CLUSTERING_H_
