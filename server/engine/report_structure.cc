#include "server/engine/report_structure.h"

#include <algorithm>
#include <utility>

#include "core/presolve/structure.h"
#include "server/engine/validate_request.h"

namespace cornercut::server {
namespace {

void ListGate(const core::Gate& gate, v1::Structure& structure) {
  const core::Literals& inputs = gate.inputs;
  if (!gate.parity && std::ranges::none_of(inputs, core::IsNegated)) {
    v1::Products& products = *structure.mutable_products();
    if (products.factor_starts().empty()) products.add_factor_starts(0);
    products.add_columns(gate.column);
    for (const core::Literal input : inputs) products.add_factors(core::VariableOf(input));
    return products.add_factor_starts(products.factors_size());
  }
  // No family has cuts for a longer product with complements.
  if (inputs.size() != 2) return;
  int32_t table = 0;
  for (int bits = 0; bits < 4; ++bits) {
    const bool a = ((bits & 1) != 0) != core::IsNegated(inputs[0]);
    const bool b = ((bits & 2) != 0) != core::IsNegated(inputs[1]);
    if (gate.parity ? a != b : a && b) table |= 1 << bits;
  }
  v1::Gates& gates = *structure.mutable_gates();
  gates.add_columns(gate.column);
  gates.add_first_inputs(core::VariableOf(inputs[0]));
  gates.add_second_inputs(core::VariableOf(inputs[1]));
  gates.add_truth_tables(table);
}

v1::Constraint ToMessage(const core::FoundConstraint& found) {
  v1::Constraint constraint;
  constraint.mutable_x_columns()->Add(found.x_columns.begin(), found.x_columns.end());
  constraint.mutable_function()->set_num_variables(constraint.x_columns_size());
  v1::Multilinear& terms = *constraint.mutable_function()->mutable_multilinear();
  terms.mutable_coefficients()->Add(found.coefficients.begin(), found.coefficients.end());
  terms.mutable_term_starts()->Add(found.term_starts.begin(), found.term_starts.end());
  terms.mutable_variables()->Add(found.variables.begin(), found.variables.end());
  v1::LinearExpression& t = *constraint.mutable_t();
  t.set_constant(found.t_constant);
  for (const auto& [column, value] : found.t) {
    t.add_columns(column);
    t.add_coefficients(value);
  }
  return constraint;
}

}  // namespace

v1::Structure ReportStructure(const core::PreparedModel& model, const Limits& limits) {
  const core::Reduction& reduction = model.reduction();
  v1::Structure structure;
  structure.set_summary(core::Summarize(reduction));
  bool one_sided = false;
  for (const core::Gate* gate : core::GatesForCuts(reduction)) {
    ListGate(*gate, structure);
    one_sided |= gate->tie != core::Tie::kEqual;
  }
  for (const core::FoundConstraint& found : core::FindConstraints(reduction)) {
    v1::Constraint constraint = ToMessage(found);
    if (!ValidateFunctionSize(constraint.function(), limits).ok()) continue;
    *structure.add_constraints() = std::move(constraint);
  }
  const bool listed =
      structure.has_products() || structure.has_gates() || !structure.constraints().empty();
  structure.set_one_sided(listed && one_sided);
  structure.set_useful(listed || model.searchable());
  return structure;
}

}  // namespace cornercut::server
