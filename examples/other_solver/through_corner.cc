// On this route the caller answers for free nonbasic variables (this model has
// none), for local bounds, and for tiny coefficients.

#include <algorithm>
#include <cmath>

#include "examples/other_solver/routes.h"

namespace example {
namespace {

// A nonbasic column or row. Its slack is sign * (value or activity - side) >= 0.
struct Slack {
  int variable;  // Rows come after the columns.
  double sign;
  double side;
};

std::vector<Slack> NonbasicSlacks(const OsiClpSolverInterface& lp) {
  std::vector<Slack> slacks;
  const auto add = [&](int variable, double value, double lower, double upper) {
    if (lp.getModelPtr()->getStatus(variable) == ClpSimplex::basic || lower == upper) return;
    const bool at_lower = std::abs(value - lower) <= std::abs(value - upper);
    slacks.push_back({variable, at_lower ? 1.0 : -1.0, at_lower ? lower : upper});
  };
  for (int j = 0; j < lp.getNumCols(); ++j) {
    add(j, lp.getColSolution()[j], lp.getColLower()[j], lp.getColUpper()[j]);
  }
  for (int i = 0; i < lp.getNumRows(); ++i) {
    add(lp.getNumCols() + i, lp.getRowActivity()[i], lp.getRowLower()[i], lp.getRowUpper()[i]);
  }
  return slacks;
}

// How each of `columns` moves when a nonbasic column's value or row's activity rises.
std::vector<std::vector<double>> Rates(const OsiClpSolverInterface& lp,
                                       const std::vector<int>& columns) {
  const int n = lp.getNumCols();
  std::vector<std::vector<double>> rates;
  lp.enableFactorization();
  std::vector<int> basics(lp.getNumRows());
  lp.getBasics(basics.data());
  for (const int column : columns) {
    std::vector<double>& rate = rates.emplace_back(n + lp.getNumRows(), 0.0);
    const auto position = std::ranges::find(basics, column);
    if (position == basics.end()) {
      rate[column] = 1;
      continue;
    }
    lp.getBInvARow(static_cast<int>(position - basics.begin()), rate.data(), rate.data() + n);
    for (int j = 0; j < n; ++j) rate[j] = -rate[j];
  }
  lp.disableFactorization();
  return rates;
}

}  // namespace

std::optional<DenseCut> CutThroughCorner(const OsiClpSolverInterface& lp, cornercut::Client& client,
                                         const cornercut::v1::Function& function,
                                         const std::vector<int>& x, int t) {
  std::vector<int> columns = x;
  columns.push_back(t);
  cornercut::v1::SeparateRequest request;
  *request.mutable_function() = function;
  cornercut::v1::Corner& corner = *request.mutable_corner();
  for (const int column : columns) corner.add_apex(lp.getColSolution()[column]);
  const std::vector<Slack> slacks = NonbasicSlacks(lp);
  const std::vector<std::vector<double>> rates = Rates(lp, columns);
  corner.add_ray_starts(0);
  for (const Slack& slack : slacks) {
    for (size_t i = 0; i < columns.size(); ++i) {
      if (rates[i][slack.variable] == 0) continue;
      corner.add_ray_indices(static_cast<int>(i));
      corner.add_ray_values(slack.sign * rates[i][slack.variable]);
    }
    corner.add_ray_starts(corner.ray_indices_size());
  }

  const absl::StatusOr<cornercut::v1::SeparateResponse> response = client.Separate(request);
  if (!response.ok() || response->cuts().empty()) return std::nullopt;

  DenseCut cut = {std::vector<double>(lp.getNumCols(), 0.0), 1};
  for (size_t ray = 0; ray < slacks.size(); ++ray) {
    const auto& [variable, sign, side] = slacks[ray];
    const double weight = sign * response->cuts(0).coefficients(static_cast<int>(ray));
    cut.lower_bound += weight * side;
    if (variable < lp.getNumCols()) {
      cut.coefficients[variable] += weight;
      continue;
    }
    const CoinShallowPackedVector row = lp.getMatrixByRow()->getVector(variable - lp.getNumCols());
    for (int k = 0; k < row.getNumElements(); ++k) {
      cut.coefficients[row.getIndices()[k]] += weight * row.getElements()[k];
    }
  }
  return cut;
}

}  // namespace example
