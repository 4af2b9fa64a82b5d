#include "client/formats/symbols.h"

#include <algorithm>
#include <utility>

namespace cornercut::formats {
namespace {

// Currency signs, degrees, subscripts and primes are left to names.
constexpr std::pair<char32_t, char32_t> kSymbolRanges[] = {
    {0x80, 0xa1},      // Controls, which are the dashes and quotes of Windows-1252.
    {0xa6, 0xa9},      // Latin-1's punctuation.
    {0xab, 0xaf},      // Its negation.
    {0xb1, 0xb4},      // Its square and cube.
    {0xb6, 0xb9},      // Its dot.
    {0xbb, 0xbf},      // Its fractions.
    {0xd7, 0xd7},      // Times.
    {0xf7, 0xf7},      // Division.
    {0x2b0, 0x2ff},    // Raised letters, and accents that stand alone.
    {0x304, 0x305},    // A bar above, for a negation.
    {0x2000, 0x2018},  // Spaces and dashes.
    {0x201a, 0x2031},  // Quotes, bullets and the ellipsis.
    {0x2035, 0x207f},  // Other punctuation, and superscripts.
    {0x2150, 0x215f},  // Fractions.
    {0x2190, 0x2bff},  // Arrows, operators and shapes.
    {0x2e00, 0x2e7f},  // More punctuation.
    {0x3000, 0x3004},  // East Asian punctuation.
    {0xfe10, 0xfe6f},  // Small forms.
    {0xff00, 0xff0f},  // Full-width operators.
    {0xff1a, 0xff20},  // Full-width relations.
    {0xff3b, 0xff3e},  // Full-width brackets.
    {0xff5b, 0xff65},  // Full-width braces.
    {0xffe2, 0xffe3},  // Full-width negations.
};

}  // namespace

size_t SymbolLength(absl::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const size_t length = lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc0 || lead >= 0xf0 || text.size() < length) return 0;
  char32_t code = lead & (length == 3 ? 0x0f : 0x1f);
  for (size_t i = 1; i < length; ++i) code = code << 6 | (text[i] & 0x3f);
  const auto holds = [&](const auto& range) { return range.first <= code && code <= range.second; };
  return std::ranges::any_of(kSymbolRanges, holds) ? length : 0;
}

}  // namespace cornercut::formats
