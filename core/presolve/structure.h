// What was found in a model, in the form that its cuts and its author need.

#ifndef CORNERCUT_CORE_PRESOLVE_STRUCTURE_H_
#define CORNERCUT_CORE_PRESOLVE_STRUCTURE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "core/presolve/reduction.h"

namespace cornercut::core {

// A polynomial of `x_columns` >= t.
struct FoundConstraint {
  std::vector<int32_t> x_columns;
  std::vector<double> coefficients;
  std::vector<int32_t> term_starts = {0};
  std::vector<int32_t> variables;
  std::vector<RowEntry> t;
  double t_constant = 0;
};

// The gates that cuts may rely on. What the model leaves out may hold a one-sided
// column away from its gate's value.
std::vector<const Gate*> GatesForCuts(const Reduction& reduction);

// The objective and the rows with the most products, over the gates' inputs.
std::vector<FoundConstraint> FindConstraints(const Reduction& reduction);

// One sentence.
std::string Summarize(const Reduction& reduction);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_STRUCTURE_H_
