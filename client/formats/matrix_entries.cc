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
namespace {

bool IsBelow(const MatrixEntry& entry) { return entry.row > entry.column; }

// Fails if a whole number times a power of 2 is not exact.
double Times(Source& source, const MatrixEntry& entry, double factor) {
  if (std::abs(factor * entry.value) > kMaxExactInteger) {
    DecimalSum product;
    product.Add(entry.value, factor);
    if (product.TooLong()) source.FailTooLong(entry.line, "a multiple of this value");
  }
  return factor * entry.value;
}

// An edge is v (x + y - 2xy). With s = 2x - 1, v s is v (2x - 1), and v s t is
// v (4xy - 2x - 2y + 1).
std::vector<Term> TermsOf(Source& source, const SparseMatrix& matrix, Meaning meaning,
                          double constant) {
  std::vector<Term> terms;
  terms.reserve(matrix.entries.size() + matrix.size + 1);
  // The constant comes last.
  std::vector<DecimalSum> linear(matrix.size + 1);
  linear.back().Add(constant);
  const bool spin = meaning == Meaning::kSpinTerm;
  const bool cut = meaning == Meaning::kEdge;
  const double product = spin ? 4 : cut ? -2 : meaning == Meaning::kTriangle ? 2 : 1;
  for (const MatrixEntry& entry : matrix.entries) {
    const bool diagonal = entry.row == entry.column;
    if (spin) linear.back().Add(entry.value, diagonal ? -1 : 1);
    if (diagonal) {
      if (!cut) linear[entry.row].Add(entry.value, spin ? 2 : 1);
      continue;
    }
    terms.push_back({Times(source, entry, product), {entry.row, entry.column}});
    if (!spin && !cut) continue;
    for (const int32_t end : {entry.row, entry.column}) linear[end].Add(entry.value, -product / 2);
  }
  for (int32_t j = 0; j <= matrix.size; ++j) {
    terms.push_back({linear[j].ValueOrZero(), {}});
    if (j < matrix.size) terms.back().variables = {j};
    if (!linear[j].TooLong()) continue;
    source.FailTooLong(matrix.header_line, cut ? absl::StrCat("the total weight at vertex ", j + 1)
                                               : "a sum of entries");
  }
  return terms;
}

}  // namespace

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

void DropMirrorImages(SparseMatrix& graph) { std::erase_if(graph.entries, IsBelow); }

Problem MatrixProblem(Source& source, SparseMatrix matrix, Meaning meaning, double constant) {
  if (!source.ok()) return {};
  Problem problem;
  problem.maximize = meaning == Meaning::kEdge;
  problem.spin = meaning == Meaning::kSpinTerm;
  bool too_long = false;
  problem.objective = MergeTerms(TermsOf(source, matrix, meaning, constant), &too_long);
  if (too_long) source.FailTooLong(matrix.header_line, "a sum of repeated entries");
  AddNumberedVariables(matrix.size, problem);
  for (size_t j = 0; j < matrix.names.size(); ++j) {
    problem.variables[j].name = std::move(matrix.names[j]);
  }
  return problem;
}

Problem AdjacencyProblem(Source& source, SparseMatrix graph) {
  const std::vector<MatrixEntry>& entries = graph.entries;
  if (const auto loop = std::ranges::find_if(entries, IsLoop); loop != entries.end()) {
    source.Warn(loop->line, "the matrix is read as a graph, so its diagonal counts nothing; ",
                "for x'Qx pass --format=matrix");
  }
  const auto is_above = [](const MatrixEntry& entry) { return entry.row < entry.column; };
  if (IsMirrored(graph)) {
    DropMirrorImages(graph);
  } else if (std::ranges::any_of(entries, is_above) && std::ranges::any_of(entries, IsBelow)) {
    source.Warn(graph.header_line,
                "the matrix is not symmetric, so each entry is an edge of its own");
  }
  return MatrixProblem(source, std::move(graph), Meaning::kEdge);
}

}  // namespace cornercut::formats
