// A square matrix in the MatrixMarket format.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/formats.h"
#include "client/formats/lines.h"
#include "client/formats/matrix_entries.h"
#include "client/formats/table.h"

namespace cornercut::formats {
namespace {

struct Banner {
  bool dense = false;
  bool has_values = false;
  bool symmetric = false;
};

// Moves to the line "%%MatrixMarket matrix coordinate real general". Some files have one %.
bool FindBanner(Lines& lines) {
  constexpr int kMostLines = 10;
  for (int count = 0; count < kMostLines && lines.Next(); ++count) {
    if (absl::StartsWithIgnoreCase(lines.text(), "%%MatrixMarket") ||
        absl::StartsWithIgnoreCase(lines.text(), "%MatrixMarket")) {
      return true;
    }
  }
  return false;
}

Banner ReadBanner(Source& source) {
  Lines lines(source.text());
  if (!FindBanner(lines)) source.Fail(1, "expected a line that starts with %%MatrixMarket");
  absl::string_view rest = lines.text();
  TakeWord(rest);
  const auto take = [&](const std::vector<absl::string_view>& supported) {
    std::string word = absl::AsciiStrToLower(TakeWord(rest));
    if (std::ranges::find(supported, word) == supported.end()) {
      source.Fail(lines.number(), "MatrixMarket's ", Quote(word),
                  " is not supported: the matrix must be real, integer or pattern, and "
                  "symmetric or general");
    }
    return word;
  };
  take({"matrix"});
  Banner banner;
  banner.dense = take({"coordinate", "array"}) == "array";
  banner.has_values =
      take({"real", "double", "integer", "unsigned-integer", "pattern"}) != "pattern";
  banner.symmetric = take({"symmetric", "general"}) == "symmetric";
  return banner;
}

void ReadCoordinates(Source& source, Table& table, bool has_values, SparseMatrix& graph) {
  const int64_t declared = table.Count(2, "entries", 0, kMaxMatrixEntries);
  while (table.NextDeclaredRow(declared, "entries")) {
    if (table.size() != (has_values ? 3 : 2)) {
      return source.Fail(table.line(), "expected 'row column", has_values ? " value" : "",
                         "', but found ", table.size(), " fields");
    }
    graph.entries.push_back({table.Index(0, "row", 1, graph.size),
                             table.Index(1, "column", 1, graph.size),
                             has_values ? table.Number(2) : 1, table.line()});
  }
}

// Column by column, and of a symmetric matrix from the diagonal down.
void ReadArray(Source& source, Table& table, bool symmetric, SparseMatrix& graph) {
  const int64_t size = graph.size;
  const int64_t declared = symmetric ? size * (size + 1) / 2 : size * size;
  source.CheckLimit(table.line(), declared, kMaxMatrixEntries, "entries");
  for (int32_t row = 0, column = 0; table.NextDeclaredRow(declared, "entries");) {
    if (table.size() != 1) source.Fail(table.line(), "expected one value to a line");
    if (const double value = table.Number(0); value != 0) {
      graph.entries.push_back({row, column, value, table.line()});
    }
    if (++row < size) continue;
    ++column;
    row = symmetric ? column : 0;
  }
}

}  // namespace

bool LooksLikeMatrixMarket(absl::string_view text) {
  Lines lines(text);
  return FindBanner(lines);
}

SparseMatrix ReadMatrixMarket(Source& source) {
  const Banner banner = ReadBanner(source);
  Table table(source);
  if (!table.ReadHeader(banner.dense ? 2 : 3,
                        banner.dense ? "rows columns" : "rows columns entries")) {
    return {};
  }
  SparseMatrix graph = {table.Count(0, "rows", 1, kMaxVariables), table.line(), {}};
  if (table.Count(1, "columns", 1, kMaxVariables) != graph.size) {
    source.Fail(table.line(), "this MatrixMarket matrix is not square");
  }
  if (banner.dense) {
    ReadArray(source, table, banner.symmetric, graph);
  } else {
    ReadCoordinates(source, table, banner.has_values, graph);
  }
  // Some files that are called symmetric hold both triangles.
  if (banner.symmetric && !IsMirrored(graph)) {
    for (size_t k = graph.entries.size(); k-- > 0;) {
      const auto [row, column, value, line] = graph.entries[k];
      if (row != column) graph.entries.push_back({column, row, value, line});
    }
  }
  return graph;
}

}  // namespace cornercut::formats
