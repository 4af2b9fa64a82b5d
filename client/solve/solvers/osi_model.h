// Loads a linear model into a solver behind COIN-OR's Osi interface.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVERS_OSI_MODEL_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVERS_OSI_MODEL_H_

#include <CoinFinite.hpp>
#include <CoinPackedMatrix.hpp>
#include <OsiSolverInterface.hpp>
#include <algorithm>
#include <vector>

#include "client/solve/solvers/linear_model.h"

namespace cornercut::solve {

inline void LoadModel(const LinearModel& model, OsiSolverInterface& solver) {
  const auto finite = [](double value) { return std::clamp(value, -COIN_DBL_MAX, COIN_DBL_MAX); };
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> costs;
  for (const LinearModel::Column& column : model.columns) {
    lower.push_back(finite(column.lower));
    upper.push_back(finite(column.upper));
    costs.push_back(column.cost);
  }
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> indices;
  std::vector<double> values;
  for (const LinearModel::Row& row : model.rows) {
    row_lower.push_back(finite(row.lower));
    row_upper.push_back(finite(row.upper));
    indices.insert(indices.end(), row.columns.begin(), row.columns.end());
    values.insert(values.end(), row.values.begin(), row.values.end());
    starts.push_back(static_cast<CoinBigIndex>(indices.size()));
  }
  const CoinPackedMatrix matrix(/*colordered=*/false, static_cast<int>(costs.size()),
                                static_cast<int>(model.rows.size()), starts.back(), values.data(),
                                indices.data(), starts.data(), /*len=*/nullptr);
  solver.messageHandler()->setLogLevel(0);
  solver.loadProblem(matrix, lower.data(), upper.data(), costs.data(), row_lower.data(),
                     row_upper.data());
  for (int column = 0; column < std::ssize(model.columns); ++column) {
    if (model.columns[column].integer) solver.setInteger(column);
  }
}

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVERS_OSI_MODEL_H_
