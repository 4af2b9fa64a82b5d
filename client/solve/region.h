// Parts of a model's feasible set, each a model of its own.

#ifndef CORNERCUT_CLIENT_SOLVE_REGION_H_
#define CORNERCUT_CLIENT_SOLVE_REGION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "client/solve/model_view.h"

namespace cornercut::solve {

// The points within narrower bounds on some integer columns, perhaps without one of them. Points
// are told apart by those columns alone.
class Region {
 public:
  // All points. The columns are the integer ones among the first `own_columns`.
  Region(const ModelView& view, int32_t own_columns);

  // Only the point that has these values.
  Region Only(std::span<const double> point) const;
  // Regions that hold all its other points, each once.
  std::vector<Region> Without(std::span<const double> point) const;
  v1::Model Restrict(v1::Model model) const;

 private:
  struct Range {
    int32_t column;
    double lower;
    double upper;
  };

  void Exclude(std::span<const double> point, std::vector<Region>& regions) &&;

  std::vector<Range> ranges_;
  // Empty, or a point whose every value is at an end of its range, so that one row cuts it off.
  std::vector<double> excluded_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_REGION_H_
