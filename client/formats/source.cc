#include "client/formats/source.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "client/formats/decimal.h"
#include "client/formats/limits.h"
#include "client/formats/problem.h"
#include "client/formats/symbols.h"

namespace cornercut::formats {
namespace {

// Whether `word` spells out an integer that `value` only comes near.
bool LosesDigits(absl::string_view word, double value) {
  if (std::abs(value) < kMaxExactInteger || word.find_first_of("eE") != word.npos) return false;
  const size_t first = word.find_first_of("123456789");
  const absl::string_view digits = word.substr(first, word.find_last_of("123456789") + 1 - first);
  if (absl::StrContains(digits, '.')) return false;
  const std::string kept = absl::StrCat(static_cast<int64_t>(AsWritten(std::abs(value)).digits));
  return digits != kept.substr(0, kept.find_last_not_of('0') + 1) || LooksRounded(value);
}

const char* NumberHint(absl::string_view word) {
  for (size_t i = 0; i < word.size(); ++i) {
    if (SymbolLength(word.substr(i)) > 0) return "; write it with the digits and signs of ASCII";
  }
  return absl::StrContains(word, ',') ? "; use a decimal point and no thousands separator" : "";
}

// Nothing unless `word` is a number with D for E.
std::optional<std::string> WithUsualExponent(absl::string_view word) {
  const auto* letter = std::ranges::find(word, 'd', absl::ascii_tolower);
  if (letter == word.end()) return std::nullopt;
  std::string usual(word);
  usual[letter - word.begin()] = 'e';
  return ParseNumber(usual) ? std::optional(usual) : std::nullopt;
}

}  // namespace

std::string Source::Locate(int64_t line, const std::string& message) const {
  return absl::StrCat(name_, ": line ", line, ": ", message);
}

void Source::FailTooLong(int64_t line, absl::string_view what) {
  Fail(line, what, " has too many digits: whole numbers are exact only up to 2^53");
}

void Source::AddHint(absl::string_view hint) {
  if (!ok()) status_ = absl::InvalidArgumentError(absl::StrCat(status_.message(), " (", hint, ")"));
}

bool Source::CheckLimit(int64_t line, double count, int64_t limit, const char* what) {
  if (count > limit) {
    over_a_limit_ |= ok();
    Fail(line, absl::StrFormat("%.15g %s are more than the limit of %d", count, what, limit));
  }
  return ok();
}

double Source::Number(int64_t line, absl::string_view word) {
  const std::optional<double> value = ParseNumber(word);
  if (!value) {
    Fail(line, Quote(word), " is not a number", NumberHint(word));
  } else if (!(std::abs(*value) <= kMaxMagnitude)) {
    Fail(line, Quote(word), " is out of range: numbers must be finite and at most 1e100");
  } else if (LosesDigits(word, *value)) {
    FailTooLong(line, Quote(word));
  }
  return ok() ? *value : 0;
}

double Source::FortranNumber(int64_t line, absl::string_view word) {
  const std::optional<std::string> usual = WithUsualExponent(word);
  return Number(line, usual ? *usual : word);
}

double Source::Bound(int64_t line, absl::string_view word) {
  const std::optional<std::string> usual = WithUsualExponent(word);
  if (usual) word = *usual;
  const double value = ParseNumber(word).value_or(0);
  // The largest double, rounded up to fewer digits, is beyond every double.
  const bool beyond = std::isnan(value) && word.find_first_of("eE") != word.npos &&
                      !absl::StrContains(word.substr(1), '-');
  if (beyond || std::abs(value) >= kNoBound) return word[0] == '-' ? -kInfinity : kInfinity;
  return Number(line, word) + 0.0;
}

int64_t Source::Count(int64_t line, absl::string_view word, const char* what, int64_t least,
                      int64_t limit) {
  const double value = Number(line, word);
  if (value != std::floor(value) || value < least) {
    Fail(line, "the number of ", what, " must be a whole number of at least ", least, ", not ",
         Quote(word));
  }
  return CheckLimit(line, value, limit, what) ? static_cast<int64_t>(value) : 0;
}

int32_t Source::Index(int64_t line, absl::string_view word, const char* noun, int first,
                      int64_t count) {
  const double index = Number(line, word) - first;
  if (index < 0 || index >= count || index != std::floor(index)) {
    Fail(line, noun, " ", word.substr(0, 40), " does not exist: they are numbered from ", first,
         " to ", first + count - 1);
  }
  return ok() ? static_cast<int32_t>(index) : 0;
}

std::optional<double> ParseNumber(absl::string_view word) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (word.empty() || end != word.end()) return std::nullopt;
  return error == std::errc() ? value : std::nan("");
}

std::string Quote(absl::string_view text) {
  size_t size = std::min<size_t>(text.size(), 40);
  // Cuts between two characters of UTF-8.
  while (size > 0 && size < text.size() && (text[size] & 0xc0) == 0x80) --size;
  return absl::StrCat("'", absl::Utf8SafeCHexEscape(text.substr(0, size)),
                      size < text.size() ? "...'" : "'");
}

}  // namespace cornercut::formats
