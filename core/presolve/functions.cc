// Removes the priced columns that stand for functions. One in the objective becomes the
// concave term, and rows on functions are dropped.

#include <utility>

#include "core/base/rounding.h"
#include "core/presolve/pass.h"

namespace cornercut::core {
namespace {

class FunctionColumns : public Undo {
 public:
  explicit FunctionColumns(std::vector<ConcaveTerm> functions) : functions_(std::move(functions)) {}

  void Apply(Point& point) const override {
    for (const ConcaveTerm& term : functions_)
      point.priced.push_back(term.function->Evaluate(term.Argument(point.x)));
  }

  size_t ByteSize() const override {
    size_t bytes = 0;
    for (const ConcaveTerm& term : functions_) bytes += sizeof(term) + 12 * term.variables.size();
    return bytes;
  }

 private:
  const std::vector<ConcaveTerm> functions_;
};

}  // namespace

void ExtractFunctions(Presolve& presolve) {
  Program& program = presolve.program;
  if (program.functions.empty()) return;
  const auto first = static_cast<int32_t>(program.priced.size() - program.functions.size());
  const auto is_function = [&](const PricedEntry& entry) { return entry.column >= first; };
  std::erase_if(program.rows, [&](const ProgramRow& row) {
    return std::ranges::any_of(row.body.priced, is_function);
  });
  Expression& objective = program.objective;
  for (const PricedEntry& entry : objective.priced) {
    if (!is_function(entry)) continue;
    presolve.usable &= !program.concave.has_value() && entry.coefficient > 0;
    objective.error = AddUp(objective.error, 2 * entry.error * Reach(program.priced[entry.column]));
    program.concave.emplace(program.functions[entry.column - first]).weight = entry.coefficient;
  }
  std::erase_if(objective.priced, is_function);
  program.priced.resize(first);
  presolve.undo_stack.push_back(
      std::make_unique<FunctionColumns>(std::exchange(program.functions, {})));
}

}  // namespace cornercut::core
