// Quadratic assignment, by the dual ascent of Adams and Johnson in the form of Hahn and
// Grant. The variables are the cells of a square, with one chosen in each row and
// column. The negated objective is kept as a constant, a cost for each cell and a cost
// for each ordered pair of cells. Each step moves cost between those without changing any
// assignment's total, and leaves none negative, so the constant is a bound.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/hungarian.h"
#include "core/bounds/method.h"
#include "core/heuristics/finder.h"
#include "core/model/groups.h"

namespace cornercut::core {
namespace {

constexpr size_t kLargestSquare = 26;

// The costs over the rows and columns that are still open. They hold for the assignments
// of the node that they were made at.
struct AssignmentCosts : WarmStart {
  size_t ByteSize() const override { return (pairs.size() + singles.size()) * sizeof(double); }

  size_t size = 0;
  // Each cell's variable, or -1.
  std::vector<int32_t> variables;
  double constant = 0;
  std::vector<double> singles;
  std::vector<double> pairs;
  // Of any assignment's total.
  double error = 0;
  // The largest magnitude that a cost has had.
  double largest = 0;
  // Of the ascent at the node that they were made at.
  int steps = 0;
};

// Of one step of the ascent: a linear assignment for each cell.
Work AscentWork(size_t size) { return 300 + (9 + 0.25 * size) * std::pow(size, 4); }

AssignmentCosts FirstCosts(const Program& program, const Square& square) {
  AssignmentCosts costs;
  const size_t cells = square.variables.size();
  costs.size = square.size;
  costs.variables = square.variables;
  costs.constant = -program.objective.constant;
  costs.singles.resize(cells);
  costs.pairs.resize(cells * cells);
  for (const auto& [coefficient, literals] : program.objective.terms) {
    const size_t a = square.cells[VariableOf(literals.front())];
    const size_t b = square.cells[VariableOf(literals.back())];
    costs.largest = std::max(costs.largest, std::abs(coefficient));
    if (a == b) {
      costs.singles[a] = -coefficient;
    } else {
      costs.pairs[a * cells + b] = costs.pairs[b * cells + a] = -coefficient / 2;
    }
  }
  return costs;
}

// Without the rows and columns of the cells that are fixed at 1.
void Shrink(const AssignmentCosts& old, std::span<const Fixing> fixings, AssignmentCosts& costs) {
  const size_t cells = old.singles.size();
  std::vector<size_t> chosen;
  std::vector<bool> row_taken(old.size);
  std::vector<bool> column_taken(old.size);
  for (size_t a = 0; a < cells; ++a) {
    if (old.variables[a] < 0 || fixings[old.variables[a]] != Fixing::kOne) continue;
    chosen.push_back(a);
    row_taken[a / old.size] = column_taken[a % old.size] = true;
  }
  costs.size = old.size - chosen.size();
  costs.constant = old.constant;
  costs.error = old.error;
  costs.largest = old.largest;
  std::vector<size_t> kept;
  for (size_t a = 0; a < cells; ++a) {
    if (row_taken[a / old.size] || column_taken[a % old.size]) continue;
    kept.push_back(a);
    const int32_t variable = old.variables[a];
    costs.variables.push_back(variable >= 0 && fixings[variable] == Fixing::kFree ? variable : -1);
    double single = old.singles[a];
    for (const size_t b : chosen) single += old.pairs[a * cells + b] + old.pairs[b * cells + a];
    costs.singles.push_back(single);
    costs.largest = std::max(costs.largest, std::abs(single));
  }
  for (const size_t a : chosen) {
    costs.constant += old.singles[a];
    for (const size_t b : chosen) costs.constant += a == b ? 0 : old.pairs[a * cells + b];
  }
  costs.error += std::pow(old.size, 2) * kEpsilon *
                 (4 * std::pow(old.size, 2) * costs.largest + std::abs(old.constant));
  costs.pairs.resize(kept.size() * kept.size());
  double* next = costs.pairs.data();
  for (const size_t a : kept) {
    for (const size_t b : kept) *next++ = old.pairs[a * cells + b];
  }
}

class AdamsJohnsonBounder : public NodeBounder {
 public:
  AdamsJohnsonBounder(const Program& program, const Square& square)
      : program_(program), square_(square) {}

  Verdict Bound(const Visit& visit) override {
    auto costs = std::make_shared<AssignmentCosts>();
    if (visit.warm_start == nullptr) {
      Shrink(FirstCosts(program_, square_), visit.fixings, *costs);
    } else {
      Shrink(static_cast<const AssignmentCosts&>(*visit.warm_start), visit.fixings, *costs);
    }
    visit.meter.Add(500 + 2 * static_cast<Work>(costs->pairs.size()));
    Verdict verdict;
    if (visit.resumed) {
      costs->steps = static_cast<const AssignmentCosts&>(*visit.warm_start).steps;
      verdict.bound = AddUp(-costs->constant, costs->error);
    }
    const int most_steps = visit.thorough ? 100 : 10;
    while (!verdict.paused) {
      const double last = verdict.bound;
      Ascend(*costs, visit.cutoff);
      visit.meter.Add(AscentWork(costs->size));
      verdict.bound = AddUp(-costs->constant, costs->error);
      const double gap = verdict.bound - visit.cutoff;
      if (gap <= 0) return verdict;
      if (++costs->steps >= most_steps || gap > (visit.thorough ? 200 : 4) * (last - verdict.bound))
        break;
      verdict.paused = visit.ShouldPause() || visit.meter.Stopped();
    }
    Decide(*costs, visit, verdict);
    verdict.warm_start = std::move(costs);
    return verdict;
  }

