// D-Wave's two formats, qbsolv and dimod's COO: entries "i j value", numbered from 0,
// each of which is one term of a sum to minimise.

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/formats.h"
#include "client/formats/lines.h"
#include "client/formats/matrix_entries.h"
#include "client/formats/table.h"

namespace cornercut::formats {
namespace {

struct Vartype {
  int64_t line = 0;
  // In upper case.
  std::string name;
};

// From a comment such as "# vartype=SPIN" above the entries.
std::optional<Vartype> FindVartype(absl::string_view text) {
  constexpr int kMostLines = 100;
  Lines lines(text);
  for (int count = 0; count < kMostLines && lines.Next(); ++count) {
    if (lines.text()[0] != '#') continue;
    const std::string comment =
        absl::AsciiStrToUpper(absl::StripAsciiWhitespace(lines.text().substr(1)).substr(0, 200));
    const size_t key = comment.find("VARTYPE");
    const size_t sign = comment.find_first_not_of(" \t", key == comment.npos ? key : key + 7);
    if (sign == comment.npos || !absl::StrContains("=:", comment[sign])) continue;
    absl::string_view value = absl::string_view{comment}.substr(sign + 1);
    return Vartype{lines.number(), std::string{TakeWord(value)}};
  }
  return std::nullopt;
}

void AddEntry(Source& source, Table& table, int64_t count, SparseMatrix& matrix) {
  if (table.size() != 3) {
    return source.Fail(table.line(), "expected 'variable variable value', but found ", table.size(),
                       " fields");
  }
  matrix.entries.push_back({table.Index(0, "variable", 0, count),
                            table.Index(1, "variable", 0, count), table.Number(2), table.line()});
}

// Only the numbers that appear are variables, and they may be large.
void RenumberVariables(Source& source, SparseMatrix& matrix) {
  absl::flat_hash_map<int32_t, int32_t> positions;
  std::vector<int32_t> numbers;
  for (const MatrixEntry& entry : matrix.entries) {
    for (const int32_t number : {entry.row, entry.column}) {
      if (positions.try_emplace(number).second) numbers.push_back(number);
    }
    if (!source.CheckLimit(entry.line, numbers.size(), kMaxVariables, "variables")) return;
  }
  std::ranges::sort(numbers);
  for (const int32_t number : numbers) {
    positions[number] = matrix.size++;
    matrix.names.push_back(absl::StrCat("x", number));
  }
  for (MatrixEntry& entry : matrix.entries) {
    entry.row = positions[entry.row];
    entry.column = positions[entry.column];
  }
}

// `vartype` is empty if the file must give it.
Problem ParseCooAs(Source& source, std::string vartype) {
  if (const std::optional<Vartype> stated = FindVartype(source.text())) {
    if (vartype.empty() && (stated->name == "BINARY" || stated->name == "SPIN")) {
      vartype = stated->name;
    }
    if (stated->name != vartype) {
      source.Fail(stated->line, "the vartype ", Quote(stated->name), " is not ",
                  vartype.empty() ? "BINARY or SPIN" : "that of --format");
    }
  } else if (vartype.empty()) {
    source.Fail(1, "this COO file has no line '# vartype=BINARY' or '# vartype=SPIN'; ",
                "add it, or pass --format=coo-binary or --format=coo-spin");
  }
  Table table(source);
  SparseMatrix matrix;
  if (!CheckLineCount(source, "entries") || !table.FindHeader("its first entry")) return {};
  do {
    AddEntry(source, table, std::numeric_limits<int32_t>::max(), matrix);
  } while (source.CheckLimit(table.line(), matrix.entries.size(), kMaxMatrixEntries, "entries") &&
           table.NextRow());
  if (source.ok()) RenumberVariables(source, matrix);
  return MatrixProblem(source, std::move(matrix),
                       vartype == "SPIN" ? Meaning::kSpinTerm : Meaning::kTerm);
}

}  // namespace

bool LooksLikeCoo(absl::string_view text) { return FindVartype(text).has_value(); }

Problem ParseCoo(Source& source) { return ParseCooAs(source, ""); }
Problem ParseBinaryCoo(Source& source) { return ParseCooAs(source, "BINARY"); }
Problem ParseSpinCoo(Source& source) { return ParseCooAs(source, "SPIN"); }

Problem ParseQbsolv(Source& source) {
  Table table(source);
  if (table.FindProblemLine() != "qubo" || table.size() != 6) {
    source.Fail(table.line(),
                "expected qbsolv's line 'p qubo topology variables diagonals couplers'");
    return {};
  }
  SparseMatrix matrix = {table.Count(3, "variables", 1, kMaxVariables), table.line(), {}};
  const int64_t diagonals = table.Count(4, "diagonal entries", 0, kMaxMatrixEntries);
  const int64_t declared = diagonals + table.Count(5, "couplers", 0, kMaxMatrixEntries);
  source.CheckLimit(table.line(), declared, kMaxMatrixEntries, "entries");
  while (table.NextDeclaredRow(declared, "entries")) AddEntry(source, table, matrix.size, matrix);
  for (int64_t j = 0; j < matrix.size; ++j) matrix.names.push_back(absl::StrCat("x", j));
  return MatrixProblem(source, std::move(matrix), Meaning::kTerm);
}

}  // namespace cornercut::formats
