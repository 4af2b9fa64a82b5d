#include "server/engine/convert.h"

#include <algorithm>
#include <vector>

namespace cornercut::server {
namespace {

static_assert(static_cast<int>(core::Family::kBound) == v1::Family_MAX);
static_assert(static_cast<int>(core::Algorithm::kHybridNewton) == v1::ALGORITHM_HYBRID_NEWTON);
static_assert(core::Rejections::kSize == v1::Reason_ARRAYSIZE);

// The fields that both forms of request share.
template <typename Options>
Options ToCommonOptions(const v1::Options& options) {
  Options result;
  if (!options.families().empty()) result.families.clear();
  for (const int number : options.families()) {
    const auto family = static_cast<core::Family>(number);
    if (std::ranges::count(result.families, family) == 0) result.families.push_back(family);
  }
  if (options.algorithm() != v1::ALGORITHM_UNSPECIFIED) {
    result.algorithm = static_cast<core::Algorithm>(options.algorithm());
  }
  result.negative_edge_extension = options.negative_edge_extension();
  result.max_iterations = options.max_iterations();
  if (options.max_splits() > 0) result.max_splits = options.max_splits();
  return result;
}

// The main reason is the commonest of those that say more than "does not apply".
void FillOutcome(bool found, bool infeasible, const core::Rejections& rejections,
                 v1::SeparateResponse& response) {
  v1::Reason main_reason = v1::REASON_NOT_APPLICABLE;
  int64_t most = 0;
  for (int number = 1; number < core::Rejections::kSize; ++number) {
    const int64_t count = rejections[static_cast<core::Reason>(number)];
    if (count == 0) continue;
    v1::Rejection& rejection = *response.mutable_statistics()->add_rejections();
    rejection.set_reason(static_cast<v1::Reason>(number));
    rejection.set_count(count);
    if (count > most && number != v1::REASON_NOT_APPLICABLE) {
      most = count;
      main_reason = rejection.reason();
    }
  }
  response.set_outcome(infeasible ? v1::OUTCOME_CORNER_INFEASIBLE
                       : found    ? v1::OUTCOME_CUTS_FOUND
                                  : v1::OUTCOME_NO_CUT);
  if (!found) response.set_reason(main_reason);
}

}  // namespace

core::Corner View(const v1::Corner& corner) {
  return {View(corner.apex()), View(corner.ray_starts()), View(corner.ray_indices()),
          View(corner.ray_values()), View(corner.integer_rays())};
}

core::Basis View(const v1::Basis& basis) {
  return {View(basis.nonbasic_columns()), View(basis.row_starts()),  View(basis.row_columns()),
          View(basis.row_values()),       View(basis.row_lower()),   View(basis.row_upper()),
          View(basis.local_rows()),       View(basis.integer_rows())};
}

core::LinearExpression View(const v1::LinearExpression& expression) {
  return {View(expression.columns()), View(expression.coefficients()), expression.constant()};
}

core::Relaxation View(const v1::Relaxation& relaxation) {
  const auto& node_lower = relaxation.node_lower_bounds();
  const auto& node_upper = relaxation.node_upper_bounds();
  core::Relaxation result;
  result.point = View(relaxation.point());
  result.lower_bounds = View(relaxation.lower_bounds());
  result.upper_bounds = View(relaxation.upper_bounds());
  result.node_lower_bounds = node_lower.empty() ? result.lower_bounds : View(node_lower);
  result.node_upper_bounds = node_upper.empty() ? result.upper_bounds : View(node_upper);
  result.integer_columns = View(relaxation.integer_columns());
  const v1::Gates& gates = relaxation.gates();
  result.gates = {View(gates.columns()), View(gates.first_inputs()), View(gates.second_inputs()),
                  View(gates.truth_tables())};
  if (relaxation.has_basis()) result.basis = View(relaxation.basis());
  if (relaxation.has_progress()) {
    const v1::Progress& progress = relaxation.progress();
    result.progress = {progress.depth(), progress.node(), progress.objective(),
                       progress.solver_seconds(), progress.memory()};
  }
  return result;
}

absl::StatusOr<core::FunctionPtr> PrepareFunction(const v1::Function& function) {
  const int32_t n = function.num_variables();
  if (function.has_max_cut()) {
    const v1::MaxCut& graph = function.max_cut();
    return core::MakeFunction(
        n, core::MaxCut{View(graph.tails()), View(graph.heads()), View(graph.weights())});
  }
  if (function.has_d_optimal()) {
    const v1::DOptimal& design = function.d_optimal();
    return core::MakeFunction(
        n, core::DOptimal{design.dimension(), design.regularization(), View(design.columns()),
                          View(design.column_counts())});
  }
  if (function.has_facility_location()) {
    const v1::FacilityLocation& table = function.facility_location();
    return core::MakeFunction(n,
                              core::FacilityLocation{View(table.values()), View(table.row_starts()),
                                                     View(table.variables())});
  }
  if (function.has_coverage()) {
    const v1::Coverage& table = function.coverage();
    return core::MakeFunction(n, core::Coverage{View(table.chances()), View(table.row_starts()),
                                                View(table.variables()), View(table.weights())});
  }
  if (function.has_entropy())
    return core::MakeFunction(n, core::Entropy{View(function.entropy().covariance())});
  const v1::Multilinear& terms = function.multilinear();
  return core::MakeFunction(n,
                            core::Multilinear{View(terms.coefficients()), View(terms.term_starts()),
                                              View(terms.variables())});
}

core::CornerOptions ToCornerOptions(const v1::Options& options) {
  return ToCommonOptions<core::CornerOptions>(options);
}

core::RelaxationOptions ToRelaxationOptions(const v1::Options& options) {
  auto result = ToCommonOptions<core::RelaxationOptions>(options);
  result.max_cuts = options.max_cuts();
  result.min_efficacy = options.min_efficacy();
  result.max_parallelism = options.max_parallelism();
  result.max_row_entries = options.max_row_entries();
  result.global_only = options.global_only();
  result.enforce = options.enforce();
  return result;
}

void FillResponse(const core::CornerResult& result, const v1::SeparateRequest& request,
                  v1::SeparateResponse& response) {
  core::Rejections rejections;
  for (const core::Reason reason : result.rejections) rejections.Count(reason);
  bool infeasible = false;
  for (const core::Cut& cut : result.cuts) {
    if (request.options().max_cuts() > 0 && response.cuts_size() == request.options().max_cuts()) {
      rejections.Count(core::Reason::kCutLimit);
      continue;
    }
    v1::Cut& out = *response.add_cuts();
    out.set_family(static_cast<v1::Family>(cut.family));
    out.mutable_coefficients()->Add(cut.coefficients.begin(), cut.coefficients.end());
    infeasible |= std::ranges::none_of(cut.coefficients, [](double value) { return value > 0; });
  }
  response.mutable_statistics()->set_rays(std::max(request.corner().ray_starts_size() - 1, 0));
  FillOutcome(!result.cuts.empty(), infeasible, rejections, response);
}

void FillResponse(const core::RelaxationResult& result, v1::SeparateResponse& response) {
  response.mutable_rows()->Reserve(static_cast<int>(result.rows.size()));
  for (const core::Row& row : result.rows) {
    v1::Row& out = *response.add_rows();
    out.set_family(static_cast<v1::Family>(row.family));
    out.mutable_columns()->Reserve(static_cast<int>(row.entries.size()));
    out.mutable_coefficients()->Reserve(static_cast<int>(row.entries.size()));
    for (const auto& [column, value] : row.entries) {
      out.add_columns(column);
      out.add_coefficients(value);
    }
    out.set_lower_bound(row.lower_bound);
    out.set_local(row.local);
    out.set_efficacy(row.efficacy);
  }
  if (!result.advice.memory.empty()) {
    v1::Advice& advice = *response.mutable_advice();
    advice.set_memory(result.advice.memory);
    advice.set_leave_node(result.advice.leave_node);
    advice.set_skip_nodes(result.advice.skip_nodes);
    advice.set_omit_basis(result.advice.omit_basis);
  }
  response.mutable_statistics()->set_rays(result.rays);
  FillOutcome(!result.rows.empty(), result.infeasible, result.rejections, response);
}

}  // namespace cornercut::server
