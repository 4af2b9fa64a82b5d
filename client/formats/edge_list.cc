// A graph as a spreadsheet or pandas saves it: one edge to a row, between any labels.

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/formats/edge_layout.h"
#include "client/formats/formats.h"
#include "client/formats/matrix_entries.h"

namespace cornercut::formats {
namespace {

bool IsDigits(absl::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
}

// pandas writes the label 7 as 7.0 in a column of floats.
absl::string_view PlainLabel(absl::string_view cell) {
  const size_t point = cell.find('.');
  if (point == cell.npos || !IsDigits(cell.substr(0, point))) return cell;
  return cell.find_first_not_of('0', point + 1) == cell.npos ? cell.substr(0, point) : cell;
}

// Equal for labels that differ only in letter case, a final full stop, or in whether an
// accent is a character of its own.
std::string LooseSpelling(absl::string_view label) {
  std::string loose;
  label = absl::StripSuffix(label, ".");
  for (size_t i = 0; i < label.size(); ++i) {
    const bool accented = label[i] >= '\xc3' && label[i] <= '\xc5';
    const bool accent = label[i] == '\xcc';
    if (accent && !loose.empty()) loose.pop_back();
    loose += accented || accent ? '?' : absl::ascii_tolower(label[i]);
    if (accented || accent) ++i;
  }
  return loose;
}

class EdgeListParser {
 public:
  explicit EdgeListParser(Source& source)
      : source_(source), layout_(FindEdgeLayout(source.text())) {}

  Problem Parse() {
    graph_.header_line = layout_.top.line;
    if (!layout_.error.empty()) source_.Fail(layout_.top.line, layout_.error);
    if (!CheckLineCount(source_, "edges")) return {};
    const int64_t first_line = layout_.top.line + (layout_.has_header ? 1 : 0);
    for (Cells cells(source_.text(), layout_.separator); source_.ok() && cells.Next();) {
      if (cells.row().line >= first_line) AddEdge(cells.row());
    }
    if (source_.ok()) ReviewTop();
    weights_.Finish(source_);
    if (!source_.ok()) return {};
    if (IsMirrored(graph_)) {
      source_.Warn(first_line, "every edge is listed in both directions, and so counts twice");
    }
    DoubtLabels();
    OrderNumberedLabels();
    graph_.size = std::ssize(labels_);
    for (const absl::string_view label : labels_) graph_.names.push_back(CellText(label));
    return MatrixProblem(source_, std::move(graph_), Meaning::kEdge);
  }

 private:
  int32_t Vertex(const CellRow& row, size_t column) {
    const absl::string_view label = PlainLabel(row[column]);
    if (label.empty()) source_.Fail(row.line, "column ", column + 1, " names no vertex");
    const auto [entry, added] = indices_.try_emplace(label, labels_.size());
    if (added) labels_.push_back(label);
    source_.CheckLimit(row.line, labels_.size(), kMaxVariables, "vertices");
    return entry->second;
  }

  void AddEdge(const CellRow& row) {
    if (row.bad_quote) source_.Fail(row.line, "a quote does not close at the end of its cell");
    if (row.marked) source_.Warn(row.line, "this is read as an edge, not as a comment");
    if (row.other_numbers && !std::exchange(has_other_numbers_, true)) {
      source_.Warn(row.line, "this edge's data has no key 'weight', so its weight is 1");
    }
    if (row.cells.size() > layout_.width) {
      source_.Fail(row.line, "this row has ", row.cells.size(), " cells, but line ",
                   layout_.top.line, " has ", layout_.width);
    }
    MatrixEntry edge = {Vertex(row, layout_.tail), Vertex(row, layout_.head), 1, row.line};
    if (layout_.weight) {
      if (row[*layout_.weight].empty()) {
        source_.Fail(row.line, "this edge has no weight; give a weight to all edges or to none");
      }
      edge.value = weights_.Read(source_, row.line, row[*layout_.weight]);
    }
    if (edge.row == edge.column && !std::exchange(has_loop_, true)) {
      source_.Warn(row.line, "this edge is a loop, and counts nothing in a cut");
    }
    graph_.entries.push_back(edge);
    source_.CheckLimit(row.line, graph_.entries.size(), kMaxMatrixEntries, "edges");
  }

