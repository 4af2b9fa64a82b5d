#include "core/relaxation/product_index.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace cornercut::core {

struct ProductIndex::Trie {
  // From a subset and a further factor to the subset that they make.
  absl::flat_hash_map<std::pair<int32_t, int32_t>, int32_t> children;
};

ProductIndex::ProductIndex(std::span<const int32_t> columns, std::span<const int32_t> factor_starts,
                           std::span<const int32_t> factors)
    : columns_(columns.begin(), columns.end()), trie_(std::make_unique<Trie>()) {
  std::vector<int32_t> own_subsets(columns.size());
  for (int32_t product = 0; product < size(); ++product) {
    const auto begin = factors_.insert(factors_.end(), factors.begin() + factor_starts[product],
                                       factors.begin() + factor_starts[product + 1]);
    std::sort(begin, factors_.end());
    factors_.erase(std::unique(begin, factors_.end()), factors_.end());
    factor_starts_.push_back(static_cast<int32_t>(factors_.size()));

    int32_t subset = 0;
    for (const int32_t factor : this->factors(product)) subset = Extend(subset, factor);
    if (subset_columns_[subset] == kNoColumn) subset_columns_[subset] = columns_[product];
    own_subsets[product] = subset;
  }
  factor_columns_ = factors_;
  std::ranges::sort(factor_columns_);
  factor_columns_.erase(std::unique(factor_columns_.begin(), factor_columns_.end()),
                        factor_columns_.end());
  factor_columns_.shrink_to_fit();
  BuildTables(own_subsets);
  MarkSubsumed(own_subsets);
}

ProductIndex::~ProductIndex() = default;

int32_t ProductIndex::Extend(int32_t subset, int32_t factor) {
  const auto [child, added] = trie_->children.try_emplace({subset, factor}, num_subsets());
  if (added) subset_columns_.push_back(subset == 0 ? factor : kNoColumn);
  return child->second;
}

int ProductIndex::TableDegree() const {
  // Pairs are always tabled: their tables are no larger than the request.
  constexpr int64_t kMaxTableEntries = 8'000'000;
  std::array<int64_t, kMaxTableDegree + 1> entries = {};
  for (int32_t product = 0; product < size(); ++product) {
    const size_t degree = factors(product).size();
    if (degree <= kMaxTableDegree) entries[degree] += int64_t{1} << degree;
  }
  int degree = 2;
  int64_t total = 0;
  while (degree < kMaxTableDegree && (total += entries[degree + 1]) <= kMaxTableEntries) ++degree;
  return degree;
}

void ProductIndex::BuildTables(const std::vector<int32_t>& own_subsets) {
  const size_t max_degree = TableDegree();
  std::vector<bool> tabled(subset_columns_.size(), false);
  for (int32_t product = 0; product < size(); ++product) {
    const std::span<const int32_t> members = factors(product);
    if (members.size() >= 2 && members.size() <= max_degree && !tabled[own_subsets[product]]) {
      tabled[own_subsets[product]] = true;
      const size_t table = tables_.size();
      tables_.push_back(0);
      for (unsigned mask = 1; mask < 1U << members.size(); ++mask) {
        const unsigned last = std::bit_width(mask) - 1;
        tables_.push_back(Extend(tables_[table + (mask ^ 1U << last)], members[last]));
      }
    }
    table_starts_.push_back(static_cast<int32_t>(tables_.size()));
  }
}

void ProductIndex::MarkSubsumed(const std::vector<int32_t>& own_subsets) {
  std::vector<bool> inside(subset_columns_.size(), false);
  for (int32_t product = 0; product < size(); ++product) {
    const std::span<const int32_t> table = subsets(product);
    const bool complete =
        !table.empty() && std::ranges::all_of(table.subspan(1), [&](int32_t subset) {
          return subset_columns_[subset] != kNoColumn;
        });
    complete_.push_back(complete);
    if (!complete) continue;
    for (const int32_t subset : table.first(table.size() - 1)) inside[subset] = true;
  }
  for (const int32_t subset : own_subsets) subsumed_.push_back(inside[subset]);
}

int32_t ProductIndex::Find(std::span<const int32_t> factors) const {
  int32_t subset = 0;
  for (const int32_t factor : factors) {
    const auto child = trie_->children.find(std::pair(subset, factor));
    if (child == trie_->children.end()) return kNoColumn;
    subset = child->second;
  }
  return subset_columns_[subset];
}

size_t ProductIndex::ByteSize() const {
  size_t words = 4 * trie_->children.capacity();
  for (const std::vector<int32_t>* array : {&columns_, &factor_starts_, &factors_, &factor_columns_,
                                            &table_starts_, &tables_, &subset_columns_}) {
    words += array->capacity();
  }
  return sizeof(*this) + words * sizeof(int32_t);
}

}  // namespace cornercut::core
