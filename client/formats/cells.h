// Splits the lines of a spreadsheet's file into cells, which may hold any text.

#ifndef CORNERCUT_CLIENT_FORMATS_CELLS_H_
#define CORNERCUT_CLIENT_FORMATS_CELLS_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/formats/lines.h"
#include "client/formats/source.h"

namespace cornercut::formats {

struct CellRow {
  int64_t line = 0;
  // Without their quotes and the spaces around them, and without empty ones at the
  // end. A quote within quotes is still doubled.
  std::vector<absl::string_view> cells;
  // A quote does not close on this line, or text follows it.
  bool bad_quote = false;
  // It starts as a comment does, but is too much like a row to be skipped.
  bool marked = false;
  // It ends in NetworkX's data, such as {'weight': 3}, whose weight is then its last cell.
  bool has_data = false;
  // That data has numbers, but no weight.
  bool other_numbers = false;

  // Empty past the end.
  absl::string_view operator[](size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }
};

using CellRows = std::span<const CellRow>;

class Cells {
 public:
  // A space as `separator` stands for any run of spaces and tabs. Rows are cut off
  // after `most` cells.
  Cells(absl::string_view text, char separator, size_t most = 100)
      : lines_(text), separator_(separator), most_(most) {}

  // Moves to the next row that has a cell and is no comment.
  bool Next();
  const CellRow& row() const { return row_; }

 private:
  void Split(absl::string_view line);
  size_t CellLength(absl::string_view line) const;
  void SplitAtSeparators(absl::string_view line);
  void SplitAtSpaces(absl::string_view line);
  absl::string_view TakeQuoted(absl::string_view& line);

  Lines lines_;
  char separator_;
  size_t most_;
  CellRow row_;
};

// Takes a decimal comma, if the cells as a whole leave no doubt that it is one.
class CellNumbers {
 public:
  double Read(Source& source, int64_t line, absl::string_view cell);
  // Fails if they do leave doubt.
  void Finish(Source& source) const;

 private:
  int64_t first_line_ = 0;
  absl::string_view first_;
  bool settled_ = false;
  bool has_point_ = false;
};

// Of a cell whose quotes are still doubled.
std::string CellText(absl::string_view cell);

// Also for a number with a decimal comma.
bool IsNumeric(absl::string_view cell);
bool HasNumber(const CellRow& row);

// Whether the column numbers the rows, from 0 or from 1.
bool CountsRows(CellRows rows, size_t column);

// The first rows, which are enough to tell a file's layout.
std::vector<CellRow> SampleRows(absl::string_view text, char separator);

// A tab, a semicolon or a comma if one parts most of the first rows, and otherwise a space.
char FindSeparator(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_CELLS_H_
