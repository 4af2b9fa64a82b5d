// What each column of a model becomes in its program.

#ifndef CORNERCUT_CORE_MODEL_IMAGES_H_
#define CORNERCUT_CORE_MODEL_IMAGES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/domains.h"
#include "core/model/expression.h"
#include "core/model/finding/gates.h"
#include "core/model/model.h"

namespace cornercut::core {

// Priced column `priced`, unless that is -1. Otherwise `factor` times the product
// of the literals, of which a fixed column has none, or with `parity` the XOR of two.
struct ColumnImage {
  // For one that is not priced.
  double ValueAt(std::span<const uint8_t> x) const;

  int32_t priced = -1;
  double factor = 1;
  Literals literals;
  // Such a column is never a factor.
  bool parity = false;
  // The column need not equal its image, though it loses nothing by doing so.
  bool one_sided = false;
};

struct ColumnImages {
  // Adds coefficient * product of the columns, to be normalised later.
  void AddTerm(double coefficient, std::span<const int32_t> factors, Expression& sum) const;

  std::vector<ColumnImage> columns;
  // For each binary variable, a column that equals it.
  std::vector<int32_t> variable_columns;
  std::vector<Domain> priced;
  // Products whose columns have variables of their own, and so need an equation.
  std::vector<int32_t> unreplaced_products;
};

// The columns of products and gates become functions of variables, and columns
// that a row declares equal or complementary share a variable, if they `may_share`.
ColumnImages FindImages(const Model& model, std::span<const Domain> domains,
                        std::span<const Gate> gates, bool may_share);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_IMAGES_H_
