// Shorthands for building a v1::Function. The engine validates the result.

#ifndef CORNERCUT_FUNCTIONS_H_
#define CORNERCUT_FUNCTIONS_H_

#include <vector>

#include "cornercut/v1/function.pb.h"

namespace cornercut {

struct Edge {
  int tail = 0;
  int head = 0;
  double weight = 1;
};

// coefficient * product of the variables.
struct Monomial {
  double coefficient = 0;
  std::vector<int> variables;
};

v1::Function MaxCut(int num_vertices, const std::vector<Edge>& edges);

v1::Function Multilinear(int num_variables, const std::vector<Monomial>& terms);

// `vectors` holds one vector of `dimension` values per variable, one after another.
v1::Function DOptimal(int dimension, const std::vector<double>& vectors,
                      double regularization = 1e-6);

// `values` holds a row of `num_sites` values for each customer, one after another.
v1::Function FacilityLocation(int num_sites, const std::vector<double>& values);

// `chances` holds a row of `num_choices` for each item. No `weights` means 1 each.
v1::Function Coverage(int num_choices, const std::vector<double>& chances,
                      const std::vector<double>& weights = {});

// `covariance` holds `num_variables` rows, one after another.
v1::Function Entropy(int num_variables, const std::vector<double>& covariance);

}  // namespace cornercut

#endif  // CORNERCUT_FUNCTIONS_H_
