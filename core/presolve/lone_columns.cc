// A priced column that is in no row goes to its better bound. The others are renumbered, and
// the errors of their entries move into those of the expressions.

#include <utility>

#include "core/presolve/pass.h"

namespace cornercut::core {
namespace {

struct RenumberedColumns : Undo {
  void Apply(Point& point) const override {
    const std::vector<double> values = std::exchange(point.priced, resting_values);
    for (size_t k = 0; k < kept.size(); ++k)
      point.priced[kept[k]] = Nearest(domains[kept[k]], values[k]);
  }
  size_t ByteSize() const override { return domains.size() * 2 * sizeof(Domain); }

  // By old number.
  std::vector<Domain> domains;
  std::vector<double> resting_values;
  // Each new column's old number.
  std::vector<int32_t> kept;
};

}  // namespace

void DropLoneColumns(Presolve& presolve) {
  Program& program = presolve.program;
  auto undo = std::make_unique<RenumberedColumns>();
  const std::vector<Domain>& columns = undo->domains = std::exchange(program.priced, {});
  for (const Domain& column : columns) undo->resting_values.push_back(Nearest(column, 0));
  std::vector<int32_t> numbers(columns.size(), -1);
  const auto renumber = [&](Expression& expression) {
    if (expression.priced.empty()) return;
    for (PricedEntry& entry : expression.priced) {
      const Domain& column = columns[entry.column];
      if (entry.error > 0) expression.error += 2 * std::exchange(entry.error, 0) * Reach(column);
      if (numbers[entry.column] < 0) {
        numbers[entry.column] = static_cast<int32_t>(undo->kept.size());
        undo->kept.push_back(entry.column);
        program.priced.push_back(column);
      }
      entry.column = numbers[entry.column];
    }
    expression.Normalize();
  };
  for (ProgramRow& row : program.rows) renumber(row.body);
  Expression& objective = program.objective;
  std::erase_if(objective.priced, [&](const PricedEntry& entry) {
    if (numbers[entry.column] >= 0) return false;
    const Interval bounds = columns[entry.column].bounds;
    undo->resting_values[entry.column] = entry.coefficient > 0 ? bounds.upper : bounds.lower;
    Expression single;
    single.priced = {entry};
    objective.AddConstant(single.Range(columns).upper);
    return true;
  });
  renumber(objective);
  presolve.undo_stack.push_back(std::move(undo));
}

}  // namespace cornercut::core
