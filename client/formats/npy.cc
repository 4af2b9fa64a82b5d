#include "client/formats/npy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/formats/decimal.h"
#include "client/formats/limits.h"
#include "client/formats/source.h"

namespace cornercut::formats {
namespace {

template <typename... Parts>
absl::Status BadArray(const Parts&... cause) {
  return absl::InvalidArgumentError(absl::StrCat("this NumPy array ", cause...));
}

uint64_t ToBits(std::string_view bytes, bool big_endian) {
  uint64_t bits = 0;
  for (size_t k = 0; k < bytes.size(); ++k) {
    bits = bits << 8 | static_cast<uint8_t>(bytes[big_endian ? k : bytes.size() - 1 - k]);
  }
  return bits;
}

// Of the header, which is a Python dictionary: what follows `key` between `open` and `close`.
std::string ValueOf(std::string_view header, std::string_view key, char open, char close) {
  if (header.find(key) == header.npos) return "";
  header.remove_prefix(header.find(key) + key.size());
  header.remove_prefix(header.find(open) + 1);
  return std::string(header.substr(0, std::min<size_t>(header.find(close), 40)));
}

// `kind` is NumPy's letter for the type. False if the number is out of range.
bool AppendNumber(char kind, size_t width, uint64_t bits, std::string& text) {
  if (kind == 'i') {
    const size_t spare = 64 - 8 * width;
    absl::StrAppend(&text, static_cast<int64_t>(bits << spare) >> spare);
  } else if (kind != 'f') {
    absl::StrAppend(&text, bits);
  } else {
    const double value = width == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                                    : std::bit_cast<double>(bits);
    if (!(std::abs(value) <= kMaxMagnitude)) return false;
    // Written out, a large one would be taken for a whole number that has lost digits.
    const auto style = std::abs(value) < kMaxExactInteger ? std::chars_format::general
                                                          : std::chars_format::scientific;
    std::array<char, 32> digits = {};
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value, style).ptr);
  }
  return true;
}

}  // namespace

absl::StatusOr<std::string> NpyAsText(std::string_view bytes) {
  // The magic, two bytes for the version, and the length of the header.
  const size_t start = bytes.size() > 6 && bytes[6] == 1 ? 10 : 12;
  const size_t length = bytes.size() < start ? 0 : ToBits(bytes.substr(8, start - 8), false);
  if (bytes.size() < start + length) return BadArray("is cut short");
  const std::string_view header = bytes.substr(start, length);
  bytes.remove_prefix(start + length);

  const std::string type = ValueOf(header, "'descr'", '\'', '\'');
  if (type.size() != 3 ||
      !absl::StrContains(" b1 i1 i2 i4 i8 u1 u2 u4 u8 f4 f8", " " + type.substr(1))) {
    return BadArray("has the type ", Quote(type), "; save it as float64, float32 or integers");
  }
  const std::string shape = ValueOf(header, "'shape'", '(', ')');
  const std::vector<std::string> sides = absl::StrSplit(shape, ',', absl::SkipWhitespace());
  int64_t size = 0;
  int64_t columns = 0;
  if (sides.size() != 2 || !absl::SimpleAtoi(sides[0], &size) ||
      !absl::SimpleAtoi(sides[1], &columns) || size != columns || size < 1) {
    return BadArray("has the shape ", Quote(shape), ", but only a square matrix is read; ",
                    "save edges or a design as text");
  }
  if (size > kMaxMatrixSide) return BadArray("has more rows than the limit of ", kMaxMatrixSide);
  const size_t width = type[2] - '0';
  if (bytes.size() != size * size * width) {
    return BadArray(bytes.size() < size * size * width ? "is cut short"
                                                       : "is followed by more data");
  }
  std::string text = absl::StrCat(size);
  for (int64_t k = 0; k < size * size; ++k) {
    text += k % size == 0 ? '\n' : ' ';
    if (!AppendNumber(type[1], width, ToBits(bytes.substr(k * width, width), type[0] == '>'),
                      text)) {
      return BadArray("holds a number that is not finite or is beyond 1e100, at place ", k);
    }
  }
  return text;
}

}  // namespace cornercut::formats
