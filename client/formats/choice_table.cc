// The tables of functions that are no polynomials, as spreadsheets and programs save them.

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "client/formats/cells.h"
#include "client/formats/formats.h"
#include "client/formats/limits.h"
#include "client/formats/square_table.h"
#include "client/formats/table.h"
#include "cornercut/v1/function.pb.h"

namespace cornercut::formats {
namespace {

bool Spells(absl::string_view cell, std::initializer_list<absl::string_view> words) {
  return std::ranges::count(words, absl::AsciiStrToLower(cell)) > 0;
}

// As pandas names the columns of an array.
bool CountsColumns(const CellRow& row) {
  for (size_t j = 0; j < row.cells.size(); ++j) {
    if (row[j] != std::to_string(j)) return false;
  }
  return row.cells.size() > 2;
}

bool RisesInWholeNumbers(std::span<const absl::string_view> cells) {
  int64_t last = -1;
  for (const absl::string_view cell : cells) {
    int64_t number = 0;
    if (!absl::SimpleAtoi(cell, &number) || number <= std::exchange(last, number)) return false;
  }
  return cells.size() > 2;
}

// Rows of numbers, perhaps with names above them and labels beside them.
class NumberTable {
 public:
  // With `leading_list`, the first row is a list of its own, and there are no names.
  explicit NumberTable(Source& source, bool leading_list = false) : source_(source) {
    double cells = 0;
    for (Cells all(source.text(), FindSeparator(source.text()), kMaxVariables + 3);
         source.ok() && all.Next();) {
      const CellRow& row = all_.emplace_back(all.row());
      if (row.bad_quote) source.Fail(row.line, "a quote does not close at the end of its cell");
      source.CheckLimit(row.line, cells += std::ssize(row.cells), kMaxTermEntries, "cells");
      source.CheckLimit(row.line, std::ssize(row.cells) - 2, kMaxVariables, "columns");
      source.CheckLimit(row.line, std::ssize(all_) - 1, kMaxVariables, "rows");
    }
    rows_ = all_;
    if (!rows_.empty() && (leading_list || StartsWithNames())) rows_ = rows_.subspan(1);
    if (rows_.empty()) source.Fail(1, "expected a table, but found no row of numbers");
    if (source.ok()) FindColumns(!leading_list && rows_.size() < all_.size());
  }

  CellRows rows() const { return rows_; }
  const CellRow& top() const { return all_[0]; }
  size_t width() const { return width_; }
  // Empty if there are none.
  std::span<const absl::string_view> names() const { return names_; }
  std::vector<absl::string_view> Labels() const {
    std::vector<absl::string_view> labels;
    for (size_t i = 0; first_ > 0 && i < rows_.size(); ++i) labels.push_back(rows_[i][0]);
    return labels;
  }

  double Read(const CellRow& row, absl::string_view cell) {
    if (cell.empty()) source_.Fail(row.line, "a cell of the table is empty; write 0 for none");
    return numbers_.Read(source_, row.line, cell);
  }
  double At(const CellRow& row, size_t column) { return Read(row, row[first_ + column]); }
  void Finish() const { numbers_.Finish(source_); }

 private:
  bool StartsWithNames() {
    const CellRow& top = all_[0];
    if (all_.size() > 1 && CountsColumns(top)) {
      source_.Warn(top.line, "this row is read as the numbers of the columns, and not as data");
      return true;
    }
    const auto is_name = [](absl::string_view cell) {
      return !cell.empty() && !IsNumeric(cell) && !Spells(cell, {"nan", "inf", "-inf", "na"});
    };
    // Text in the corner is a label if the last row has one too, unless it says what they are.
    const bool corner =
        top[0].empty() || IsLabelName(top[0]) || (is_name(top[0]) && !is_name(all_.back()[0]));
    if (corner || std::any_of(top.cells.begin() + 1, top.cells.end(), is_name)) return true;
    if (is_name(top[0]) && RisesInWholeNumbers(std::span(top.cells).subspan(1))) {
      source_.Warn(top.line, "this row is read as data; if it names the columns, begin it with id");
    }
    return false;
  }

  static bool IsLabelName(absl::string_view cell) {
    return Spells(cell, {"id", "index", "name", "label", "row", "customer", "item", "candidate",
                         "point", "run"});
  }

  void FindColumns(bool named) {
    const size_t cells = rows_[0].cells.size();
    for (const CellRow& row : rows_) {
      if (row.cells.size() == cells) continue;
      return source_.Fail(row.line, "this row has ", row.cells.size(), " cells, but line ",
                          rows_[0].line, " has ", cells, "; write every entry, 0 too");
    }
    // A stray word among numbers is a fault, and makes them no labels.
    const bool text =
        2 * std::ranges::count_if(rows_,
                                  [](const CellRow& row) {
                                    return !row[0].empty() && !IsNumeric(row[0]) &&
                                           !Spells(row[0], {"nan", "inf", "-inf", "na"});
                                  }) >
        std::ssize(rows_);
    const size_t names = named ? top().cells.size() : cells;
    first_ = text || names + 1 == cells || (named && (top()[0].empty() || IsLabelName(top()[0])));
    if (first_ == 0 && rows_.size() > 3 && CountsRows(rows_, 0)) {
      source_.Warn(rows_[0].line, "the first column counts the rows, but is read as data; ",
                   "if it holds their labels, name it id");
    }
    width_ = cells - first_;
    if (width_ == 0) return source_.Fail(rows_[0].line, "expected numbers beside the label");
    if (names != cells && names != width_) {
      return source_.Fail(top().line, "this row names ", names, " columns, but line ",
                          rows_[0].line, " has ", cells);
    }
    if (named) names_ = std::span(top().cells).last(width_);
  }

