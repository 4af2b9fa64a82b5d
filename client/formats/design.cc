// D-optimal designs: "n m k eps", then n vectors of m numbers, one to a line.

#include "client/formats/formats.h"
#include "client/formats/limits.h"
#include "client/formats/table.h"
#include "cornercut/v1/function.pb.h"

namespace cornercut::formats {

Problem ParseDesign(Source& source) {
  Table table(source);
  if (!table.ReadHeader(4, "vectors dimension budget regularization")) return {};
  Problem problem;
  problem.maximize = problem.states_sense = true;
  const auto function = std::make_shared<v1::Function>();
  problem.function = function;
  v1::DOptimal& design = *function->mutable_d_optimal();
  const int64_t count = table.Count(0, "vectors", 1, kMaxVariables);
  function->set_num_variables(static_cast<int32_t>(count));
  design.set_dimension(table.Count(1, "dimensions", 1, kMaxDimension));
  const int64_t budget = table.Count(2, "vectors to choose", 0, kMaxVariables);
  problem.budget = budget;
  design.set_regularization(table.Number(3));
  source.CheckLimit(table.line(), count * design.dimension(), kMaxTermEntries, "matrix entries");
  if (budget > count * source.options().replicates && !source.options().budget.has_value()) {
    source.Fail(table.line(), "cannot choose ", budget, " of ", count, " vectors");
  }
  if (design.regularization() <= 0) {
    source.Fail(table.line(), "the regularization must be positive, not ", Quote(table.field(3)));
  }
  while (table.NextDeclaredRow(count, "vectors")) {
    if (table.size() != static_cast<size_t>(design.dimension())) {
      source.Fail(table.line(), "this vector has ", table.size(),
                  " numbers, but the header declares dimension ", design.dimension());
    }
    for (size_t i = 0; i < table.size(); ++i) design.add_columns(table.Number(i));
  }
  if (source.ok()) AddNumberedVariables(count, problem);
  return problem;
}

}  // namespace cornercut::formats
