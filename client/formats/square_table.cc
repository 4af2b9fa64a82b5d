#include "client/formats/square_table.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace cornercut::formats {
namespace {

// As Python, NumPy, JSON and MATLAB write a matrix.
bool IsBracketed(absl::string_view text) {
  SkipBlank(text);
  if (!absl::ConsumePrefix(&text, "[")) return false;
  SkipBlank(text);
  return !text.empty() && absl::StrContains("[-.0123456789", text[0]);
}

bool IsMostlyNumbers(const CellRow& row) {
  return 2 * std::ranges::count_if(row.cells, IsNumeric) >
         std::ssize(row.cells) - std::ranges::count(row.cells, "");
}

bool AreCounted(std::span<const absl::string_view> labels) {
  std::vector<CellRow> column;
  for (const absl::string_view label : labels) column.push_back({.cells = {label}});
  return CountsRows(column, 0);
}

// Whether the first row, though of numbers, holds labels: it is one row too many, or it has
// no number above the labels of the rows. The table starts in `column`.
bool StartsWithNumericLabels(CellRows rows, size_t column) {
  const CellRow& top = rows.front();
  const CellRow& last = rows.back();
  const size_t width = last.cells.size() - column;
  if (rows.size() < 2 || rows.size() != width) return rows.size() == width + 1;
  if (top.cells.size() + 1 == last.cells.size()) return true;
  if (IsNumeric(top[column])) return false;
  absl::flat_hash_set<absl::string_view> labels(top.cells.begin(), top.cells.end());
  const auto is_labelled = [&](const CellRow& row) { return labels.erase(row[column]) == 1; };
  return !IsNumeric(last[column]) || CountsRows(rows.subspan(1), column) ||
         std::ranges::all_of(rows.subspan(1), is_labelled);
}

}  // namespace

SquareTable::SquareTable(Source& source) : source_(source), declared_(IsBracketed(source.text())) {
  if (declared_) {
    unbracketed_ = std::string{source.text()};
    const char* row_ends =
        absl::StrContains(unbracketed_.substr(unbracketed_.find('[') + 1), '[') ? "]" : ";\n";
    for (char& c : unbracketed_) {
      c = absl::StrContains(row_ends, c) ? '\n' : absl::StrContains("[],\n", c) ? ' ' : c;
    }
  }
  CollectRows(declared_ ? unbracketed_ : source.text());
  if (source.ok()) FindMatrix();
}

bool SquareTable::resembles_one() const {
  return source_.over_a_limit() ||
         (rows_.size() > 1 && rows_.back().cells.size() > 3 && IsMostlyNumbers(rows_.back()));
}

// A long list of another format costs only its first rows.
void SquareTable::CollectRows(absl::string_view text) {
  constexpr size_t kMostOtherRows = 100;
  size_t widest = 0;
  Cells cells(text, FindSeparator(text), 2 * kMaxMatrixSide);
  while (source_.ok() && cells.Next()) {
    const CellRow& row = all_.emplace_back(cells.row());
    if (row.bad_quote) source_.Fail(row.line, "a quote does not close at the end of its cell");
    widest = std::max(widest, row.cells.size());
    source_.CheckLimit(row.line, std::ranges::count_if(row.cells, IsNumeric) - 1, kMaxMatrixSide,
                       "columns");
    if (all_.size() > std::min<size_t>(widest, kMaxMatrixSide) + kMostOtherRows) {
      source_.Fail(row.line, "this table has more rows than columns, so it is no square matrix");
    }
  }
  while (!all_.empty() && !HasNumber(all_.back())) all_.pop_back();
}

