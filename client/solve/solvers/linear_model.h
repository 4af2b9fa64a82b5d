// A problem as a mixed-integer linear program, and what its columns mean.
//
// Each product of two or more variables gets one column y, with the standard
// rows y <= x_j and y >= sum x_j - (factors - 1). A nonlinear objective gets a
// column t and the row t <= f, which keeps envelope cuts sparse, unless its terms
// differ too much in size to share a row. A design's constraint is lazy.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVERS_LINEAR_MODEL_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVERS_LINEAR_MODEL_H_

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "client/solve/model_view.h"
#include "cornercut/separator.h"

namespace cornercut::solve {

// The objective is minimised, and columns count from 0. The problem's variables
// are the first columns.
struct LinearModel {
  struct Column {
    double lower = 0;
    double upper = 1;
    double cost = 0;
    bool integer = false;
  };
  struct Row {
    std::vector<int> columns;
    std::vector<double> values;
    double lower = -kInfinity;
    double upper = kInfinity;
  };
  // function(x) >= t.
  struct Constraint {
    v1::Function function;
    std::vector<int> x_columns;
    v1::LinearExpression t;
  };

  struct Gate {
    int column = 0;
    int first_input = 0;
    int second_input = 0;
    int truth_table = 0;
  };

  // The value of the problem's own objective for a value of this model's.
  double ToFileSense(double value) const { return scale * value + offset; }

  // The value of every column, from those of the problem's variables and its objective.
  std::vector<double> Extend(std::vector<double> values, double objective) const;
  // The values of the problem's variables, from those of every column.
  std::vector<double> Restrict(std::span<const double> values) const;
  double Cost(std::span<const double> values) const;

  // Takes in what the engine has found among the problem's own variables.
  void Adopt(const v1::Structure& structure);
  bool HasDeclarations() const;
  // Tells `separator` what the columns mean, for a solver that numbers them from
  // `first_column`.
  void Declare(int first_column, Separator& separator) const;

  std::vector<Column> columns;
  std::vector<Row> rows;
  // For each of the problem's variables, its value when its column is 1. A power of two.
  std::vector<double> units;
  // A power of two, negative if the problem maximises.
  double scale = 1;
  double offset = 0;
  // No feasible point's cost is greater in magnitude. It may be infinite.
  double cost_range = 0;
  std::vector<Constraint> constraints;
  // From the factors to the product's column.
  std::map<std::vector<int32_t>, int> products;
  // From `Adopt`. The factors and inputs are among the problem's variables.
  std::vector<std::pair<int, std::vector<int>>> found_products;
  std::vector<Gate> gates;
  // The rows do not imply the constraints.
  bool lazy = false;
};

// With `rescale`, the objective, each row and each continuous column are brought
// to a usual size. With `wide_objective`, the costs go straight on the product columns.
LinearModel Linearize(const ModelView& view, bool rescale = true, bool wide_objective = false);

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVERS_LINEAR_MODEL_H_
