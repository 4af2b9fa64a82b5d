// An optimisation problem as a file states it, before any linearisation.

#ifndef CORNERCUT_CLIENT_FORMATS_PROBLEM_H_
#define CORNERCUT_CLIENT_FORMATS_PROBLEM_H_

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cornercut::v1 {
class Function;
}  // namespace cornercut::v1

namespace cornercut::formats {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Variable {
  std::string name;
  double lower = 0;
  double upper = 1;
  bool integer = true;
  // Where the file first names it. 0 if the file has no names.
  int64_t line = 0;
  // The file has no name for it, so results leave it out. Such variables come last.
  bool hidden = false;

  bool IsBinary() const { return integer && lower >= 0 && upper <= 1; }
};

// coefficient * product of the variables, which are increasing and distinct. With
// none it is a constant. With two or more, each is integer and within [0, 1].
struct Term {
  double coefficient = 0;
  std::vector<int32_t> variables;
};

// Like terms are merged, none is zero, and they are sorted by their variables.
using TermSum = std::vector<Term>;

// lower <= body <= upper, where the body has no constant term.
struct Inequality {
  std::string name;
  TermSum body;
  double lower = -kInfinity;
  double upper = kInfinity;
};

struct Problem {
  bool maximize = false;
  // Otherwise `maximize` is only the custom of the format.
  bool states_sense = false;
  std::vector<Variable> variables;
  TermSum objective;
  std::vector<Inequality> constraints;
  // If not null, this function of all the variables is added to the objective, and `maximize` is
  // true. It is no polynomial. The variables are binary, but a design's may count its replicates.
  std::shared_ptr<const v1::Function> function;
  // What the variables add up to, with such a function.
  std::optional<int32_t> budget;
  // The file's variables are the spins 2x - 1 of those above.
  bool spin = false;
  // As --format names it. Empty if the problem came from no file.
  std::string format;
  // Where the file could have meant something else. Each names the file and the line.
  std::vector<std::string> warnings;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_PROBLEM_H_
