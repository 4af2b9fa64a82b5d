// The product columns of an LP, arranged for the families that use them. It
// depends on the model alone, so one index serves a whole solve.

#ifndef CORNERCUT_CORE_RELAXATION_PRODUCT_INDEX_H_
#define CORNERCUT_CORE_RELAXATION_PRODUCT_INDEX_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace cornercut::core {

// Immutable. Every set of factors that occurs within a product has a "subset
// id"; the empty set's is 0.
class ProductIndex {
 public:
  static constexpr int32_t kNoColumn = -1;
  // Products of more factors get no table of subsets, and so no bound factor or
  // flower cuts. The limit is lower if the tables would be very large.
  static constexpr int kMaxTableDegree = 8;

  // The arrays are those of the Products message.
  ProductIndex(std::span<const int32_t> columns, std::span<const int32_t> factor_starts,
               std::span<const int32_t> factors);
  ~ProductIndex();

  int32_t size() const { return static_cast<int32_t>(columns_.size()); }
  int32_t column(int32_t product) const { return columns_[product]; }
  // Increasing and distinct.
  std::span<const int32_t> factors(int32_t product) const {
    return Slice(factors_, factor_starts_, product);
  }
  // Every column that is a factor, once each.
  std::span<const int32_t> factor_columns() const { return factor_columns_; }

  // Entry m is the id of the subset of factors(product) that the bits of m pick.
  // Empty for a product of one factor or of too many, and for a repeated product.
  std::span<const int32_t> subsets(int32_t product) const {
    return Slice(tables_, table_starts_, product);
  }
  int32_t num_subsets() const { return static_cast<int32_t>(subset_columns_.size()); }
  // The column that equals the subset's product; kNoColumn if there is none.
  int32_t subset_column(int32_t subset) const { return subset_columns_[subset]; }

  // Whether the product has a table, and a column for every subset in it.
  bool complete(int32_t product) const { return complete_[product]; }
  // Whether a larger, complete product contains this one. Its bound factors then
  // imply this one's.
  bool subsumed(int32_t product) const { return subsumed_[product]; }

  // The column of the product of these increasing, distinct factors, or kNoColumn.
  int32_t Find(std::span<const int32_t> factors) const;

  size_t ByteSize() const;

 private:
  struct Trie;

  static std::span<const int32_t> Slice(const std::vector<int32_t>& values,
                                        const std::vector<int32_t>& starts, int32_t index) {
    return {values.data() + starts[index], values.data() + starts[index + 1]};
  }

  // The id of `subset` with one more factor, which is larger than its others.
  int32_t Extend(int32_t subset, int32_t factor);
  int TableDegree() const;
  void BuildTables(const std::vector<int32_t>& own_subsets);
  void MarkSubsumed(const std::vector<int32_t>& own_subsets);

  std::vector<int32_t> columns_;
  std::vector<int32_t> factor_starts_ = {0};
  std::vector<int32_t> factors_;
  std::vector<int32_t> factor_columns_;
  std::vector<int32_t> table_starts_ = {0};
  std::vector<int32_t> tables_;
  std::vector<int32_t> subset_columns_ = {kNoColumn};
  std::vector<bool> complete_;
  std::vector<bool> subsumed_;
  std::unique_ptr<Trie> trie_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_PRODUCT_INDEX_H_
