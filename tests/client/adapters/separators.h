// Separators that the tests of both adapters set up.

#ifndef CORNERCUT_TESTS_CLIENT_ADAPTERS_SEPARATORS_H_
#define CORNERCUT_TESTS_CLIENT_ADAPTERS_SEPARATORS_H_

#include <string>
#include <utility>
#include <vector>

#include "client/solve/solvers/linear_model.h"
#include "cornercut/separator.h"

namespace cornercut::solve {

inline SeparatorOptions NoCuts(std::vector<std::string>& warnings) {
  SeparatorOptions options = {.max_root_rounds = 0, .max_node_rounds = 0};
  options.cuts.add_families(v1::FAMILY_ENVELOPE);
  options.warn = [&warnings](const std::string& text) { warnings.push_back(text); };
  return options;
}

// Only the solver's own limit can make a timeout shorter than an hour.
inline SeparatorOptions WatchTimeouts(std::vector<double>& timeouts) {
  SeparatorOptions options = {.timeout_seconds = 3600};
  options.cuts.add_families(v1::FAMILY_ODD_CYCLE);
  options.observer = [&timeouts](const v1::SeparateRequest& request, const v1::SeparateResponse&) {
    timeouts.push_back(request.timeout_seconds());
  };
  return options;
}

// That the objective's function exceeds its column by 1.
inline void DeclareWhatTheRowsDoNotImply(LinearModel linear, int first_column,
                                         Separator& separator) {
  linear.constraints[0].t.set_constant(1);
  linear.Declare(first_column, separator);
}

}  // namespace cornercut::solve

#endif  // CORNERCUT_TESTS_CLIENT_ADAPTERS_SEPARATORS_H_
