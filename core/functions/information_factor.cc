#include "core/functions/information_factor.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {

InformationFactor::InformationFactor(int32_t dimension, double regularization)
    : inverse_pivots_(dimension, 1 / regularization),
      upper_(static_cast<size_t>(dimension) * (dimension - 1) / 2),
      remainder_(dimension) {}

double InformationFactor::Add(std::span<const double> v, double weight) {
  std::ranges::copy(v, remainder_.begin());
  double* row = upper_.data();
  double growth = 1;
  for (size_t i = 0; i < v.size(); ++i) {
    const double head = remainder_[i];
    const double scaled = weight * head * inverse_pivots_[i];
    const double grown = growth + head * scaled;
    const double cosine = growth / grown;
    const double sine = scaled / grown;
    inverse_pivots_[i] *= cosine;
    growth = grown;
    for (size_t k = i + 1; k < v.size(); ++k, ++row) {
      const double entry = remainder_[k];
      remainder_[k] = entry - head * *row;
      *row = cosine * *row + sine * entry;
    }
  }
  return std::log(growth);
}

}  // namespace cornercut::core
