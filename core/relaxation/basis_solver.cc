#include "core/relaxation/basis_solver.h"

#include <klu.h>

#include <cmath>

namespace cornercut::core {
namespace {

constexpr int32_t kUnplaced = -1;

// A factorisation cannot be interrupted, so its worst case must stay small.
constexpr int32_t kMaxNucleus = 8000;

}  // namespace

struct BasisSolver::Nucleus {
  Nucleus() { klu_defaults(&common); }
  Nucleus(const Nucleus&) = delete;
  Nucleus& operator=(const Nucleus&) = delete;
  ~Nucleus() {
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
  }

  klu_common common = {};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
  std::vector<double> solution;
};

BasisSolver::BasisSolver() = default;
BasisSolver::~BasisSolver() = default;

Reason BasisSolver::Factorize(const SparseRows& rows, std::span<const int32_t> nonbasic_columns,
                              std::span<const double> row_sizes,
                              std::span<const double> column_sizes) {
  size_ = rows.size();
  const auto num_columns = static_cast<int32_t>(column_sizes.size());
  if (size_ + nonbasic_columns.size() != column_sizes.size()) return Reason::kSingularBasis;
  position_of_column_.assign(num_columns, kUnplaced);
  int32_t generator = size_;
  for (const int32_t column : nonbasic_columns) position_of_column_[column] = generator++;
  if (!Order(rows)) return Reason::kSingularBasis;

  column_sizes_.resize(num_columns);
  for (int32_t column = 0; column < num_columns; ++column) {
    column_sizes_[position_of_column_[column]] = column_sizes[column];
  }
  pivots_.assign(size_, 0.0);
  row_sizes_.resize(size_);
  ordered_.starts.reserve(size_ + 1);
  ordered_.entries.reserve(rows.entries.size());
  for (int32_t position = 0; position < size_; ++position) {
    row_sizes_[position] = row_sizes[row_at_[position]];
    for (const RowEntry& entry : rows[row_at_[position]]) {
      ordered_.entries.push_back({position_of_column_[entry.column], entry.value});
      if (ordered_.entries.back().column == position) pivots_[position] = entry.value;
    }
    ordered_.starts.push_back(static_cast<int32_t>(ordered_.entries.size()));
  }
  work_ = SparseAccumulator(num_columns);
  return FactorizeNucleus();
}

// Singleton columns take positions from the front, singleton rows from the back.
// The exclusive or of a column's remaining rows names the row when one is left.
bool BasisSolver::Order(const SparseRows& rows) {
  const auto num_columns = static_cast<int32_t>(position_of_column_.size());
  const auto unplaced = [&](int32_t column) { return position_of_column_[column] == kUnplaced; };
  std::vector<int32_t> column_counts(num_columns, 0);
  std::vector<int32_t> row_hints(num_columns, 0);
  for (int32_t row = 0; row < size_; ++row) {
    for (const RowEntry& entry : rows[row]) {
      ++column_counts[entry.column];
      row_hints[entry.column] ^= row;
    }
  }
  row_at_.assign(size_, kUnplaced);
  std::vector<bool> row_placed(size_, false);
  const auto place = [&](int32_t row, int32_t column, int32_t position) {
    position_of_column_[column] = position;
    row_at_[position] = row;
    row_placed[row] = true;
  };

  std::vector<int32_t> pending;
  for (int32_t column = 0; column < num_columns; ++column) {
    if (unplaced(column) && column_counts[column] <= 1) pending.push_back(column);
  }
  while (!pending.empty()) {
    const int32_t column = pending.back();
    pending.pop_back();
    if (column_counts[column] == 0) return false;
    const int32_t row = row_hints[column];
    place(row, column, nucleus_begin_++);
    for (const RowEntry& entry : rows[row]) {
      row_hints[entry.column] ^= row;
      if (--column_counts[entry.column] == 1 && unplaced(entry.column)) {
        pending.push_back(entry.column);
      }
    }
  }

  // The rows of each remaining column.
  std::vector<int32_t> starts(num_columns + 1, 0);
  for (int32_t column = 0; column < num_columns; ++column) {
    starts[column + 1] = starts[column] + (unplaced(column) ? column_counts[column] : 0);
  }
  std::vector<int32_t> rows_of(starts.back());
  std::vector<int32_t> row_counts(size_, 0);
  std::vector<int32_t> column_hints(size_, 0);
  for (int32_t row = 0; row < size_; ++row) {
    if (row_placed[row]) continue;
    for (const RowEntry& entry : rows[row]) {
      if (!unplaced(entry.column)) continue;
      rows_of[starts[entry.column] + --column_counts[entry.column]] = row;
      ++row_counts[row];
      column_hints[row] ^= entry.column;
    }
    if (row_counts[row] <= 1) pending.push_back(row);
  }
  nucleus_end_ = size_;
  while (!pending.empty()) {
    const int32_t row = pending.back();
    pending.pop_back();
    if (row_counts[row] == 0) return false;
    const int32_t column = column_hints[row];
    place(row, column, --nucleus_end_);
    for (int32_t k = starts[column]; k < starts[column + 1]; ++k) {
      column_hints[rows_of[k]] ^= column;
      if (--row_counts[rows_of[k]] == 1) pending.push_back(rows_of[k]);
    }
  }

  int32_t column = 0;
  int32_t position = nucleus_begin_;
  for (int32_t row = 0; row < size_; ++row) {
    if (row_placed[row]) continue;
    while (!unplaced(column)) ++column;
    place(row, column, position++);
  }
  return true;
}

// Rows are handed to KLU as columns, so it factorises the transpose, which is
// the matrix that Solve needs.
Reason BasisSolver::FactorizeNucleus() {
  const int32_t order = nucleus_end_ - nucleus_begin_;
  if (order == 0) return Reason::kNone;
  if (order > kMaxNucleus) return Reason::kTooLarge;
  std::vector<int> starts = {0};
  std::vector<int> indices;
  std::vector<double> values;
  for (int32_t position = nucleus_begin_; position < nucleus_end_; ++position) {
    for (const RowEntry& entry : ordered_[position]) {
      if (entry.column >= nucleus_end_) continue;
      indices.push_back(entry.column - nucleus_begin_);
      values.push_back(entry.value);
    }
    starts.push_back(static_cast<int>(indices.size()));
  }
  nucleus_ = std::make_unique<Nucleus>();
  klu_common& common = nucleus_->common;
  // KLU's default of 0.001 suits circuits, whose diagonal is good. A basis needs
  // the threshold that LP codes use.
  common.tol = 0.1;
  nucleus_->symbolic = klu_analyze(order, starts.data(), indices.data(), &common);
  if (nucleus_->symbolic != nullptr) {
    nucleus_->numeric =
        klu_factor(starts.data(), indices.data(), values.data(), nucleus_->symbolic, &common);
  }
  if (nucleus_->numeric == nullptr || common.status != KLU_OK) {
    return common.status == KLU_SINGULAR ? Reason::kSingularBasis : Reason::kTooLarge;
  }
  nucleus_->solution.resize(order);
  return Reason::kNone;
}

inline void BasisSolver::Eliminate(int32_t position, double multiplier, double negligible,
                                   std::vector<Multiplier>& multipliers) {
  if (std::abs(multiplier) * row_sizes_[position] <= negligible) return;
  multipliers.push_back({row_at_[position], multiplier});
  for (const RowEntry& entry : ordered_[position]) {
    work_.Add(entry.column, -multiplier * entry.value);
  }
}

double BasisSolver::Solve(const LinearExpression& expression, double negligible,
                          std::vector<Multiplier>& multipliers) {
  multipliers.clear();
  for (size_t k = 0; k < expression.columns.size(); ++k) {
    work_.Add(position_of_column_[expression.columns[k]], expression.coefficients[k]);
  }
  for (int32_t position = work_.Next(0); position < size_; position = work_.Next(position + 1)) {
    if (position < nucleus_begin_ || position >= nucleus_end_) {
      Eliminate(position, work_[position] / pivots_[position], negligible, multipliers);
      continue;
    }
    std::vector<double>& solution = nucleus_->solution;
    const auto order = static_cast<int32_t>(solution.size());
    for (int32_t k = 0; k < order; ++k) solution[k] = work_[nucleus_begin_ + k];
    klu_solve(nucleus_->symbolic, nucleus_->numeric, order, 1, solution.data(), &nucleus_->common);
    for (int32_t k = 0; k < order; ++k) {
      Eliminate(nucleus_begin_ + k, solution[k], negligible, multipliers);
    }
    position = nucleus_end_ - 1;
  }
  double residual = 0;
  work_.Drain([&](int32_t position, double value) {
    const double size = std::abs(value) * column_sizes_[position];
    if (position >= size_ && size > negligible) {
      multipliers.push_back({position, value});
    } else {
      residual += size;
    }
  });
  return residual;
}

}  // namespace cornercut::core
