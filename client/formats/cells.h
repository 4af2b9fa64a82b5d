// Splits the lines of a spreadsheet's file into cells, which may hold any text.

#ifndef CORNERCUT_CLIENT_FORMATS_CELLS_H_
#define CORNERCUT_CLIENT_FORMATS_CELLS_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/formats/lines.h"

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

  // Empty past the end.
  absl::string_view operator[](size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }
};

class Cells {
 public:
  // A space as `separator` stands for any run of spaces and tabs.
  Cells(absl::string_view text, char separator) : lines_(text), separator_(separator) {}

  // Moves to the next row that has a cell and is no comment.
  bool Next();
  const CellRow& row() const { return row_; }

 private:
  void SplitAtSeparators(absl::string_view line);
  void SplitAtSpaces(absl::string_view line);
  absl::string_view TakeQuoted(absl::string_view& line);

  Lines lines_;
  char separator_;
  CellRow row_;
};

// The first rows, which are enough to tell a file's layout.
std::vector<CellRow> SampleRows(absl::string_view text, char separator);

// A tab, a semicolon or a comma if one parts most of the first rows, and otherwise a space.
char FindSeparator(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_CELLS_H_
