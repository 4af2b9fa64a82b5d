#include "client/formats/cells.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/formats/lexer.h"
#include "client/formats/source.h"

namespace cornercut::formats {
namespace {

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

// Of NetworkX's data. NumPy 2 prints a number as np.float64(2.0).
absl::string_view WeightIn(absl::string_view data) {
  constexpr absl::string_view kKey = "'weight':";
  if (!absl::StrContains(data, kKey)) return "";
  data.remove_prefix(data.find(kKey) + kKey.size());
  data = absl::StripAsciiWhitespace(data.substr(0, data.find_first_of(",}")));
  if (absl::StartsWith(data, "np.") && absl::ConsumeSuffix(&data, ")")) {
    data.remove_prefix(data.find('(') + 1);
  }
  return data;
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

// A tuple, such as NetworkX's (0, 1), holds separators.
size_t Cells::CellLength(absl::string_view line) const {
  const bool has_tuples = lines_.text()[0] == '(';
  int depth = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    if (has_tuples) depth += (line[i] == '(') - (line[i] == ')');
    if (depth > 0) continue;
    if (line[i] == separator_ || (separator_ == ' ' && absl::ascii_isspace(line[i]))) return i;
  }
  return line.size();
}

void Cells::SplitAtSeparators(absl::string_view line) {
  while (!line.empty() && row_.cells.size() < most_) {
    while (absl::ConsumePrefix(&line, " ") ||
           (separator_ != '\t' && absl::ConsumePrefix(&line, "\t"))) {
    }
    const bool quoted = absl::StartsWith(line, "\"");
    if (quoted) row_.cells.push_back(TakeQuoted(line));
    const size_t end = CellLength(line);
    const absl::string_view rest = absl::StripAsciiWhitespace(line.substr(0, end));
    if (!quoted) row_.cells.push_back(rest);
    row_.bad_quote |= quoted && !rest.empty();
    line.remove_prefix(std::min(end + 1, line.size()));
  }
}

void Cells::SplitAtSpaces(absl::string_view line) {
  while (absl::ConsumeSuffix(&line, ",")) {
  }
  for (SkipBlank(line); !line.empty() && row_.cells.size() < most_; SkipBlank(line)) {
    if (row_.cells.size() >= 2 && IsCommentLine(line)) return;
    if (line[0] == '"') {
      row_.cells.push_back(TakeQuoted(line));
    } else {
      row_.cells.push_back(line.substr(0, CellLength(line)));
      line.remove_prefix(row_.cells.back().size());
    }
  }
}

void Cells::Split(absl::string_view line) {
  const size_t brace = !absl::EndsWith(line, "}") ? line.npos
                       : absl::EndsWith(line, "{}") && !absl::StrContains(line, "{'")
                           ? line.size() - 2
                           : line.find("{'");
  const absl::string_view ends = line.substr(0, brace);
  if (separator_ == ' ') {
    SplitAtSpaces(ends);
  } else {
    SplitAtSeparators(ends);
  }
  row_.has_data = brace != line.npos;
  row_.other_numbers = false;
  if (!row_.has_data) return;
  while (!row_.cells.empty() && row_.cells.back().empty()) row_.cells.pop_back();
  // With one cell so far, the separator is another.
  if (row_.cells.size() < 2) return;
  const absl::string_view weight = WeightIn(line.substr(brace));
  row_.other_numbers = weight.empty() && line.find_first_of("0123456789", brace) != line.npos;
  row_.cells.push_back(weight.empty() ? "1" : weight);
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
    Split(separator_ == '\t' ? lines_.whole() : text);
    while (!row_.cells.empty() && row_.cells.back().empty()) row_.cells.pop_back();
    if (!row_.cells.empty()) return true;
  }
  return false;
}

double CellNumbers::Read(Source& source, int64_t line, absl::string_view cell) {
  const size_t comma = cell.find(',');
  has_point_ |= absl::StrContains(cell, '.');
  if (comma == cell.npos) return source.Number(line, cell);
  std::string pointed(cell);
  pointed[comma] = '.';
  if (!ParseNumber(pointed)) return source.Number(line, cell);
  if (first_line_ == 0) first_line_ = line;
  if (first_.empty()) first_ = cell;
  const absl::string_view whole =
      cell.substr(0, comma).substr(absl::ascii_isdigit(cell[0]) ? 0 : std::min<size_t>(comma, 1));
  settled_ |= cell.size() - comma != 4 || whole.empty() || whole.size() > 3 || whole[0] == '0';
  return source.Number(line, pointed);
}

void CellNumbers::Finish(Source& source) const {
  if (first_line_ == 0 || (settled_ && !has_point_)) return;
  source.Fail(first_line_, "the comma in ", Quote(first_),
              " could part decimals or thousands; use a decimal point and no thousands separator");
}

std::string CellText(absl::string_view cell) { return absl::StrReplaceAll(cell, {{"\"\"", "\""}}); }

bool IsNumeric(absl::string_view cell) {
  return cell.find_first_of("0123456789") != cell.npos &&
         cell.find_first_not_of("0123456789+-.,eE") == cell.npos && cell[0] != 'e' &&
         cell[0] != 'E';
}

bool HasNumber(const CellRow& row) { return std::ranges::any_of(row.cells, IsNumeric); }

bool CountsRows(CellRows rows, size_t column) {
  const int first = rows[0][column] == "0" ? 0 : 1;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (ParseNumber(rows[i][column]) != first + i) return false;
  }
  return true;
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
