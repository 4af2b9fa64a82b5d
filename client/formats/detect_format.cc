#include "client/formats/detect_format.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/edge_layout.h"
#include "client/formats/formats.h"
#include "client/formats/lines.h"
#include "client/formats/lp_dialect.h"
#include "client/formats/matrix_entries.h"
#include "client/formats/objective_comments.h"
#include "client/formats/table.h"

namespace cornercut::formats {
namespace {

// A list with no count line may be huge, and its start tells enough.
constexpr int64_t kRowsThatTell = 100'000;
// An edge does not by chance end at the number of so many rows.
constexpr int64_t kNoCoincidence = 10;

// Of the formats that say what they are near their top. Empty for any other.
std::string FormatByMark(absl::string_view text) {
  if (LooksLikeMatrixMarket(text)) return "mtx";
  if (DialectOf(text).written && !AlgebraicFormat(text).empty()) return "lp";
  if (LooksLikeMps(text)) return "mps";
  if (LooksLikeQplib(text)) return "qplib";
  Source scratch(text, "");
  Table table(scratch);
  const std::string kind = table.FindProblemLine();
  if (kind == "qubo" && table.size() > 4) return "qbsolv";
  return !kind.empty() && ParseNumber(table.field(2)) ? "dimacs" : "";
}

bool HoldsAlgebra(absl::string_view cell) { return cell.find_first_of("=:*+") != cell.npos; }

// Whether the current row, "n m", is a count line rather than the first of the edges
// with no weight below it. One that is nearly right counts, so that its file is refused.
bool IsCountLine(Table table) {
  const double vertices = ParseNumber(table.field(0)).value_or(0);
  const double edges = ParseNumber(table.field(1)).value_or(0);
  int64_t rows = 0;
  int64_t beyond = 0;
  for (; rows < kRowsThatTell && table.NextRow(); ++rows) {
    if (table.size() != 2) return vertices != 0;
    for (const size_t end : {0, 1})
      beyond += !(ParseNumber(table.field(end)).value_or(kInfinity) <= vertices);
  }
  if (vertices == 0) return rows == 0;
  if (rows == edges) return beyond < 2 || rows >= kNoCoincidence;
  return beyond == 0 && (edges > vertices || edges > rows);
}

bool IsOnDiagonal(const Table& table, double first) {
  if (table.size() != 3) return false;
  const std::optional<double> row = ParseNumber(table.field(0));
  return row && *row >= first && row == ParseNumber(table.field(1));
}

// A graph and a QUBO share one layout. A QUBO nearly always has a diagonal, so
// a file without one is a graph. With one it could be either.
std::string FormatOfCountedEntries(Source& source, Table& table) {
  if (!(ParseNumber(table.field(1)) <= kMaxMatrixEntries)) return "graph";
  while (source.ok() && table.NextRow() && table.size() == 3) {
    if (IsOnDiagonal(table, 1)) {
      source.Fail(table.line(),
                  "this could be a QUBO's diagonal entry or a graph's loop; "
                  "pass --format=qubo or --format=graph, or --format=bq if each entry counts once");
    }
  }
  return "graph";
}

// So do an edge list and dimod's COO.
std::string FormatOfUncountedEntries(Source& source, Table& table) {
  const std::optional<double> count = ParseNumber(table.field(1));
  int64_t rows = 0;
  bool could_be_a_vertex = false;
  do {
    if (IsOnDiagonal(table, 0)) {
      source.Fail(table.line(), "this could be a linear term of dimod's COO or a graph's loop; ",
                  "pass --format=coo-binary, --format=coo-spin or --format=edges");
    }
    could_be_a_vertex |= rows > 0 && table.size() == 3 &&
                         (ParseNumber(table.field(0)) >= count.value_or(0) - 1 ||
                          ParseNumber(table.field(1)) >= count.value_or(0) - 1);
  } while (table.NextRow() && ++rows < kRowsThatTell);
  // A count line with a third number gets its file refused.
  return rows >= kNoCoincidence && count == rows && !could_be_a_vertex ? "graph" : "edges";
}

// Of a file whose first line of numbers, the current one, may hold a size or a number of
// problems. Empty if it does not.
std::string FormatAfterOneNumber(Source& source, Table table) {
  const bool alone = table.size() == 1;
  const int64_t line = table.line();
  const double size = ParseNumber(table.field(0)).value_or(0);
  std::vector<size_t> widths;
  double numbers = 0;
  while (numbers <= 2 * size * size && table.NextRow()) {
    if (widths.size() < 2) widths.push_back(table.size());
    if (!alone && widths[0] <= 3) return "";
    numbers += table.size();
  }
  if (alone && widths.size() == 1 && table.NextRow()) widths.push_back(table.size());
  if (widths == std::vector<size_t>{2, 3}) return "bqp";
  if (size > 1 && numbers == 2 * size * size) return "qaplib";
  if (alone) {
    source.Fail(line, "after a lone number n, expected n rows of a dense matrix, QAPLIB's two ",
                "matrices of size n, or OR-Library's n problems; --format=matrix, --format=qaplib ",
                "or --format=bqp says what is amiss");
  }
  return "";
}

// `table` is at the first line that starts with two numbers.
std::string FormatOfNumbers(Source& source, Table& table, const EdgeLayout& layout) {
  if (table.size() == 3 && LooksLikeCoo(source.text())) return "coo";
  if (std::string format = table.size() < 4 ? FormatAfterOneNumber(source, table) : "";
      !format.empty()) {
    return format;
  }
  // pandas numbers its rows from 0, and no design has 0 vectors.
  if (table.size() == 4 && table.field(0) != "0") return "design";
  if (table.size() <= 2 && HasQuboComment(source.text())) return "qubo";
  if (table.size() == 3 && !layout.has_header) return FormatOfUncountedEntries(source, table);
  // Words that follow the two numbers, in every row, are more columns.
  if (table.size() >= 3 || (layout.regular && layout.width > 2 && layout.top.line == table.line() &&
                            !(layout.weight && !ParseNumber(layout.top[*layout.weight])))) {
    return "edges";
  }
  if (table.size() < 2) return "graph";
  return IsCountLine(table) ? FormatOfCountedEntries(source, table) : "edges";
}

}  // namespace

std::string FormatByContent(Source& source) {
  const absl::string_view text = source.text();
  // The first lines tell most, so a long file need not be searched.
  Lines lines(text);
  lines.Next();
  const absl::string_view top = lines.onward().substr(0, 5 << 20);
  if (std::string format = JsonFormat(text); !format.empty()) return format;
  if (std::string format = FormatByMark(top); !format.empty()) return format;
  EdgeLayout layout = FindEdgeLayout(top);
  if (layout.top.has_data) return "edges";
  if (std::string format = LooksLikeCoo(top) ? "" : DenseFormat(source, layout); !format.empty()) {
    return format;
  }
  const bool is_table = layout.regular && std::ranges::none_of(layout.top.cells, HoldsAlgebra);
  const bool has_labels = is_table && layout.separator != ' ' && !layout.has_header &&
                          !ParseNumber(layout.top[layout.tail]);

  Source scratch(top, "");
  Table table(scratch);
  const bool has_numbers = table.FindHeader("");
  const bool has_names = layout.named && (layout.starts_whole || !has_numbers) &&
                         (layout.separator != ' ' || layout.regular);
  if ((has_names || has_labels) && !(has_numbers && table.line() < layout.top.line)) return "edges";

  // Two unsigned numbers in a row are never algebra, whatever the titles above say.
  const bool has_header =
      has_numbers && table.size() >= 2 && absl::ascii_isdigit(table.field(1)[0]);
  if (!has_header && !(is_table && layout.separator != ' ')) {
    if (LooksLikeOpb(is_table ? top : text)) return "opb";
    if (std::string format = AlgebraicFormat(is_table ? top : text); !format.empty()) {
      return format;
    }
  }
  if (!has_numbers && is_table) return "edges";
  Table numbers(source);
  if (!numbers.FindHeader("any sign of a known format; name it with --format")) return "";
  layout.top.line += lines.number() - 1;
  return FormatOfNumbers(source, numbers, layout);
}

}  // namespace cornercut::formats
