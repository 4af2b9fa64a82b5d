#include "core/relaxation/columns.h"

#include "core/relaxation/product_index.h"

namespace cornercut::core {

Columns::Columns(const Relaxation& relaxation)
    : relaxation_(relaxation), kinds_(relaxation.point.size(), Kind::kContinuous) {
  for (const int32_t column : relaxation.integer_columns) kinds_[column] = Kind::kInteger;
  const auto add_variables = [&](std::span<const int32_t> columns) {
    for (const int32_t column : columns) {
      if (!binary(column)) variables_.push_back(column);
      kinds_[column] = Kind::kBinary;
    }
  };
  for (const Constraint& constraint : relaxation.constraints) add_variables(constraint.x_columns);
  const ProductIndex& products = *relaxation.products;
  add_variables(products.factor_columns());
  std::ranges::sort(variables_);
  for (int32_t product = 0; product < products.size(); ++product) {
    kinds_[products.column(product)] = Kind::kBinary;
  }
}

}  // namespace cornercut::core
