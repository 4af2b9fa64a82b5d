// Graphs of the DIMACS challenges: "p edge n m", then m lines "e u v", numbered from 1.

#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "client/formats/formats.h"
#include "client/formats/matrix_entries.h"
#include "client/formats/table.h"

namespace cornercut::formats {

Problem ParseDimacs(Source& source) {
  Table table(source);
  const std::string kind = table.FindProblemLine();
  if (kind.empty()) {
    source.Fail(table.line(), "expected the line 'p edge vertices edges' of a DIMACS graph");
  } else if (kind != "edge" && kind != "edges" && kind != "col" && kind != "clq") {
    source.Fail(table.line(), "a DIMACS problem of the kind ", Quote(kind),
                " is not supported, only a graph: 'p edge vertices edges'");
  }
  if (!source.ok()) return {};
  SparseMatrix graph = {table.Count(2, "vertices", 1, kMaxVariables), table.line(), {}};
  const int64_t declared = table.Count(3, "edges", 0, kMaxMatrixEntries);
  size_t width = 0;
  bool has_vertex_values = false;
  while (table.NextRow()) {
    if (absl::EqualsIgnoreCase(table.field(0), "n")) {
      if (!has_vertex_values) source.Warn(table.line(), "a vertex's value counts nothing in a cut");
      has_vertex_values = true;
      continue;
    }
    if (width == 0) width = table.size();
    if (!absl::EqualsIgnoreCase(table.field(0), "e") || table.size() < 3 || table.size() > 4) {
      source.Fail(table.line(), "expected 'e vertex vertex', perhaps with a weight");
    } else if (table.size() != width) {
      source.Fail(table.line(), "give a weight to all edges or to none");
    } else if (source.CheckLimit(table.line(), graph.entries.size() + 1, kMaxMatrixEntries,
                                 "edges")) {
      graph.entries.push_back({table.Index(1, "vertex", 1, graph.size),
                               table.Index(2, "vertex", 1, graph.size),
                               width == 4 ? table.Number(3) : 1, table.line()});
    }
  }
  // Of the files that list both directions, some count each and some count a pair.
  const int64_t listed = std::ssize(graph.entries);
  if (source.ok() && IsMirrored(graph)) {
    DropMirrorImages(graph);
    source.Warn(graph.header_line, "every edge is listed in both directions, and counts once");
  }
  if (declared != listed && declared != std::ssize(graph.entries)) {
    source.Fail(graph.header_line, "the header declares ", declared, " edges, but the file has ",
                listed);
  }
  return MatrixProblem(source, std::move(graph), Meaning::kEdge);
}

}  // namespace cornercut::formats
