#include "core/heuristics/whitened.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/kernels/aligned_vector.h"
#include "core/kernels/dense.h"

namespace cornercut::core {

void Whitened::Reset(size_t dimension, double regularization,
                     std::span<const double* const> columns) {
  dimension_ = dimension;
  count_ = columns.size();
  stride_ = PadToLanes(count_);
  values_.assign(dimension * stride_, 0);
  own_.resize(dimension);
  const double scale = 1 / std::sqrt(regularization);
  for (size_t column = 0; column < count_; ++column) {
    for (size_t i = 0; i < dimension; ++i)
      values_[i * stride_ + column] = scale * columns[column][i];
  }
  logarithm_ = static_cast<double>(dimension) * std::log(regularization);
  factor_ = 1;
  Refresh();
}

void Whitened::Refresh() {
  leverages_.assign(stride_, 0);
  for (size_t i = 0; i < dimension_; ++i) {
    const double* const row = values_.data() + i * stride_;
    for (size_t column = 0; column < count_; ++column)
      leverages_[column] += row[column] * row[column];
  }
}

double Whitened::log_determinant() const { return logarithm_ + std::log(factor_); }

double Whitened::Product(size_t a, size_t b) const {
  double sum = 0;
  for (size_t at = 0; at < values_.size(); at += stride_) sum += values_[at + a] * values_[at + b];
  return sum;
}

std::span<const double> Whitened::Products(size_t column) {
  for (size_t i = 0; i < dimension_; ++i) own_[i] = values_[i * stride_ + column];
  products_.resize(stride_);
  CombineRows(dimension_, stride_, own_.data(), values_.data(), products_.data());
  return products_;
}

void Whitened::Add(size_t column, double amount) {
  Products(column);
  // Rounding must not make a removal take more than is there.
  const double growth = std::max(1 + amount * products_[column], 1e-14);
  const double root = std::sqrt(growth);
  const double shrink = -amount / (root * (1 + root));
  for (double& value : own_) value *= shrink;
  AddOuterProduct(dimension_, stride_, own_.data(), products_.data(), values_.data());
  const double loss = amount / growth;
  for (size_t k = 0; k < count_; ++k) leverages_[k] -= loss * products_[k] * products_[k];
  factor_ *= growth;
  if (factor_ > 1e100 || factor_ < 1e-100) logarithm_ += std::log(std::exchange(factor_, 1));
}

}  // namespace cornercut::core
