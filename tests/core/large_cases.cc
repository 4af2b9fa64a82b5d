#include "tests/core/large_cases.h"

#include <cmath>
#include <random>
#include <vector>

namespace cornercut::core {
namespace {

// The rays move t by up to `fall`, mostly down.
OwnedCorner RandomLargeCorner(int32_t size, double t, double fall, int32_t rays, int32_t entries) {
  std::mt19937_64 random(2);
  std::uniform_real_distribution<double> unit;
  OwnedCorner corner;
  for (int32_t i = 0; i < size; ++i) corner.apex.push_back(unit(random));
  corner.apex.push_back(t);
  for (int32_t j = 0; j < rays; ++j) {
    OwnedCorner::Entries ray = {{size, fall * (0.2 - unit(random))}};
    for (int32_t k = 0; k < entries; ++k) ray.push_back({random() % size, 2 * unit(random) - 1});
    corner.AddRay(ray);
  }
  return corner;
}

}  // namespace

LargeCase MakeGraphCase(const GraphCaseShape& shape) {
  std::mt19937_64 random(1);
  std::vector<int32_t> tails;
  std::vector<int32_t> heads;
  std::vector<double> weights;
  for (int32_t edge = 0; edge < shape.edges; ++edge) {
    tails.push_back(random() % shape.vertices);
    heads.push_back(random() % shape.vertices);
    weights.push_back(edge % 5 == 0 ? -1 : 1);
  }
  const double fall = 0.3 * shape.edges / shape.vertices * shape.entries_per_ray;
  return {MakeFunction(shape.vertices, MaxCut{tails, heads, weights}).value(),
          RandomLargeCorner(shape.vertices, 0.6 * shape.edges, fall, shape.rays,
                            shape.entries_per_ray)};
}

LargeCase MakePolynomialCase(int32_t num_variables, int32_t num_terms, int32_t num_rays) {
  std::mt19937_64 random(1);
  std::vector<double> coefficients;
  std::vector<int32_t> starts = {0};
  std::vector<int32_t> variables;
  for (int32_t k = 0; k < num_terms; ++k) {
    coefficients.push_back(k % 5 == 0 ? 0.7 : -1.1);
    for (int i = 0; i < 2 + k % 8; ++i) variables.push_back(random() % num_variables);
    starts.push_back(static_cast<int32_t>(variables.size()));
  }
  return {MakeFunction(num_variables, Multilinear{coefficients, starts, variables}).value(),
          RandomLargeCorner(num_variables, 0, 1, num_rays, 2)};
}

LargeCase MakeDesignCase(int32_t num_variables, int32_t dimension, int32_t num_rays) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal(0, 1 / std::sqrt(dimension));
  std::vector<double> columns(static_cast<size_t>(num_variables) * dimension);
  for (double& entry : columns) entry = normal(random);
  const double above_all = dimension * std::log1p(static_cast<double>(num_variables) / dimension);
  return {MakeFunction(num_variables, DOptimal{dimension, 1e-6, columns, {}}).value(),
          RandomLargeCorner(num_variables, above_all, dimension, num_rays, 10)};
}

}  // namespace cornercut::core
