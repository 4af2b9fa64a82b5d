#include "client/cli/solve/engine_model.h"

#include <utility>

#include "client/formats/named_model.h"

namespace cornercut::cli {

v1::Model DescribeModel(const Problem& problem, double feasibility_tolerance) {
  Problem widened = problem;
  for (Inequality& row : widened.constraints) {
    if (IsOverIntegers(row.body, problem)) continue;
    row.lower -= SlackOf(row.body, feasibility_tolerance);
    row.upper += SlackOf(row.body, feasibility_tolerance);
  }
  return formats::ToNamedModel(std::move(widened)).model;
}

}  // namespace cornercut::cli
