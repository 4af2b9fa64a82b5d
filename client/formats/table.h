// Scans the formats that are a header line and then rows of numbers. It skips
// comments, blank lines, titles above the header and lines with no number.

#ifndef CORNERCUT_CLIENT_FORMATS_TABLE_H_
#define CORNERCUT_CLIENT_FORMATS_TABLE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/formats/lines.h"
#include "client/formats/problem.h"
#include "client/formats/source.h"

namespace cornercut::formats {

class Table {
 public:
  explicit Table(Source& source) : source_(source), lines_(source.text()) {}

  // Moves to the header: the first line that starts with two numbers. Words
  // after its numbers are dropped. Fails if there is none, naming `layout`.
  bool FindHeader(const char* layout);

  // FindHeader, and fails unless it has `size` numbers.
  bool ReadHeader(size_t size, const char* layout);

  // Moves to a header such as "p edge 4 5", and returns its second word in lower
  // case. Empty if a row of numbers comes first.
  std::string FindProblemLine();

  // Moves to the next of the `declared` rows. Fails if the file holds more or
  // fewer. `what` is a plural noun.
  bool NextDeclaredRow(int64_t declared, const char* what);

  // False at the end of the file and after an error.
  bool NextRow();

  int64_t line() const { return line_; }
  size_t size() const { return fields_.size(); }
  absl::string_view field(size_t index) const { return fields_[index]; }
  double Number(size_t index) { return source_.Number(line_, fields_[index]); }

  // A whole number of `what` in [least, limit].
  int64_t Count(size_t index, const char* what, int64_t least, int64_t limit) {
    return source_.Count(line_, fields_[index], what, least, limit);
  }

  // The place from 0 of one of `count` things that are numbered from `first`.
  int32_t Index(size_t index, const char* noun, int first, int64_t count) {
    return source_.Index(line_, fields_[index], noun, first, count);
  }

 private:
  bool NextLine();
  void Split(absl::string_view line);

  Source& source_;
  Lines lines_;
  std::vector<absl::string_view> fields_;
  int64_t line_ = 1;
  int64_t header_line_ = 0;
  int64_t rows_ = 0;
  // The line above the header names the ends of an edge, as "source,target" does.
  bool header_is_an_edge_ = false;
};

// Gives `problem` the binary variables x1 to x`count`.
void AddNumberedVariables(int64_t count, Problem& problem);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_TABLE_H_