  Source& source_;
  std::vector<CellRow> all_;
  CellRows rows_;
  size_t first_ = 0;
  size_t width_ = 0;
  std::span<const absl::string_view> names_;
  CellNumbers numbers_;
};

// With no `names`, they are x1 and so on.
Problem ProblemOf(Source& source, v1::Function function, std::span<const std::string> names) {
  if (!source.ok()) return {};
  Problem problem;
  problem.maximize = problem.states_sense = true;
  AddNumberedVariables(function.num_variables(), problem);
  absl::flat_hash_set<absl::string_view> seen;
  for (size_t j = 0; j < names.size(); ++j) {
    if (names[j].empty()) source.FailAnywhere("choice ", j + 1, " has no name, but others have");
    if (!seen.insert(names[j]).second)
      source.FailAnywhere("two choices have the name ", Quote(names[j]));
    problem.variables[j].name = names[j];
  }
  problem.function = std::make_shared<v1::Function>(std::move(function));
  return problem;
}

std::vector<std::string> Texts(std::span<const absl::string_view> cells) {
  std::vector<std::string> texts(cells.size());
  std::ranges::transform(cells, texts.begin(), CellText);
  return texts;
}

// A column that is named "weight" weighs the rows, and so does a `leading_list`.
Problem ParseService(Source& source, bool chances, bool leading_list) {
  NumberTable table(source, leading_list);
  if (!source.ok()) return {};
  if (leading_list && table.top().cells.size() != table.rows().size()) {
    source.Fail(table.top().line, "this row has ", table.top().cells.size(), " weights, but ",
                table.rows().size(), " items follow");
  }
  std::vector<std::string> names = Texts(table.names());
  const auto named = std::ranges::find_if(names, [](auto& name) {
    return Spells(name, {"weight", "weights"});
  });
  const size_t of_weights = named == names.end() ? SIZE_MAX : named - names.begin();
  if (named != names.end()) names.erase(named);
  const auto width = static_cast<int32_t>(table.width() - (of_weights == SIZE_MAX ? 0 : 1));
  if (width == 0) source.Fail(table.top().line, "the table has weights, but no choices");
  source.CheckLimit(table.top().line, width, kMaxVariables, "choices");

  v1::Coverage rows;
  rows.add_row_starts(0);
  for (size_t i = 0; i < table.rows().size() && source.ok(); ++i) {
    const CellRow& row = table.rows()[i];
    const double weight = leading_list            ? table.Read(table.top(), table.top()[i])
                          : of_weights < SIZE_MAX ? table.At(row, of_weights)
                                                  : 1;
    if (weight < 0) source.Fail(row.line, "this row's weight is ", weight, ", which is negative");
    for (int32_t j = 0; j < width; ++j) {
      const double value = table.At(row, j + (static_cast<size_t>(j) >= of_weights ? 1 : 0));
      if (chances && (value < 0 || value > 1))
        source.Fail(row.line, "the chance ", value, " is not from 0 to 1");
      if (value < 0) {
        source.Fail(row.line, "the value ", value,
                    " is negative; for costs, give the largest less each");
      }
      if (value == 0) continue;
      rows.add_variables(j);
      rows.add_chances(chances ? value : weight * value);
    }
    rows.add_row_starts(rows.chances_size());
    if (leading_list || of_weights < SIZE_MAX) rows.add_weights(weight);
  }
  table.Finish();
  v1::Function function;
  function.set_num_variables(width);
  if (chances) {
    function.mutable_coverage()->Swap(&rows);
  } else {
    v1::FacilityLocation& sites = *function.mutable_facility_location();
    sites.mutable_values()->Swap(rows.mutable_chances());
    sites.mutable_row_starts()->Swap(rows.mutable_row_starts());
    sites.mutable_variables()->Swap(rows.mutable_variables());
  }
  return ProblemOf(source, std::move(function), names);
}

}  // namespace

Problem ParseFacilityLocation(Source& source) { return ParseService(source, false, false); }

Problem ParseCoverage(Source& source) { return ParseService(source, true, false); }

Problem ParseWeightedCoverage(Source& source) { return ParseService(source, true, true); }

Problem ParseEntropy(Source& source) {
  const SparseMatrix matrix = SquareTable(source).Read();
  if (!source.CheckLimit(matrix.header_line, matrix.size, kMaxDimension, "rows")) return {};
  v1::Function function;
  const auto size = static_cast<int32_t>(matrix.size);
  function.set_num_variables(size);
  auto& covariance = *function.mutable_entropy()->mutable_covariance();
  covariance.Resize(size * size, 0);
  for (const MatrixEntry& entry : matrix.entries)
    covariance[entry.row * size + entry.column] = entry.value;
  return ProblemOf(source, std::move(function), matrix.names);
}

Problem ParseCandidates(Source& source) {
  constexpr double kUsualRegularization = 1e-6;
  NumberTable table(source);
  if (!source.ok() ||
      !source.CheckLimit(table.top().line, table.width(), kMaxDimension, "columns") ||
      !source.CheckLimit(table.top().line, table.rows().size(), kMaxVariables, "candidates")) {
    return {};
  }
  v1::Function function;
  function.set_num_variables(static_cast<int32_t>(table.rows().size()));
  v1::DOptimal& design = *function.mutable_d_optimal();
  design.set_dimension(static_cast<int32_t>(table.width()));
  design.set_regularization(kUsualRegularization);
  for (const CellRow& row : table.rows()) {
    for (size_t i = 0; i < table.width() && source.ok(); ++i) design.add_columns(table.At(row, i));
  }
  table.Finish();
  return ProblemOf(source, std::move(function), Texts(table.Labels()));
}

}  // namespace cornercut::formats
