// An optimisation problem as a file states it, before any linearisation.

#ifndef CORNERCUT_CLIENT_CLI_PROBLEM_H_
#define CORNERCUT_CLIENT_CLI_PROBLEM_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace cornercut::cli {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Variable {
  std::string name;
  double lower = 0;
  double upper = 1;
  bool integer = true;
};

// coefficient * product of the variables, which are increasing and distinct. With
// none it is a constant. With two or more, each is integer and within [0, 1].
struct Term {
  double coefficient = 0;
  std::vector<int32_t> variables;
};

// Like terms are merged, none is zero, and they are sorted by their variables.
using Polynomial = std::vector<Term>;

// lower <= body <= upper, where the body has no constant term.
struct Inequality {
  std::string name;
  Polynomial body;
  double lower = -kInfinity;
  double upper = kInfinity;
};

// Choose `budget` of the vectors to maximise log det(regularization * I + sum v v').
struct Design {
  int32_t dimension = 0;
  int32_t budget = 0;
  double regularization = 0;
  // One vector per variable, one after another.
  std::vector<double> vectors;
};

struct Problem {
  bool maximize = false;
  std::vector<Variable> variables;
  Polynomial objective;
  std::vector<Inequality> constraints;
  // If set, it is the whole problem: the variables are binary, `maximize` is
  // true, and the objective and the constraints above are empty.
  std::optional<Design> design;
};

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_PROBLEM_H_
