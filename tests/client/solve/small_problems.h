// Seeded problems small enough to enumerate, and checks of cuts against their solutions.

#ifndef CORNERCUT_TESTS_CLIENT_SOLVE_SMALL_PROBLEMS_H_
#define CORNERCUT_TESTS_CLIENT_SOLVE_SMALL_PROBLEMS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "client/formats/problem.h"
#include "client/formats/term_sum.h"
#include "client/solve/driver.h"
#include "client/solve/solvers/linear_model.h"
#include "cornercut/embedded.h"
#include "tests/client/solve/without_bounds.h"

namespace cornercut::solve {

using formats::Inequality, formats::Problem, formats::Term, formats::TermSum;

enum class ProblemKind : uint8_t { kMaxCut, kPolynomial, kDesign };

inline constexpr char kAllFamilies[] =
    "envelope,split,lifted_envelope,cover,odd_cycle,bound_factor,flower,gradient,nemhauser_wolsey";

// Side constraints are knapsacks, ranges, equations and polynomial rows. A design takes none.
Problem RandomProblem(ProblemKind kind, int variables, bool side_constraints, uint32_t seed);

v1::Model ModelOf(const Problem& problem);
LinearModel Linearize(const Problem& problem, bool rescale = true);

// The objective at `x`, if that meets the constraints. It shares no code with the judge.
std::optional<double> ValueAt(const Problem& problem, std::span<const double> x);

// Feasible points in the columns of the problem's linear model, each with t at its largest.
struct Solutions {
  std::vector<std::vector<double>> points;
  std::optional<double> optimum;
};

// `keep`, if given, is one more constraint on the variables.
Solutions Enumerate(const Problem& problem, const LinearModel::Row* keep = nullptr);

// Watches a solve, and fails the test if a row removes one of `points`: any of
// them for a global row, and those within the node's bounds for a local one.
class CutWatcher {
 public:
  // The solver numbers the model's columns from `first_column`.
  SeparatorOptions Watch(std::vector<std::vector<double>> points, int first_column);

  int64_t rows(v1::Family family) { return rows_[family]; }
  int64_t rows_in_tree() const { return rows_in_tree_; }

 private:
  void Check(const v1::Relaxation& lp, const v1::Row& row) const;

  std::vector<std::vector<double>> points_;
  std::map<v1::Family, int64_t> rows_;
  int64_t rows_in_tree_ = 0;
};

// The embedded engine, leaving all the search to the solver.
inline std::shared_ptr<Client> LpCutsOnly() { return std::make_shared<WithoutBounds>(Embedded()); }

// Fails the test if the solve fails. The exact search is off, so that it hides no fault.
SolveResult SolveOrFail(const Problem& problem, SolveOptions flags, SeparatorOptions options = {},
                        std::shared_ptr<Client> client = LpCutsOnly(), double time_limit = 0);

}  // namespace cornercut::solve

#endif  // CORNERCUT_TESTS_CLIENT_SOLVE_SMALL_PROBLEMS_H_
