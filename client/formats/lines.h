// Walks through the lines of a text that are not blank.

#ifndef CORNERCUT_CLIENT_FORMATS_LINES_H_
#define CORNERCUT_CLIENT_FORMATS_LINES_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"

namespace cornercut::formats {

class Lines {
 public:
  explicit Lines(absl::string_view text) : rest_(text) {}

  // False at the end of the text, where the last line stays current.
  bool Next();

  // Counts from 1, blank lines included.
  int64_t number() const { return number_; }
  // Without the spaces around it.
  absl::string_view text() const { return whole_.substr(indent_); }
  // With those before it.
  absl::string_view whole() const { return whole_; }
  bool indented() const { return indent_ > 0; }
  // The whole line and all that follows.
  absl::string_view onward() const {
    return {whole_.data(), static_cast<size_t>(rest_.end() - whole_.data())};
  }

 private:
  absl::string_view rest_;
  absl::string_view whole_;
  size_t indent_ = 0;
  int64_t number_ = 1;
};

// Removes the spaces and line ends that start `text`, and returns the count of the latter.
int64_t SkipBlank(absl::string_view& text);

int64_t CountLineEnds(absl::string_view text);

// Removes the first word from `text`, with the spaces before it. Empty if there is none.
absl::string_view TakeWord(absl::string_view& text);

// Replaces `words` with the first `most` words of `line`.
void SplitWords(absl::string_view line, size_t most, std::vector<absl::string_view>& words);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_LINES_H_