  // Names that are also labels were the first edge. Says whatever was a guess.
  void ReviewTop() {
    const CellRow& top = layout_.top;
    const bool recurs = indices_.contains(PlainLabel(top[layout_.tail])) ||
                        indices_.contains(PlainLabel(top[layout_.head]));
    if (layout_.has_header && recurs && !layout_.certain) PutFirst(top);
    if (layout_.has_header && layout_.named) {
      if (!layout_.ignored.empty() && !layout_.weight) {
        source_.Warn(top.line, "the column ", Quote(layout_.ignored),
                     " holds no numbers, so every edge has the weight 1");
      }
      return;
    }
    if (top.has_data) return;
    if (layout_.title_line != 0) source_.Warn(layout_.title_line, "this is skipped as a title");
    source_.Warn(
        top.line, "this is read as ",
        layout_.has_header ? "the names of the columns" : "the first edge", ", with ",
        Quote(top[layout_.tail]), " and ", Quote(top[layout_.head]), " for the ends",
        layout_.weight ? absl::StrCat(" and ", Quote(top[*layout_.weight]), " for the weight") : "",
        "; a header such as source,target,weight would leave no doubt");
  }

  // Vertices stay in the order in which the file first names them.
  void PutFirst(const CellRow& top) {
    layout_.has_header = false;
    AddEdge(top);
    if (!source_.ok()) return;
    const MatrixEntry& edge = graph_.entries.back();
    std::vector<int32_t> order = {edge.row};
    if (edge.column != edge.row) order.push_back(edge.column);
    for (int32_t j = 0; j < std::ssize(labels_); ++j) {
      if (j != edge.row && j != edge.column) order.push_back(j);
    }
    Reorder(order);
  }

  void DoubtLabels() {
    absl::flat_hash_map<std::string, int32_t> firsts;
    for (int32_t j = 0; j < std::ssize(labels_); ++j) {
      if (IsDigits(labels_[j])) continue;
      const auto [first, added] = firsts.try_emplace(LooseSpelling(labels_[j]), j);
      if (added) continue;
      const auto touches = [j](const MatrixEntry& edge) {
        return edge.row == j || edge.column == j;
      };
      return source_.Warn(std::ranges::find_if(graph_.entries, touches)->line, Quote(labels_[j]),
                          " and ", Quote(labels_[first->second]),
                          " look alike, but are two vertices");
    }
  }

  void OrderNumberedLabels() {
    if (!std::ranges::all_of(labels_, IsDigits)) return;
    std::vector<int32_t> order(labels_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {},
                      [&](int32_t j) { return std::pair(labels_[j].size(), labels_[j]); });
    Reorder(order);
  }

  void Reorder(const std::vector<int32_t>& order) {
    std::vector<absl::string_view> ordered;
    ordered.reserve(order.size());
    std::vector<int32_t> positions(order.size());
    for (const int32_t j : order) {
      positions[j] = ordered.size();
      ordered.push_back(labels_[j]);
    }
    labels_ = std::move(ordered);
    for (MatrixEntry& edge : graph_.entries) {
      edge.row = positions[edge.row];
      edge.column = positions[edge.column];
    }
  }

  Source& source_;
  EdgeLayout layout_;
  SparseMatrix graph_;
  CellNumbers weights_;
  // As first met. It does not follow Reorder.
  absl::flat_hash_map<absl::string_view, int32_t> indices_;
  std::vector<absl::string_view> labels_;
  bool has_loop_ = false;
  bool has_other_numbers_ = false;
};

}  // namespace

Problem ParseEdges(Source& source) { return EdgeListParser(source).Parse(); }

}  // namespace cornercut::formats
