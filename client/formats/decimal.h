// Numbers as the user wrote them. A double stands for the shortest decimal that
// gives it, so 0.1 + 0.2 - 0.3 is 0.

#ifndef CORNERCUT_CLIENT_FORMATS_DECIMAL_H_
#define CORNERCUT_CLIENT_FORMATS_DECIMAL_H_

namespace cornercut::formats {

// Every whole number up to this is a double.
inline constexpr double kMaxExactInteger = 9007199254740992.0;

// digits * 10^exponent.
struct Decimal {
  __int128 digits = 0;
  int exponent = 0;
};

// `value` must be finite.
Decimal AsWritten(double value);

// Whether the number has 15 digits or more, as 0.3333333333333333 does,
// so that its writer has likely rounded it. Exact integers never have.
bool LooksRounded(double value);

// How far off the number may be for that reason. 0 for an infinity.
double RoundingOf(double value);

// For a number that a writer may have found by subtracting doubles as large as `scale`:
// the shortest decimal within that rounding, so 0.19999999999999998 gives 0.2.
double BeforeRounding(double value, double scale);

// A sum that is exact up to 38 digits, and in extended precision beyond.
class DecimalSum {
 public:
  // Adds value * times. Both must be finite.
  void Add(double value, double times = 1);

  // The nearest double.
  double value() const;
  // The same, but 0 if no more is left than the rounding of what was added.
  double ValueOrZero() const;
  // Whether it is a sum of whole numbers of which `value` loses digits.
  bool TooLong() const;

 private:
  Decimal sum_;
  long double estimate_ = 0;
  double rounding_ = 0;
  bool exact_ = true;
  bool whole_ = true;
};

// The largest number of which all that are added are whole multiples.
class CommonStep {
 public:
  void Add(double value);

  // 0 if there is none, or if it is too fine to tell from rounding.
  double value() const;

 private:
  Decimal step_;
  bool lost_ = false;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_DECIMAL_H_
