#include "client/formats/table.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/column_names.h"
#include "client/formats/limits.h"
#include "client/formats/symbols.h"

namespace cornercut::formats {
namespace {

bool IsNumber(absl::string_view word) { return ParseNumber(word).has_value(); }

bool IsGap(char c) { return absl::ascii_isspace(c) || c == '"'; }

absl::string_view WithoutComment(absl::string_view line) {
  for (size_t i = 0; i < line.size(); ++i) {
    // "5%" and "#N/A" inside a row are bad values, not comments.
    const bool spaced = i == 0 || absl::ascii_isspace(line[i - 1]);
    const bool hash = line[i] == '#' && (i == 0 || !absl::StartsWith(line.substr(i), "#N/A"));
    if (spaced && (hash || line[i] == '%' || absl::StartsWith(line.substr(i), "//"))) {
      return line.substr(0, i);
    }
  }
  const bool marked = line.size() > 1 && absl::StrContains("cC*!\\", line[0]) && IsGap(line[1]);
  return marked ? "" : line;
}

// In "1 2 0,5" and "1;2;0,5" the comma is part of a number, which is refused.
bool CommasSeparate(absl::string_view line) {
  if (!absl::StrContains(line, ',') || absl::StrContains(line, ';')) return false;
  char previous = ',';
  bool gap = false;
  for (const char c : line) {
    if (IsGap(c)) {
      gap = true;
      continue;
    }
    if (gap && previous != ',' && c != ',') return false;
    previous = c;
    gap = false;
  }
  return true;
}

bool NamesAnEdge(const std::vector<absl::string_view>& title) {
  return std::adjacent_find(title.begin(), title.end(), NameEnds) != title.end();
}

}  // namespace

// An empty cell between two others is kept, so that no column shifts.
void Table::Split(absl::string_view line) {
  while (absl::EndsWith(line, ",")) line.remove_suffix(1);
  const char separator = CommasSeparate(line) ? ',' : ';';
  fields_.clear();
  int separators = 0;
  // No format has longer rows, and one more field is enough to refuse this one.
  for (size_t i = 0; i < line.size() && fields_.size() <= kMaxDimension;) {
    if (IsGap(line[i]) || line[i] == separator) {
      separators += line[i++] == separator;
      continue;
    }
    if (separators > 1 && !fields_.empty()) fields_.emplace_back();
    separators = 0;
    const size_t start = i;
    while (i < line.size() && !IsGap(line[i]) && line[i] != separator) ++i;
    fields_.push_back(line.substr(start, i - start));
  }
}

bool Table::NextLine() {
  while (source_.ok() && lines_.Next()) {
    line_ = lines_.number();
    if (lines_.text()[0] == '#' || lines_.text()[0] == '%') continue;
    Split(WithoutComment(lines_.text()));
    if (!fields_.empty()) return true;
  }
  return false;
}

bool Table::FindHeader(const char* layout) {
  std::vector<absl::string_view> title;
  for (; NextLine(); title = fields_) {
    // Zimpl can mark its count line so.
    if (fields_.size() == 3 && fields_[0] == "p") fields_.erase(fields_.begin());
    const size_t numbers = std::ranges::find_if_not(fields_, IsNumber) - fields_.begin();
    if (numbers < 2 && numbers < fields_.size()) continue;
    for (size_t i = numbers; i < fields_.size(); ++i) {
      // A word may follow, but not a number that is badly written.
      if (fields_[i].empty() || absl::ascii_isdigit(fields_[i][0])) Number(numbers);
    }
    fields_.resize(numbers);
    header_line_ = line_;
    rows_ = 0;
    // A spreadsheet's row numbers may have no name.
    header_is_an_edge_ =
        (title.size() == numbers || title.size() + 1 == numbers) && NamesAnEdge(title);
    return source_.ok();
  }
  source_.Fail(line_, "the file ends before ", layout);
  return false;
}

std::string Table::FindProblemLine() {
  constexpr int kMostLines = 1000;
  for (int count = 0; count < kMostLines && NextLine(); ++count) {
    if (fields_.size() >= 2 && IsNumber(fields_[0]) && IsNumber(fields_[1])) break;
    if (fields_.size() >= 4 && absl::EqualsIgnoreCase(fields_[0], "p") && !IsNumber(fields_[1]) &&
        IsNumber(fields_[3])) {
      header_line_ = line_;
      return absl::AsciiStrToLower(fields_[1]);
    }
  }
  return "";
}

bool Table::ReadHeader(size_t size, const char* layout) {
  if (!FindHeader(absl::StrCat("its header '", layout, "'").c_str())) return false;
  if (header_is_an_edge_) {
    source_.Fail(line_, "the entries start with no count line above them; add the header '", layout,
                 "', or for an edge list pass --format=edges");
  } else if (fields_.size() != size) {
    source_.Fail(line_, "expected the header '", layout, "', which has ", size,
                 " numbers, but found ", fields_.size());
  }
  return source_.ok();
}

bool Table::NextRow() {
  while (NextLine()) {
    if (absl::ascii_isdigit(fields_[0][0]) ||
        (SymbolLength(fields_[0]) > 0 && absl::ascii_isdigit(fields_[0].back())) ||
        std::ranges::any_of(fields_, IsNumber)) {
      ++rows_;
      return true;
    }
  }
  return false;
}

bool Table::NextDeclaredRow(int64_t declared, const char* what) {
  const bool found = NextRow();
  if (found && rows_ > declared) {
    source_.Fail(line_, "more ", what, " than the ", declared, " that the header on line ",
                 header_line_, " declares");
  } else if (!found && rows_ < declared) {
    source_.Fail(header_line_, "the header declares ", declared, " ", what, ", but the file has ",
                 rows_);
  }
  return found && source_.ok();
}

void AddNumberedVariables(int64_t count, Problem& problem) {
  problem.variables.resize(count);
  for (int64_t i = 0; i < count; ++i) problem.variables[i].name = absl::StrCat("x", i + 1);
}

}  // namespace cornercut::formats