 private:
  void Ascend(AssignmentCosts& costs, double cutoff) {
    const size_t size = costs.size;
    const size_t cells = size * size;
    // A cell that is ruled out may cost anything. This is enough to keep it out.
    const double barred = std::max(2 * (-cutoff - costs.constant), costs.largest / 4);
    hungarian_.largest = costs.largest;
    hungarian_.raised = 0;
    block_.resize(cells);
    for (size_t a = 0; size > 1 && a < cells; ++a) {
      if (costs.variables[a] < 0) continue;
      const double share = std::exchange(costs.singles[a], 0) / static_cast<double>(size - 1);
      for (size_t b = 0; b < cells; ++b) costs.pairs[a * cells + b] += share;
    }
    // Calls visit(b) for each cell outside the row and the column of `a`.
    const auto for_each_partner = [size](size_t a, auto visit) {
      const size_t own_row = a / size;
      const size_t own_column = a % size;
      for (size_t row = 0; row < size; ++row) {
        if (row == own_row) continue;
        for (size_t column = 0; column < size - 1; ++column)
          visit(row * size + column + (column >= own_column ? 1 : 0));
      }
    };
    for (size_t a = 0; a < cells; ++a) {
      if (costs.variables[a] < 0) costs.singles[a] = barred;
      if (costs.variables[a] < 0 || size == 1) continue;
      double* const own = &costs.pairs[a * cells];
      double* next = block_.data();
      for_each_partner(a, [&](size_t b) {
        double& other = costs.pairs[b * cells + a];
        *next++ = costs.variables[b] < 0 ? barred : own[b] + std::exchange(other, 0);
      });
      costs.singles[a] = hungarian_.Reduce(size - 1, block_.data());
      next = block_.data();
      for_each_partner(a, [&](size_t b) {
        own[b] = costs.variables[b] < 0 ? 0 : *next;
        ++next;
      });
    }
    costs.constant += hungarian_.Reduce(size, costs.singles.data());
    const auto count = static_cast<double>(size);
    costs.error +=
        count * count * hungarian_.raised + kUnderflow +
        kEpsilon * (16 * count * count * count * hungarian_.largest + std::abs(costs.constant));
    for (size_t a = 0; a < cells; ++a) {
      if (costs.variables[a] >= 0) costs.largest = std::max(costs.largest, costs.singles[a]);
    }
  }

  // Rules out the cells that cost too much, and branches on the one whose loss costs most.
  void Decide(const AssignmentCosts& costs, const Visit& visit, Verdict& verdict) {
    const size_t size = costs.size;
    x_.clear();
    for (const Fixing fixing : visit.fixings) x_.push_back(fixing == Fixing::kOne ? 1 : 0);
    double best_regret = -1;
    for (size_t a = 0; a < size * size; ++a) {
      const int32_t variable = costs.variables[a];
      if (variable < 0) continue;
      if (AddUp(verdict.bound, -costs.singles[a]) <= visit.cutoff) {
        verdict.implied.push_back(LiteralOf(variable, /*negated=*/true));
      }
      if (verdict.children.empty()) verdict.BranchOn(variable, /*one_first=*/true);
      if (hungarian_.RowOf(a % size) != static_cast<int32_t>(a / size)) continue;
      x_[variable] = 1;
      double in_row = kInfinite;
      double in_column = kInfinite;
      for (size_t k = 0; k < size; ++k) {
        if (k != a % size) in_row = std::min(in_row, costs.singles[a / size * size + k]);
        if (k != a / size) in_column = std::min(in_column, costs.singles[k * size + a % size]);
      }
      if (in_row + in_column <= best_regret) continue;
      best_regret = in_row + in_column;
      verdict.BranchOn(variable, /*one_first=*/true,
                       AddUp(verdict.bound, -AddDown(in_row, in_column)));
    }
    visit.finder.Improve(x_);
  }

  const Program& program_;
  const Square& square_;
  Hungarian hungarian_;
  std::vector<double> block_;
  std::vector<uint8_t> x_;
};

class AdamsJohnson : public Method {
 public:
  AdamsJohnson(const Program& program, Square square)
      : program_(program), square_(std::move(square)) {}

  std::string_view name() const override { return "Adams and Johnson"; }
  BoundMethod kind() const override { return BoundMethod::kLinear; }
  size_t ByteSize() const override { return 2 * square_.variables.size() * sizeof(int32_t); }
  MethodCost cost() const override {
    // The memory is for the costs of the nodes on one path.
    const size_t cells = square_.variables.size();
    return {.root = 20 * AscentWork(square_.size),
            .likely = 200 * AscentWork(square_.size),
            .workspace_bytes = square_.size * cells * cells * sizeof(double)};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<AdamsJohnsonBounder>(program_, square_);
  }

 private:
  const Program& program_;
  const Square square_;
};

}  // namespace

std::unique_ptr<Method> MakeAdamsJohnson(const Program& program, const Control& /*control*/) {
  if (program.concave.has_value() || program.objective.Degree() != 2 ||
      !program.objective.priced.empty()) {
    return nullptr;
  }
  std::optional<Square> square = FindSquare(program);
  if (!square.has_value() || square->size > kLargestSquare) return nullptr;
  return std::make_unique<AdamsJohnson>(program, *std::move(square));
}

}  // namespace cornercut::core
