#include "client/formats/cells.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/formats/lexer.h"
#include "client/formats/source.h"

namespace cornercut::formats {
namespace {

constexpr size_t kMostCells = 100;

// As in "1 2<tab>5", or in "a b 0,5" with its decimal comma.
bool HidesAColumn(const CellRow& row) {
  for (absl::string_view cell : row.cells) {
    const bool starts_numeric = ParseNumber(TakeWord(cell)).has_value();
    const absl::string_view second = TakeWord(cell);
    if (starts_numeric && ParseNumber(second)) return true;
    if (row.cells.size() == 2 && ParseNumber(TakeWord(cell)) && ParseNumber(row[1])) return true;
  }
  return false;
}

// As in "a,<tab>b,<tab>5", where the tabs only align the columns.
bool EndsCellsWithAnotherSeparator(const CellRow& row) {
  return std::all_of(row.cells.begin(), row.cells.end() - 1, [](absl::string_view cell) {
    return cell.empty() || cell.back() == ',' || cell.back() == ';';
  });
}

}  // namespace

// `line` starts with a quote.
absl::string_view Cells::TakeQuoted(absl::string_view& line) {
  size_t end = line.find('"', 1);
  while (end != line.npos && end + 1 < line.size() && line[end + 1] == '"') {
    end = line.find('"', end + 2);
  }
  row_.bad_quote |= end == line.npos;
  const absl::string_view cell = line.substr(1, end - 1);
  line.remove_prefix(std::min(cell.size() + 2, line.size()));
  return cell;
}

void Cells::SplitAtSeparators(absl::string_view line) {
  while (!line.empty() && row_.cells.size() < kMostCells) {
    while (absl::ConsumePrefix(&line, " ") ||
           (separator_ != '\t' && absl::ConsumePrefix(&line, "\t"))) {
    }
    const bool quoted = absl::StartsWith(line, "\"");
    if (quoted) row_.cells.push_back(TakeQuoted(line));
    const size_t end = std::min(line.find(separator_), line.size());
    const absl::string_view rest = absl::StripAsciiWhitespace(line.substr(0, end));
    if (!quoted) row_.cells.push_back(rest);
    row_.bad_quote |= quoted && !rest.empty();
    line.remove_prefix(std::min(end + 1, line.size()));
  }
}

// NetworkX ends each line with the edge's data, such as {'weight': 3}.
void Cells::SplitAtSpaces(absl::string_view line) {
  while (absl::ConsumeSuffix(&line, ",")) {
  }
  for (SkipBlank(line); !line.empty() && row_.cells.size() < kMostCells; SkipBlank(line)) {
    if (row_.cells.size() >= 2 && IsCommentLine(line)) return;
    if (row_.cells.size() == 2 && line[0] == '{' && line.back() == '}') {
      constexpr absl::string_view kKey = "'weight':";
      const size_t key = line.find(kKey);
      absl::string_view weight = key == line.npos ? "1" : line.substr(key + kKey.size());
      weight = weight.substr(0, weight.find_first_of(",}"));
      return row_.cells.push_back(absl::StripAsciiWhitespace(weight));
    }
    row_.cells.push_back(line[0] == '"' ? TakeQuoted(line) : TakeWord(line));
  }
}

bool Cells::Next() {
  while (lines_.Next()) {
    const absl::string_view text = lines_.text();
    if (text.size() <= 5 && absl::StartsWithIgnoreCase(text, "sep=")) continue;
    row_.marked = IsCommentLine(text);
    if (row_.marked && (separator_ == ' ' || !absl::StrContains(text, separator_) ||
                        !(absl::ascii_isalnum(text[1]) || text[1] == separator_))) {
      continue;
    }
    row_.line = lines_.number();
    row_.bad_quote = false;
    row_.cells.clear();
    if (separator_ == ' ') {
      SplitAtSpaces(text);
    } else {
      SplitAtSeparators(separator_ == '\t' ? lines_.whole() : text);
    }
    while (!row_.cells.empty() && row_.cells.back().empty()) row_.cells.pop_back();
    if (!row_.cells.empty()) return true;
  }
  return false;
}

std::vector<CellRow> SampleRows(absl::string_view text, char separator) {
  constexpr size_t kMostRows = 50;
  constexpr size_t kMostBytes = 4 << 20;
  if (text.size() > kMostBytes) text = text.substr(0, text.rfind('\n', kMostBytes) + 1);
  std::vector<CellRow> rows;
  for (Cells cells(text, separator); rows.size() < kMostRows && cells.Next();) {
    rows.push_back(cells.row());
  }
  return rows;
}

char FindSeparator(absl::string_view text) {
  for (const char separator : {'\t', ';', ','}) {
    const std::vector<CellRow> rows = SampleRows(text, separator);
    const size_t parted = std::ranges::count_if(rows, [](const CellRow& row) {
      return row.cells.size() - std::ranges::count(row.cells, "") >= 2 && !HidesAColumn(row) &&
             !EndsCellsWithAnotherSeparator(row);
    });
    if (parted > 0 && 2 * parted >= rows.size()) return separator;
  }
  return ' ';
}

}  // namespace cornercut::formats
