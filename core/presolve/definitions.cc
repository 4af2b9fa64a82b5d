// Removes the columns that only carry a value from one row to another, such as t in
// "maximise t subject to t <= f(x)", and integers that a row writes as bits. Columns that stand for
// functions stay.
//
// If the objective does not lose when a column rises, and only one row stops it from rising, then
// some optimum has that row tight. The column's own bound in that direction is dropped, which can
// only raise the optimum.

#include <cmath>
#include <optional>
#include <utility>

#include "core/base/rounding.h"
#include "core/presolve/pass.h"

namespace cornercut::core {
namespace {

// Definitions that rest on one another are found one round after another.
constexpr int kMostDefinitionRounds = 8;
// The terms that one round may add to the rows.
constexpr size_t kMostGrowth = 500'000;
constexpr double kNarrowRange = 16;

// Priced column `column` is best at `value`, or as near to it as its bounds allow.
struct Definition {
  int32_t column = 0;
  Expression value;
  // 1 if it may not exceed the value, -1 if it may not fall below, 0 if both.
  int direction = 0;
};

class SubstitutedColumn : public Undo {
 public:
  SubstitutedColumn(Definition definition, Domain domain)
      : definition_(std::move(definition)), domain_(domain) {}

  void Apply(Point& point) const override {
    long double value = definition_.value.constant;
    for (const LiteralTerm& term : definition_.value.terms) {
      if (AllHold(term.literals, point.x)) value += term.coefficient;
    }
    for (const PricedEntry& entry : definition_.value.priced) {
      value += entry.coefficient * point.priced[entry.column];
    }
    point.priced[definition_.column] =
        Nearest(domain_, static_cast<double>(value), definition_.direction);
  }
  size_t ByteSize() const override { return sizeof(*this) + definition_.value.ByteSize(); }

 private:
  const Definition definition_;
  const Domain domain_;
};

struct Occurrence {
  int32_t row;
  PricedEntry entry;
};

class DefinitionRound {
 public:
  DefinitionRound(Program& program, int32_t first_function, bool lossless)
      : program_(program),
        first_function_(first_function),
        lossless_(lossless),
        occurrences_(program.priced.size()),
        costs_(program.priced.size()),
        chosen_(program.priced.size(), -1),
        used_(program.priced.size()),
        dropped_(program.rows.size()) {
    for (int32_t row = 0; row < std::ssize(program.rows); ++row) {
      const Expression& body = program.rows[row].body;
      for (const PricedEntry& entry : body.priced)
        occurrences_[entry.column].push_back({row, entry});
      nonlinear_.push_back(body.Degree() > 1 ||
                           (!body.priced.empty() && body.priced.back().column >= first_function));
    }
    for (const PricedEntry& entry : program.objective.priced) costs_[entry.column] = entry;
  }

  // Columns with no cost wait until the objective has stopped changing.
  bool Run(UndoStack& undo_stack) {
    for (const bool with_cost : {true, false}) {
      for (int32_t column = 0; column < first_function_; ++column) {
        if (!used_[column] && (costs_[column].coefficient != 0) == with_cost) Choose(column);
      }
      if (!found_.empty()) break;
    }
    if (found_.empty()) return false;
    std::vector<ProgramRow> rows = BoundRows();
    for (size_t row = 0; row < dropped_.size(); ++row) {
      if (!dropped_[row]) rows.push_back(std::move(program_.rows[row]));
    }
    for (ProgramRow& row : rows) Substitute(row.body);
    Substitute(program_.objective);
    program_.rows = std::move(rows);
    for (Definition& definition : found_) {
      const Domain domain = program_.priced[definition.column];
      undo_stack.push_back(std::make_unique<SubstitutedColumn>(std::move(definition), domain));
    }
    return true;
  }