void SquareTable::FindMatrix() {
  const auto first = std::ranges::find_if(all_, IsMostlyNumbers);
  if (first == all_.end()) return source_.Fail(1, "expected a matrix, but no line holds numbers");
  rows_ = {first, all_.end()};
  const CellRow& last = rows_.back();
  while (last[first_column_].empty()) ++first_column_;
  const size_t width = last.cells.size() - first_column_;
  // Among three columns or fewer, "3 3" is more likely the count line of a graph.
  const std::vector<absl::string_view>& top = first->cells;
  if (rows_.size() > 1 && (top.size() == 1 || (top.size() == 2 && top[0] == top[1] && width > 3))) {
    rows_ = rows_.subspan(1);
    declared_ = true;
    if (ParseNumber(top[0]) != rows_.size()) {
      return source_.Fail(first->line, "this gives the matrix the size ", Quote(top[0]), ", but ",
                          rows_.size(), " rows follow");
    }
  }
  const CellRow* header = !declared_ && first != all_.begin() ? &first[-1] : nullptr;
  // Below a full row of names, a first cell that is no number is a fault, though in a symmetric
  // matrix the rest of its row and its column match as labels would.
  const bool named = header != nullptr && header->cells.size() == rows_.size() &&
                     rows_.size() == last.cells.size() &&
                     std::ranges::count(header->cells, "") == 0;
  if (!declared_ && !named && StartsWithNumericLabels(rows_, first_column_)) {
    header = rows_.data();
    rows_ = rows_.subspan(1);
  }
  for (const CellRow& row : rows_) {
    if (row.cells.size() == last.cells.size()) continue;
    return source_.Fail(row.line, "this row of the matrix has ", row.cells.size(),
                        " cells, but line ", last.line, " has ", last.cells.size(),
                        "; write every entry, 0 too");
  }
  const size_t size = rows_.size();
  if (header != nullptr && header->cells.size() >= size &&
      header->cells.size() <= last.cells.size()) {
    labels_.assign(header->cells.end() - size, header->cells.end());
  }
  const bool has_row_labels =
      width == size + 1 && (!IsNumeric(last[first_column_]) || CountsRows(rows_, first_column_) ||
                            std::ranges::count(labels_, last[first_column_]) == 1);
  const bool below_numbers = header == &*first;
  if (has_row_labels) {
    MatchLabels(below_numbers);
  } else if (width != size ||
             (below_numbers && (labels_.empty() || labels_[0] != "0" || !AreCounted(labels_)))) {
    source_.Fail(first->line, "this table has ", size + (below_numbers ? 1 : 0), " rows and ",
                 width, " columns, so it is no square matrix");
  }
}

// Where one side is merely numbered, the other names the variables.
void SquareTable::MatchLabels(bool numeric_header) {
  std::vector<absl::string_view> sides;
  for (const CellRow& row : rows_) sides.push_back(row[first_column_]);
  ++first_column_;
  const bool has_text = !std::ranges::all_of(sides, IsNumeric);
  if (labels_.empty() || (has_text && AreCounted(labels_))) {
    labels_ = sides;
  } else if (!numeric_header && AreCounted(sides) && !std::ranges::is_permutation(sides, labels_)) {
    return;
  } else {
    declared_ = has_text;
  }
  absl::flat_hash_map<absl::string_view, int32_t> columns;
  for (int32_t j = 0; j < std::ssize(labels_); ++j) columns[labels_[j]] = j;
  for (size_t i = 0; i < sides.size(); ++i) {
    const auto column = columns.extract(sides[i]);
    if (!column) {
      return source_.Fail(rows_[i].line, "the label ", Quote(sides[i]),
                          " must be that of one row and of one column of the matrix");
    }
    places_.push_back(column.mapped());
  }
}

SparseMatrix SquareTable::Read() const {
  if (!source_.ok()) return {};
  SparseMatrix matrix = {std::ssize(rows_), rows_[0].line, {}};
  source_.CheckLimit(matrix.header_line, matrix.size, kMaxMatrixSide, "columns");
  CellNumbers numbers;
  for (int32_t i = 0; i < matrix.size && source_.ok(); ++i) {
    const CellRow& row = rows_[i];
    for (int32_t j = 0; j < matrix.size; ++j) {
      const absl::string_view cell = row[first_column_ + j];
      if (cell.empty()) source_.Fail(row.line, "a cell of the matrix is empty; write 0 for none");
      const double value = numbers.Read(source_, row.line, cell);
      if (value != 0)
        matrix.entries.push_back({places_.empty() ? i : places_[i], j, value, row.line});
    }
  }
  numbers.Finish(source_);
  // Words that repeat are a title.
  std::vector<absl::string_view> sorted = labels_;
  std::ranges::sort(sorted);
  if (std::ranges::adjacent_find(sorted) != sorted.end()) return matrix;
  for (const absl::string_view label : labels_) matrix.names.push_back(CellText(label));
  return matrix;
}

}  // namespace cornercut::formats
