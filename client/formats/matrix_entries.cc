#include "client/formats/matrix_entries.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "client/formats/decimal.h"
#include "client/formats/lexer.h"
#include "client/formats/lines.h"
#include "client/formats/table.h"
#include "client/formats/term_sum.h"

namespace cornercut::formats {

bool CheckLineCount(Source& source, const char* what) {
  if (CountLineEnds(source.text()) <= kMaxMatrixEntries) return source.ok();
  constexpr int64_t kMostTitles = 100;
  int64_t count = -kMostTitles;
  Lines lines(source.text());
  while (count <= kMaxMatrixEntries && lines.Next()) count += IsCommentLine(lines.text()) ? 0 : 1;
  return source.CheckLimit(lines.number(), count, kMaxMatrixEntries, what);
}

bool IsMirrored(const SparseMatrix& matrix) {
  int64_t balance = 0;
  for (const MatrixEntry& entry : matrix.entries) balance += entry.row - entry.column;
  if (balance != 0) return false;
  std::vector<std::tuple<int32_t, int32_t, double>> upper;
  std::vector<std::tuple<int32_t, int32_t, double>> lower;
  for (const MatrixEntry& entry : matrix.entries) {
    if (entry.row < entry.column) upper.emplace_back(entry.row, entry.column, entry.value);
    if (entry.row > entry.column) lower.emplace_back(entry.column, entry.row, entry.value);
  }
  std::sort(upper.begin(), upper.end());
  std::sort(lower.begin(), lower.end());
  return !upper.empty() && upper == lower;
}

void DropMirrorImages(Source& source, SparseMatrix& graph) {
  std::erase_if(graph.entries, [](const MatrixEntry& edge) { return edge.row > edge.column; });
  source.Warn(graph.header_line, "every edge is listed in both directions, and counts once");
}

TermSum MergeEntries(Source& source, const SparseMatrix& matrix, std::vector<Term> terms) {
  bool too_long = false;
  TermSum sum = MergeTerms(std::move(terms), &too_long);
  if (too_long) source.FailTooLong(matrix.header_line, "a sum of repeated entries");
  return sum;
}

double Twice(Source& source, const MatrixEntry& entry) {
  if (std::abs(entry.value) > kMaxExactInteger / 2) {
    DecimalSum twice;
    twice.Add(entry.value, 2);
    if (twice.TooLong()) source.FailTooLong(entry.line, "twice this value");
  }
  return 2 * entry.value;
}

Problem MaxCutProblem(Source& source, const SparseMatrix& graph) {
  if (!source.ok()) return {};
  std::vector<DecimalSum> degrees(graph.size);
  std::vector<Term> terms;
  terms.reserve(graph.entries.size() + graph.size);
  for (const MatrixEntry& edge : graph.entries) {
    if (edge.row == edge.column) continue;
    degrees[edge.row].Add(edge.value);
    degrees[edge.column].Add(edge.value);
    terms.push_back({-Twice(source, edge), {edge.row, edge.column}});
  }
  for (int32_t vertex = 0; vertex < graph.size; ++vertex) {
    const double degree = degrees[vertex].ValueOrZero();
    if (degree == 0) continue;
    terms.push_back({degree, {vertex}});
    if (degrees[vertex].TooLong()) {
      source.FailTooLong(graph.header_line,
                         absl::StrCat("the total weight at vertex ", vertex + 1));
    }
  }
  Problem problem;
  problem.maximize = true;
  problem.objective = MergeEntries(source, graph, std::move(terms));
  AddNumberedVariables(graph.size, problem);
  return problem;
}

}  // namespace cornercut::formats
