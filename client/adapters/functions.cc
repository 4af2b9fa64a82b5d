#include "cornercut/functions.h"

namespace cornercut {

v1::Function MaxCut(int num_vertices, const std::vector<Edge>& edges) {
  v1::Function function;
  function.set_num_variables(num_vertices);
  v1::MaxCut& graph = *function.mutable_max_cut();
  for (const Edge& edge : edges) {
    graph.add_tails(edge.tail);
    graph.add_heads(edge.head);
    graph.add_weights(edge.weight);
  }
  return function;
}

v1::Function Multilinear(int num_variables, const std::vector<Monomial>& terms) {
  v1::Function function;
  function.set_num_variables(num_variables);
  v1::Multilinear& polynomial = *function.mutable_multilinear();
  polynomial.add_term_starts(0);
  for (const Monomial& term : terms) {
    polynomial.add_coefficients(term.coefficient);
    polynomial.mutable_variables()->Add(term.variables.begin(), term.variables.end());
    polynomial.add_term_starts(polynomial.variables_size());
  }
  return function;
}

v1::Function DOptimal(int dimension, const std::vector<double>& vectors, double regularization) {
  v1::Function function;
  function.set_num_variables(dimension > 0 ? static_cast<int>(vectors.size() / dimension) : 0);
  v1::DOptimal& design = *function.mutable_d_optimal();
  design.set_dimension(dimension);
  design.set_regularization(regularization);
  design.mutable_columns()->Add(vectors.begin(), vectors.end());
  return function;
}

v1::Function FacilityLocation(int num_sites, const std::vector<double>& values) {
  v1::Function function;
  function.set_num_variables(num_sites);
  function.mutable_facility_location()->mutable_values()->Add(values.begin(), values.end());
  return function;
}

v1::Function Coverage(int num_choices, const std::vector<double>& chances,
                      const std::vector<double>& weights) {
  v1::Function function;
  function.set_num_variables(num_choices);
  function.mutable_coverage()->mutable_chances()->Add(chances.begin(), chances.end());
  function.mutable_coverage()->mutable_weights()->Add(weights.begin(), weights.end());
  return function;
}

v1::Function Entropy(int num_variables, const std::vector<double>& covariance) {
  v1::Function function;
  function.set_num_variables(num_variables);
  function.mutable_entropy()->mutable_covariance()->Add(covariance.begin(), covariance.end());
  return function;
}

}  // namespace cornercut
