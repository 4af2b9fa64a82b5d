#include "client/formats/decimal.h"

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>

#include "absl/numeric/int128.h"
#include "absl/strings/str_format.h"

namespace cornercut::formats {
namespace {

bool IsExactInteger(double value) {
  return std::abs(value) <= kMaxExactInteger && value == std::trunc(value);
}

// Gives both the lesser exponent. False if the digits overflow.
bool Align(Decimal& a, Decimal& b) {
  if (a.digits == 0) a.exponent = b.exponent;
  if (b.digits == 0) b.exponent = a.exponent;
  Decimal& coarse = a.exponent > b.exponent ? a : b;
  while (a.exponent != b.exponent) {
    if (__builtin_mul_overflow(coarse.digits, 10, &coarse.digits)) return false;
    --coarse.exponent;
  }
  return true;
}

double Nearest(const Decimal& number) {
  if (number.exponent == 0) return static_cast<double>(number.digits);
  const std::string text = absl::StrFormat("%de%d", absl::int128{number.digits}, number.exponent);
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

}  // namespace

Decimal AsWritten(double value) {
  if (IsExactInteger(value)) return {static_cast<int64_t>(value), 0};
  // Such as 1.25e-03.
  std::array<char, 32> text = {};
  const char* end =
      std::to_chars(text.begin(), text.end(), std::abs(value), std::chars_format::scientific).ptr;
  Decimal number = {0, 1};
  const char* next = text.data();
  for (; *next != 'e'; ++next) {
    if (*next == '.') continue;
    number.digits = 10 * number.digits + (*next - '0');
    --number.exponent;
  }
  int power = 0;
  std::from_chars(next + 2, end, power);
  number.exponent += next[1] == '-' ? -power : power;
  if (value < 0) number.digits = -number.digits;
  return number;
}

bool LooksRounded(double value) {
  constexpr int64_t kLeastOfFifteenDigits = 100'000'000'000'000;
  return !IsExactInteger(value) && AsWritten(std::abs(value)).digits >= kLeastOfFifteenDigits;
}

double RoundingOf(double value) {
  return std::isfinite(value) && LooksRounded(value) ? 1e-14 * std::abs(value) : 0;
}

double BeforeRounding(double value, double scale) {
  const double rounding = 1e-15 * scale;
  if (std::abs(value) <= rounding) return 0;
  for (int digits = 1; digits <= 13; ++digits) {
    const std::string text = absl::StrFormat("%.*g", digits, value);
    double shorter = value;
    std::from_chars(text.data(), text.data() + text.size(), shorter);
    if (std::abs(shorter - value) <= rounding) return shorter;
  }
  return value;
}

void DecimalSum::Add(double value, double times) {
  estimate_ += static_cast<long double>(value) * times;
  rounding_ += RoundingOf(value) * std::abs(times);
  whole_ = whole_ && value == std::trunc(value) && !LooksRounded(value);
  if (!exact_) return;
  Decimal term = AsWritten(value);
  const Decimal factor = AsWritten(times);
  term.digits *= factor.digits;
  term.exponent += factor.exponent;
  exact_ = Align(sum_, term) && !__builtin_add_overflow(sum_.digits, term.digits, &sum_.digits);
}

double DecimalSum::value() const { return exact_ ? Nearest(sum_) : static_cast<double>(estimate_); }

double DecimalSum::ValueOrZero() const {
  const double sum = value();
  return std::abs(sum) <= rounding_ / 10 ? 0 : sum;
}

bool DecimalSum::TooLong() const {
  if (!whole_) return false;
  Decimal sum = sum_;
  Decimal kept = AsWritten(value());
  return !exact_ || LooksRounded(value()) || !Align(sum, kept) || sum.digits != kept.digits;
}

void CommonStep::Add(double value) {
  if (lost_) return;
  Decimal next = AsWritten(std::abs(value));
  lost_ = LooksRounded(value) || !Align(step_, next);
  while (!lost_ && next.digits != 0) {
    step_.digits = std::exchange(next.digits, step_.digits % next.digits);
  }
}

double CommonStep::value() const { return lost_ ? 0 : Nearest(step_); }

}  // namespace cornercut::formats