 private:
  // The side of the row that stops the column as it moves in `direction`.
  double Limit(const Occurrence& at, int direction) const {
    const ProgramRow& row = program_.rows[at.row];
    return at.entry.coefficient * direction > 0 ? row.upper : row.lower;
  }

  Expression Solve(const Occurrence& at, int direction) const {
    Expression rest = program_.rows[at.row].body;
    std::erase_if(rest.priced, [&](const auto& entry) { return entry.column == at.entry.column; });
    rest.AddConstant(-Limit(at, direction));
    Expression value;
    value.AddMultiple(-1, at.entry.coefficient, rest);
    value.Normalize();
    return value;
  }

  // A declared constraint usually repeats one of the model's rows.
  static bool NearlyEqual(const Expression& a, Expression b) {
    const auto total = [](const Expression& expression) {
      double sum = std::abs(expression.constant);
      for (const auto& term : expression.terms) sum += std::abs(term.coefficient);
      for (const auto& entry : expression.priced) sum += std::abs(entry.coefficient);
      return sum;
    };
    b.AddMultiple(-1, 1, a);
    b.Normalize();
    return total(b) <= 1e-13 * total(a);
  }

  void Choose(int32_t column) {
    const std::vector<Occurrence>& all = occurrences_[column];
    const PricedEntry cost = costs_[column];
    const auto unsure = [](const PricedEntry& entry) {
      return entry.error > 0 && entry.error >= std::abs(entry.coefficient);
    };
    if (unsure(cost) || std::ranges::any_of(all, unsure, &Occurrence::entry)) return;
    for (const Occurrence& at : all) {
      if (SpellsOut(at)) return Take({column, Solve(at, 1), 0}, {at});
    }
    const auto nonlinear = std::ranges::find_if(all, [&](auto at) { return nonlinear_[at.row]; });
    int direction = cost.coefficient > 0 ? 1 : -1;
    if (cost.coefficient == 0) {
      if (nonlinear == all.end()) return;
      direction = std::isfinite(Limit(*nonlinear, 1)) ? 1 : -1;
    }
    const Interval bounds = program_.priced[column].bounds;
    const bool open =
        cost.coefficient != 0 && std::isinf(direction > 0 ? bounds.upper : bounds.lower);
    std::vector<Occurrence> limits;
    bool all_usable = true;
    for (const Occurrence& at : all) {
      const bool usable = at.entry.error == 0 && (open || nonlinear_[at.row]) && IsFree(at.row);
      if (usable && program_.rows[at.row].equation) {
        return Take({column, Solve(at, direction), 0}, {at});
      }
      if (std::isinf(Limit(at, direction))) continue;
      limits.push_back(at);
      all_usable &= usable;
    }
    if (limits.empty() || !all_usable) return;
    Expression value = Solve(limits[0], direction);
    for (size_t k = 1; k < limits.size(); ++k) {
      if (!NearlyEqual(value, Solve(limits[k], direction))) return;
    }
    Take({column, std::move(value), direction}, limits);
  }

  // Whether the row writes an integer column in binary variables, so that nothing is lost.
  bool SpellsOut(const Occurrence& at) const {
    const ProgramRow& row = program_.rows[at.row];
    return program_.priced[at.entry.column].integer && row.equation && !dropped_[at.row] &&
           row.body.priced.size() == 1 && std::abs(at.entry.coefficient) == 1 &&
           at.entry.error == 0 && Solve(at, 1).IsWhole();
  }

  bool IsFree(int32_t row) const {
    return !dropped_[row] && std::ranges::none_of(program_.rows[row].body.priced, [&](auto entry) {
      return chosen_[entry.column] >= 0;
    });
  }

  // Substituting a column forgets that it is an integer, and the solutions found then seldom fit.
  // That is borne where its range is wide and it rests on binaries alone, as an objective does.
  bool MustStay(const Definition& definition) const {
    const auto& [bounds, integer] = program_.priced[definition.column];
    const std::vector<PricedEntry>& others = definition.value.priced;
    const double range = bounds.upper - bounds.lower;
    if (!integer || std::isinf(range)) return false;
    if (!others.empty()) return others.front().column < first_function_;
    return range <= kNarrowRange && !definition.value.IsWhole();
  }

