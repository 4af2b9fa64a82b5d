// Solves a small model with no solver and no tolerance. It tries every value of
// the integer variables that intervals do not rule out, and completes the rest in
// rational arithmetic. It settles what is beyond the precision of a solver.

#ifndef CORNERCUT_CLIENT_SOLVE_EXACT_EXACT_SEARCH_H_
#define CORNERCUT_CLIENT_SOLVE_EXACT_EXACT_SEARCH_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "client/solve/model_view.h"

namespace cornercut::solve {

struct ExactSearchOptions {
  // In units of a few nanoseconds.
  int64_t max_work = 0;
  // The value of a known solution. Those that are clearly worse are passed over.
  std::optional<double> best_value = {};
  std::function<bool()> should_stop = {};
};

struct ExactSearchResult {
  // Then `best` is optimal. If it is empty, nothing is better than `best_value`.
  bool finished = false;
  // Some values of the integer variables leave the objective unbounded.
  bool unbounded = false;
  std::vector<double> best;
  double objective = 0;
};

// The base-2 logarithm of the number of points that the search might have to try.
// Infinite for a function that is no polynomial, which it does not take.
double SearchBits(const ModelView& view);

ExactSearchResult SearchExactly(const ModelView& view, const ExactSearchOptions& options);

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_EXACT_EXACT_SEARCH_H_
