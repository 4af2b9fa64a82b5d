#include "server/engine/answer_bound.h"

#include <algorithm>
#include <chrono>
#include <optional>

#include "core/model/bound_cut.h"
#include "core/search/slice.h"
#include "server/engine/convert.h"
#include "server/engine/seal.h"

namespace cornercut::server {
namespace {

static_assert(static_cast<int>(core::BoundMethod::kMessagePassing) ==
              v1::BOUND_METHOD_MESSAGE_PASSING);

static_assert(kSealedHeadBytes >= kSealBytes + core::kStateHeadBytes);

core::BoundTask ToTask(const v1::BoundRequest& request, const Limits& limits,
                       const core::Control& control) {
  core::BoundTask task;
  if (request.has_node()) {
    const v1::Node& node = request.node();
    task.node = {View(node.columns()), View(node.lower_bounds()), View(node.upper_bounds())};
  }
  if (request.has_best_value()) task.best_value = request.best_value();
  if (request.has_solver_bound()) task.solver_bound = request.solver_bound();
  task.solver_seconds = request.solver_seconds();
  const v1::BoundOptions& options = request.options();
  // The rest is for the certificate and the reply.
  constexpr double kShareOfTimeLeft = 0.7;
  const std::chrono::duration<double> left = control.deadline - core::Clock::now();
  task.most_seconds = std::min(limits.slice_seconds, kShareOfTimeLeft * left.count());
  if (options.time_budget_seconds() > 0)
    task.most_seconds = std::min(task.most_seconds, options.time_budget_seconds());
  task.most_seconds = std::max(task.most_seconds, 1e-9);
  task.most_bytes = limits.bound_bytes;
  task.gaps = {options.absolute_gap(), options.relative_gap()};
  task.no_branching = options.no_branching();
  task.solutions_only = options.solutions_only();
  task.no_local_search = options.no_local_search();
  task.max_threads = options.max_threads();
  task.method = static_cast<core::BoundMethod>(options.method());
  return task;
}

void FillCut(const core::Row& row, bool local, v1::Row& cut) {
  cut.set_family(v1::FAMILY_BOUND);
  for (const auto& [column, value] : row.entries) {
    cut.add_columns(column);
    cut.add_coefficients(value);
  }
  cut.set_lower_bound(row.lower_bound);
  cut.set_local(local);
}

}  // namespace

double SecondsServed(std::string_view state) { return core::SecondsServed(PeekAtBody(state)); }

absl::Status AnswerBound(Catalog& catalog, const Catalog::RegisteredModel& model,
                         const v1::BoundRequest& request, const core::Control& control,
                         v1::BoundResponse& response) {
  const core::Clock::time_point start = core::Clock::now();
  core::BoundTask task = ToTask(request, catalog.limits(), control);
  task.state = Unseal(model.key, request.state());
  if (request.has_sharing()) {
    core::Sharing& sharing = task.sharing.emplace();
    for (const std::string& share : request.sharing().returned())
      sharing.returned.push_back(Unseal(model.key, share));
    sharing.wanted = request.sharing().wanted();
    sharing.workers = request.sharing().workers();
  }
  const core::BoundResult result =
      core::BoundModel(*model.model, task, catalog.searches(), control);
  if (result.unreadable) {
    return absl::FailedPreconditionError(
        "state cannot be shared: it is no whole search of this model by this release");
  }

  response.set_infeasible(result.infeasible);
  if (result.bound.has_value()) {
    response.set_bound(*result.bound);
    const std::optional<core::Row> cut =
        core::BoundCut(model.model->reduction().model(), *result.bound);
    if (cut.has_value() && result.advice.as_row)
      FillCut(*cut, request.has_node(), *response.mutable_cut());
  }
  if (!result.solution.empty()) {
    response.mutable_solution()->mutable_values()->Add(result.solution.begin(),
                                                       result.solution.end());
    response.mutable_solution()->set_objective(result.solution_value);
  }
  if (result.branch_column.has_value()) response.set_branch_column(*result.branch_column);
  response.set_state(Seal(model.key, result.state));
  for (const std::string& share : result.shares) response.add_shares(Seal(model.key, share));
  v1::BoundAdvice& advice = *response.mutable_advice();
  advice.set_finished(result.advice.finished);
  advice.set_pause_seconds(result.advice.pause_seconds);
  advice.set_ask_at_nodes(result.advice.ask_at_nodes);
  advice.set_skip_nodes(result.advice.skip_nodes);
  advice.set_omit_separation(result.advice.omit_separation);
  v1::BoundStatistics& statistics = *response.mutable_statistics();
  statistics.set_method(static_cast<v1::BoundMethod>(result.method));
  statistics.set_nodes(result.nodes);
  statistics.set_open_nodes(result.open_nodes);
  statistics.set_compute_seconds(core::SecondsSince(start));
  return absl::OkStatus();
}

}  // namespace cornercut::server
