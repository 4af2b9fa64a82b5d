// The linear assignment problem, by shortest augmenting paths.

#ifndef CORNERCUT_CORE_BOUNDS_HUNGARIAN_H_
#define CORNERCUT_CORE_BOUNDS_HUNGARIAN_H_

#include <cstddef>
#include <cstdint>
#include <vector>

namespace cornercut::core {

class Hungarian {
 public:
  // Subtracts a number from each row and each column of the square matrix of finite
  // costs, so that none is negative and some assignment costs nothing. Returns the sum
  // of those numbers.
  double Reduce(size_t size, double* costs);

  // That assignment.
  int32_t RowOf(size_t column) const { return owners_[column]; }
  // Since they were last cleared: the largest magnitude met, and the most by which
  // rounding had taken a cost below 0 before it was raised to 0.
  double largest = 0;
  double raised = 0;

 private:
  void Augment(size_t size, const double* costs, int32_t first_row);

  std::vector<double> row_duals_, column_duals_, distances_;
  std::vector<int32_t> owners_, came_from_, columns_, unassigned_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_HUNGARIAN_H_
