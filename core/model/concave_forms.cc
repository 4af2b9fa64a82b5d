#include "core/model/concave_forms.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/design/design.h"
#include "core/functions/service/service_table.h"
#include "core/model/knapsack.h"

namespace cornercut::core {
namespace {

// Multiplications, in making a frame.
constexpr double kMostFrameWork = 2e10;

// The item of a function's variable: the program's, the one beyond those if it is fixed at 1, or
// -1.
int32_t ItemOf(const ConcaveTerm& term, size_t variable, int32_t num_variables) {
  return term.fixed_values[variable] != 0 ? num_variables : term.variables[variable];
}

// `own` has an item for each of the function's variables.
Frame ByProgramVariable(const Frame& own, const ConcaveTerm& term, int32_t num_variables) {
  Frame frame = {own.constant,
                 std::vector<double>(num_variables + 1),
                 std::vector<size_t>(num_variables + 2),
                 {}};
  for (size_t k = 0; k < own.items(); ++k) {
    const int32_t item = ItemOf(term, k, num_variables);
    if (item < 0) continue;
    frame.starts[item + 1] += own.width(k);
    frame.slopes[item] = AddUp(frame.slopes[item], own.slopes[k]);
  }
  std::partial_sum(frame.starts.begin(), frame.starts.end(), frame.starts.begin());
  frame.columns.Reset(frame.starts.back(), own.dimension());
  std::vector<size_t> ends = frame.starts;
  for (size_t k = 0; k < own.items(); ++k) {
    const int32_t item = ItemOf(term, k, num_variables);
    if (item < 0) continue;
    std::copy_n(own.columns[own.starts[k]], own.width(k) * own.columns.stride(),
                frame.columns[ends[item]]);
    ends[item] += own.width(k);
  }
  frame.constant = AddUp(frame.constant, std::exchange(frame.slopes.back(), 0));
  return frame;
}

std::optional<Frame> EntropyFrame(const ConcaveTerm& term, int32_t num_variables, Meter& meter) {
  const std::span<const double> covariance = term.function->covariance();
  const size_t size = term.variables.size();
  // Variances in other units than most would make the matrix ill-conditioned for no reason.
  constexpr int kMostOctaves = 4;
  std::vector<int> exponents(size);
  for (size_t i = 0; i < size; ++i) exponents[i] = std::ilogb(std::sqrt(covariance[i * size + i]));
  std::vector<int> sorted = exponents;
  std::ranges::sort(sorted);
  const int usual = sorted[size / 2];
  for (int& each : exponents) each = std::abs(each - usual) > kMostOctaves ? usual - each : 0;
  PaddedMatrix kernel(size, size);
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < size; ++j)
      kernel[i][j] = std::ldexp(covariance[i * size + j], exponents[i] + exponents[j]);
  }
  std::optional<Frame> own = FrameOfKernel(kernel, kEpsilon, meter);
  if (!own.has_value()) return std::nullopt;
  for (size_t i = 0; i < size; ++i)
    own->slopes[i] = AddUp(own->slopes[i], RoundUp(-2 * exponents[i] * std::log(2.0)));
  return DesignFrame(ByProgramVariable(*own, term, num_variables), 1, 0, meter);
}

std::shared_ptr<const ServiceTable> TableOf(const ConcaveTerm& term, int32_t num_variables) {
  std::shared_ptr<const ServiceTable> own = term.function->table();
  bool same = std::ssize(term.variables) == num_variables;
  for (int32_t j = 0; same && j < num_variables; ++j) same = term.variables[j] == j;
  if (same) return own;
  auto table = std::make_shared<ServiceTable>();
  std::vector<ServiceEntry> row;
  for (size_t i = 0; i < own->rows(); ++i) {
    row.clear();
    for (ServiceEntry entry : own->Row(i)) {
      entry.index = ItemOf(term, entry.index, num_variables);
      if (entry.index >= 0) row.push_back(entry);
    }
    table->AddRow(row, own->weights[i]);
  }
  table->Finish(num_variables + 1);
  return table;
}

}  // namespace

Frame DesignVectors(const ConcaveTerm& term, int32_t num_variables) {
  const DesignColumns& design = *term.function->design();
  Frame own = {0, std::vector<double>(term.variables.size()), design.starts,
               PaddedMatrix(design.starts.back(), design.dimension)};
  for (size_t column = 0; column < design.starts.back(); ++column)
    std::ranges::copy(design.Column(column), own.columns[column]);
  return ByProgramVariable(own, term, num_variables);
}

std::optional<Frame> DesignFrame(const Frame& vectors, double regularization, double floor,
                                 Meter& meter) {
  std::vector<double> weights(vectors.items(), floor);
  weights.back() = AddUp(1, floor);
  std::vector<int32_t> kept(vectors.items() - 1);
  std::iota(kept.begin(), kept.end(), 0);
  return Condition(vectors, regularization, weights, kept, meter);
}

double NegligibleFloor(const Program& program, const Frame& vectors) {
  const Knapsack knapsack = Knapsack::Find(program);
  auto most = static_cast<double>(vectors.width(program.num_variables));
  double densest = 0;
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const auto width = static_cast<double>(vectors.width(j));
    if (knapsack.weights[j] == 0) most += width;
    if (knapsack.weights[j] > 0) densest = std::max(densest, width / knapsack.weights[j]);
  }
  const auto columns = static_cast<double>(vectors.columns.rows());
  const auto dimension = static_cast<double>(vectors.dimension());
  if (std::min(most + densest * knapsack.sides.upper, columns) < dimension) return 0;
  return 1e-9 * dimension / columns;
}

void AddConcaveForm(Program& program, const Control& control) {
  if (!program.concave.has_value()) return;
  ConcaveTerm& term = *program.concave;
  Meter meter(control, kInfinite);
  std::optional<Frame> frame;
  if (term.function->table() != nullptr) {
    term.table = TableOf(term, program.num_variables);
  } else if (!term.function->covariance().empty()) {
    frame = EntropyFrame(term, program.num_variables, meter);
  } else if (const DesignColumns* design = term.function->design()) {
    const auto entries = static_cast<double>(design->values.size()) +
                         static_cast<double>(design->dimension) * design->dimension;
    if (entries * design->dimension > kMostFrameWork) return;
    const Frame vectors = DesignVectors(term, program.num_variables);
    frame = DesignFrame(vectors, design->regularization, NegligibleFloor(program, vectors), meter);
  }
  if (frame.has_value()) term.frame = std::make_shared<Frame>(*std::move(frame));
}

}  // namespace cornercut::core
