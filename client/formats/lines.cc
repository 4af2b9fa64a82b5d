#include "client/formats/lines.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace cornercut::formats {
namespace {

// Loops over a block of this size become vector code.
constexpr size_t kBlock = 64;

bool IsBlankByte(char c) { return (c == ' ') | (static_cast<unsigned char>(c - '\t') < 5); }

uint8_t LineEndsInBlock(const char* block) {
  uint8_t ends = 0;
  for (size_t i = 0; i < kBlock; ++i) ends += block[i] == '\n';
  return ends;
}

bool IsBlankBlock(const char* block) {
  uint8_t blanks = 0;
  for (size_t i = 0; i < kBlock; ++i) blanks += IsBlankByte(block[i]);
  return blanks == kBlock;
}

}  // namespace

bool Lines::Next() {
  const char* const before = rest_.data();
  const int64_t ends = SkipBlank(rest_);
  if (rest_.empty()) return false;
  number_ += ends;
  const char* start = rest_.data();
  while (start != before && start[-1] != '\n') --start;
  indent_ = rest_.data() - start;
  const absl::string_view line = rest_.substr(0, rest_.find('\n'));
  whole_ = {start, indent_ + absl::StripTrailingAsciiWhitespace(line).size()};
  rest_.remove_prefix(line.size());
  return true;
}

int64_t SkipBlank(absl::string_view& text) {
  int64_t ends = 0;
  size_t i = 0;
  while (i < text.size() && IsBlankByte(text[i])) {
    ends += text[i++] == '\n';
    if (i != kBlock) continue;
    for (; i + kBlock <= text.size() && IsBlankBlock(&text[i]); i += kBlock) {
      ends += LineEndsInBlock(&text[i]);
    }
  }
  text.remove_prefix(i);
  return ends;
}

int64_t CountLineEnds(absl::string_view text) {
  int64_t ends = 0;
  for (; text.size() >= kBlock; text.remove_prefix(kBlock)) ends += LineEndsInBlock(text.data());
  return ends + std::count(text.begin(), text.end(), '\n');
}

absl::string_view TakeWord(absl::string_view& text) {
  SkipBlank(text);
  const absl::string_view word =
      text.substr(0, std::find_if(text.begin(), text.end(), IsBlankByte) - text.begin());
  text.remove_prefix(word.size());
  return word;
}

void SplitWords(absl::string_view line, size_t most, std::vector<absl::string_view>& words) {
  words.clear();
  while (words.size() < most) {
    const absl::string_view word = TakeWord(line);
    if (word.empty()) return;
    words.push_back(word);
  }
}

}  // namespace cornercut::formats
