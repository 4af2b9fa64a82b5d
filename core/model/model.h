// A whole model, in the solver's own columns. The structs mirror
// proto/cornercut/v1/model.proto, which states each field's rules; this code
// trusts that they hold.

#ifndef CORNERCUT_CORE_MODEL_MODEL_H_
#define CORNERCUT_CORE_MODEL_MODEL_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/relaxation/relaxation.h"
#include "cornercut/core.h"

namespace cornercut::core {

struct LinearRows {
  std::span<const int32_t> starts;
  std::span<const int32_t> columns;
  std::span<const double> values;
  std::span<const double> lower;
  std::span<const double> upper;
};

struct PolynomialRow {
  Multilinear body;
  double lower = 0;
  double upper = 0;
};

struct ProductColumns {
  std::span<const int32_t> columns;
  std::span<const int32_t> factor_starts;
  std::span<const int32_t> factors;
};

struct Model {
  int32_t num_columns() const { return static_cast<int32_t>(lower_bounds.size()); }
  // What turns the objective into one to maximise, and back.
  double sense() const { return maximize ? 1 : -1; }
  // As it is written. Its rows may still linearise products.
  bool is_linear() const {
    const std::span<const int32_t> starts = objective.term_starts;
    const auto is_long = [](int32_t start, int32_t end) { return end > start + 1; };
    return polynomial_rows.empty() && constraints.empty() && products.columns.empty() &&
           std::adjacent_find(starts.begin(), starts.end(), is_long) == starts.end();
  }

  std::span<const double> lower_bounds;
  std::span<const double> upper_bounds;
  std::span<const int32_t> integer_columns;
  Multilinear objective;
  bool maximize = false;
  LinearRows rows;
  std::vector<PolynomialRow> polynomial_rows;
  std::vector<Constraint> constraints;
  ProductColumns products;
  bool incomplete = false;
  double feasibility_tolerance = 0;
  bool exhaustive = false;
  // Keeps the spans alive.
  std::shared_ptr<const void> owner;
};

// Run k of a compressed array.
template <typename T>
std::span<const T> RunOf(std::span<const T> entries, std::span<const int32_t> starts, size_t k) {
  return entries.subspan(starts[k], starts[k + 1] - starts[k]);
}

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_MODEL_H_
