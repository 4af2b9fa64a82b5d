// A square matrix, as a table or in MatrixMarket's format: a QUBO's Q, or a graph's weights.

#include <algorithm>
#include <cmath>
#include <string>

#include "client/formats/column_names.h"
#include "client/formats/edge_layout.h"
#include "client/formats/formats.h"
#include "client/formats/square_table.h"

namespace cornercut::formats {
namespace {

SparseMatrix ReadSquareMatrix(Source& source) {
  return LooksLikeMatrixMarket(source.text()) ? ReadMatrixMarket(source)
                                              : SquareTable(source).Read();
}

// No vertex is numbered below 0 or with a fraction.
bool CouldBeEdges(CellRows rows, const EdgeLayout& layout) {
  const auto is_vertex = [](absl::string_view cell) {
    const double number = ParseNumber(cell).value_or(IsNumeric(cell) ? -1 : 0);
    return number >= 0 && number == std::floor(number);
  };
  return layout.error.empty() && std::ranges::all_of(rows, [&](const CellRow& row) {
           return is_vertex(row[layout.tail]) && is_vertex(row[layout.head]);
         });
}

}  // namespace

Problem ParseMatrix(Source& source) {
  return MatrixProblem(source, ReadSquareMatrix(source), Meaning::kTerm);
}

Problem ParseAdjacency(Source& source) {
  return AdjacencyProblem(source, ReadSquareMatrix(source));
}

Problem ParseMatrixMarket(Source& source) {
  return AdjacencyProblem(source, ReadMatrixMarket(source));
}

std::string DenseFormat(Source& source, const EdgeLayout& layout) {
  Source scratch(source.text(), "as a dense matrix");
  const SquareTable table(scratch);
  if (!scratch.ok()) {
    if (table.resembles_one() && !layout.error.empty()) source.Suspect(scratch.status().message());
    return "";
  }
  const CellRows rows = table.rows();
  const int64_t line = rows[0].line;
  const SparseMatrix matrix = table.Read();
  const bool symmetric = IsMirrored(matrix);
  const bool has_diagonal = std::ranges::any_of(matrix.entries, IsLoop);
  if (!table.declared()) {
    const bool edges = CouldBeEdges(rows, layout);
    const bool named = layout.named && layout.weight && WeightRank(layout.top[*layout.weight]) > 0;
    if (rows.size() < 2 || (named && (layout.width <= 4 || (edges && !symmetric)))) return "";
    // Three vectors of four numbers make a square with their header.
    const bool design = rows.size() == 4 && rows[0][0] == "3" && rows[0][1] == "4";
    if ((edges || design) && (!symmetric || rows.size() == 2)) {
      // Two rows tell little, unless their columns are named like x1 and x2.
      if (rows.size() > 2 || (layout.named && layout.top[layout.tail].back() == '1')) {
        source.Warn(line,
                    "this is not read as a square matrix; if it is one, pass --format=matrix");
      }
      source.Suspect("for a dense matrix, pass --format=matrix");
      return "";
    }
    if (edges && has_diagonal) {
      source.Fail(line, "this could be a dense matrix or an edge list; ",
                  "pass --format=matrix for x'Qx, or --format=edges");
    }
  }
  if (has_diagonal || !scratch.ok()) {
    source.Warn(line, "this matrix is read as Q in x'Qx; --format=matrix confirms that, and ",
                "--format=adjacency takes it for a graph");
    return "matrix";
  }
  // With such weights, the least x'Qx is plainly 0.
  if (!symmetric || std::ranges::any_of(matrix.entries,
                                        [](const MatrixEntry& entry) { return entry.value < 0; })) {
    source.Fail(line, "this dense matrix has no diagonal, so it could be a QUBO or a graph; ",
                "pass --format=matrix for x'Qx, or --format=adjacency for a cut");
  }
  source.Warn(line, "this matrix is read as the weights of a graph to cut; --format=adjacency ",
              "confirms that, and --format=matrix takes it for Q in x'Qx");
  return "adjacency";
}

}  // namespace cornercut::formats
