// Graphs, QUBOs and spin glasses: "n m", then m entries "i j value", numbered from 1.

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "client/formats/formats.h"
#include "client/formats/matrix_entries.h"
#include "client/formats/table.h"

namespace cornercut::formats {
namespace {

struct MatrixWords {
  const char* header;
  const char* row;
  const char* index;
  const char* indices;
  const char* entries;
  // Either every entry has a value, or all values are 1.
  bool values_optional = false;
};

constexpr MatrixWords kQuboWords = {"variables entries", "row column value", "variable",
                                    "variables", "entries"};

// Among edges with no weight, the count line looks like one more.
void DoubtCountLine(Source& source, const SparseMatrix& graph, int64_t edges) {
  constexpr char kDoubt[] = " is read as the count line 'vertices edges', not as an edge";
  source.AddHint(
      absl::StrCat("line ", graph.header_line, kDoubt, "; if it is one, pass --format=edges"));
  const auto repeats_it = [&](const MatrixEntry& edge) {
    return std::min(edge.row, edge.column) + 1 == edges &&
           std::max(edge.row, edge.column) + 1 == graph.size;
  };
  if (source.ok() && edges < graph.size && std::ranges::none_of(graph.entries, repeats_it)) {
    source.Warn(graph.header_line, "this", kDoubt, "; if it is one, pass --format=edges");
  }
}

// Only the `last` matrix must end the file.
SparseMatrix ReadMatrix(Source& source, Table& table, const MatrixWords& words, bool last = true) {
  if (!table.ReadHeader(2, words.header)) return {};
  SparseMatrix matrix;
  matrix.header_line = table.line();
  matrix.size = table.Count(0, words.indices, 1, kMaxVariables);
  const int64_t declared = table.Count(1, words.entries, 0, kMaxMatrixEntries);
  size_t width = 0;
  while ((last || std::ssize(matrix.entries) < declared) &&
         table.NextDeclaredRow(declared, words.entries)) {
    if (width == 0) width = table.size();
    if (table.size() != 3 && !(words.values_optional && table.size() == 2)) {
      source.Fail(table.line(), "expected '", words.row, "', but found ", table.size(), " fields");
    } else if (table.size() != width) {
      source.Fail(table.line(), "this edge has ", width == 3 ? "no" : "a",
                  " weight, unlike the one on line ", matrix.entries[0].line,
                  "; give a weight to all edges or to none");
    } else {
      matrix.entries.push_back({table.Index(0, words.index, 1, matrix.size),
                                table.Index(1, words.index, 1, matrix.size),
                                width == 3 ? table.Number(2) : 1, table.line()});
    }
  }
  if (words.values_optional && width == 2) DoubtCountLine(source, matrix, declared);
  return source.ok() ? std::move(matrix) : SparseMatrix{};
}

// A full matrix read as a triangle would double every product.
void RefuseBothTriangles(Source& source, const SparseMatrix& matrix) {
  absl::flat_hash_map<std::pair<int32_t, int32_t>, int64_t> lower_lines;
  for (const MatrixEntry& entry : matrix.entries) {
    if (entry.row > entry.column) lower_lines.try_emplace({entry.row, entry.column}, entry.line);
  }
  for (const MatrixEntry& entry : matrix.entries) {
    const auto mirror = lower_lines.find({entry.column, entry.row});
    if (mirror == lower_lines.end()) continue;
    source.Fail(
        std::max(entry.line, mirror->second), "this entry mirrors the one on line ",
        std::min(entry.line, mirror->second),
        "; list one triangle of Q, whose entries count twice, or for entries that count once "
        "pass --format=bq");
    return;
  }
}

}  // namespace

Problem ParseGraph(Source& source) {
  constexpr MatrixWords kWords = {
      "vertices edges", "vertex vertex weight", "vertex", "vertices", "edges", true};
  Table table(source);
  return MatrixProblem(source, ReadMatrix(source, table, kWords), Meaning::kEdge);
}

Problem ParseQubo(Source& source) {
  Table table(source);
  SparseMatrix matrix = ReadMatrix(source, table, kQuboWords);
  RefuseBothTriangles(source, matrix);
  return MatrixProblem(source, std::move(matrix), Meaning::kTriangle);
}

Problem ParseBq(Source& source) {
  Table table(source);
  return MatrixProblem(source, ReadMatrix(source, table, kQuboWords), Meaning::kTerm);
}

// Spins with a positive coupling like to agree, so the energy is minus the sum of J s t.
Problem ParseSpinGlass(Source& source) {
  constexpr MatrixWords kWords = {"spins couplings", "spin spin coupling", "spin", "spins",
                                  "couplings"};
  Table table(source);
  SparseMatrix matrix = ReadMatrix(source, table, kWords);
  for (MatrixEntry& entry : matrix.entries) {
    if (entry.row == entry.column) {
      source.Fail(entry.line, "a spin is coupled to itself; for a field, write dimod's COO");
    }
    entry.value = -entry.value;
  }
  return MatrixProblem(source, std::move(matrix), Meaning::kSpinTerm);
}

// OR-Library's files: the number of problems, and then each as a QUBO to maximise.
Problem ParseBqp(Source& source) {
  Table table(source);
  if (!table.ReadHeader(1, "problems")) return {};
  const int64_t count = table.Count(0, "problems", 1, kMaxInstances);
  const int instance = source.options().instance;
  if (instance > count || (instance == 0 && count > 1)) {
    source.Fail(table.line(), "this OR-Library file holds ", count,
                " problems; choose one with --instance, from 1 to ", count);
  }
  SparseMatrix chosen;
  for (int k = 1; k <= count && source.ok(); ++k) {
    SparseMatrix matrix = ReadMatrix(source, table, kQuboWords, /*last=*/k == count);
    if (k == std::max(instance, 1)) chosen = std::move(matrix);
  }
  RefuseBothTriangles(source, chosen);
  Problem problem = MatrixProblem(source, std::move(chosen), Meaning::kTriangle);
  problem.maximize = true;
  return problem;
}

}  // namespace cornercut::formats
