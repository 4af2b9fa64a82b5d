// A design's columns, multiplied by an inverse square root of the information matrix M.
// The product of two of them is then v^T inv(M) w, and a change of rank one in M costs
// one pass over them. It serves the search alone, and bounds no rounding.

#ifndef CORNERCUT_CORE_HEURISTICS_WHITENED_H_
#define CORNERCUT_CORE_HEURISTICS_WHITENED_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cornercut::core {

class Whitened {
 public:
  // Starts from M = regularization * I. Each of `columns` points to `dimension` values.
  void Reset(size_t dimension, double regularization, std::span<const double* const> columns);

  // M += amount * v v^T.
  void Add(size_t column, double amount);
  // Computes the leverages anew, as many changes wear them down.
  void Refresh();

  double log_determinant() const;
  // v^T inv(M) v.
  double leverage(size_t column) const { return leverages_[column]; }
  double Product(size_t a, size_t b) const;
  // With every column.
  std::span<const double> Products(size_t column);

 private:
  size_t dimension_ = 0;
  size_t count_ = 0;
  size_t stride_ = 0;
  // A row for each dimension.
  std::vector<double> values_;
  std::vector<double> leverages_;
  std::vector<double> products_;
  std::vector<double> own_;
  // The determinant is exp(logarithm_) * factor_.
  double logarithm_ = 0;
  double factor_ = 1;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_WHITENED_H_