  // `copies` is the number of other rows that hold the column.
  bool WouldLose(const Definition& definition, size_t copies) const {
    const auto& [bounds, integer] = program_.priced[definition.column];
    const std::vector<PricedEntry>& others = definition.value.priced;
    // Otherwise the function's row would be dropped.
    if (!others.empty() && others.back().column >= first_function_) return false;
    if (integer) return definition.direction != 0 || !definition.value.IsWhole();
    if (definition.direction != 0) {
      return std::isfinite(definition.direction > 0 ? bounds.upper : bounds.lower);
    }
    // An equation keeps the bounds, but it carries its rounding into rows that may be finer.
    return copies > 0 && (std::isfinite(bounds.lower) || std::isfinite(bounds.upper));
  }

  void Take(Definition definition, const std::vector<Occurrence>& rows) {
    const size_t copies = occurrences_[definition.column].size() - rows.size();
    if (MustStay(definition) || (lossless_ && WouldLose(definition, copies))) return;
    const size_t growth = copies * (definition.value.terms.size() + definition.value.priced.size());
    if (growth_ + growth > kMostGrowth) return;
    growth_ += growth;
    for (const Occurrence& at : rows) dropped_[at.row] = true;
    for (const PricedEntry& entry : definition.value.priced) used_[entry.column] = true;
    chosen_[definition.column] = static_cast<int32_t>(found_.size());
    found_.push_back(std::move(definition));
  }

  std::vector<ProgramRow> BoundRows() const {
    std::vector<ProgramRow> rows;
    for (const Definition& definition : found_) {
      ProgramRow row;
      row.body.priced = {{definition.column, 1}};
      const Interval bounds = program_.priced[definition.column].bounds;
      if (definition.direction >= 0) row.lower = bounds.lower;
      if (definition.direction <= 0) row.upper = bounds.upper;
      if (std::isfinite(row.lower) || std::isfinite(row.upper)) rows.push_back(std::move(row));
    }
    return rows;
  }

  void Substitute(Expression& expression) const {
    const auto replaced = [&](const PricedEntry& entry) { return chosen_[entry.column] >= 0; };
    if (std::ranges::none_of(expression.priced, replaced)) return;
    for (const PricedEntry& entry : std::exchange(expression.priced, {})) {
      if (!replaced(entry)) {
        expression.priced.push_back(entry);
        continue;
      }
      const Expression& value = found_[chosen_[entry.column]].value;
      expression.AddMultiple(entry.coefficient, 1, value);
      if (entry.error == 0) continue;
      const double size = value.Size(program_.priced) + value.error;
      expression.error = AddUp(expression.error, 2 * entry.error * size);
    }
    expression.Normalize();
  }

  Program& program_;
  const int32_t first_function_;
  const bool lossless_;
  // By column.
  std::vector<std::vector<Occurrence>> occurrences_;
  std::vector<PricedEntry> costs_;
  std::vector<int32_t> chosen_;
  std::vector<bool> used_;
  // By row.
  std::vector<bool> dropped_;
  std::vector<bool> nonlinear_;
  std::vector<Definition> found_;
  size_t growth_ = 0;
};

}  // namespace

void SubstituteDefinitions(Presolve& presolve) {
  Program& program = presolve.program;
  const auto first_function =
      static_cast<int32_t>(program.priced.size() - program.functions.size());
  for (int round = 0; round < kMostDefinitionRounds && first_function > 0; ++round) {
    if (presolve.control.ShouldStop() ||
        !DefinitionRound(program, first_function, presolve.lossless).Run(presolve.undo_stack)) {
      break;
    }
  }
}

}  // namespace cornercut::core
