#include "client/adapters/bound_rounds.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace cornercut::adapters {
namespace {

// With less time than this, a slice would hardly begin.
constexpr double kShortestSlice = 0.02;

bool IsCancelled(const SearchState& state) {
  return state.cancelled != nullptr && *state.cancelled;
}

// Solvers write "none" as a huge number.
bool IsKnown(double value) { return std::abs(value) < 1e20; }

// Whether asking again about the same model would fail again.
bool IsRefusal(const absl::Status& status) {
  return absl::IsUnimplemented(status) || absl::IsInvalidArgument(status) ||
         (absl::IsResourceExhausted(status) &&
          !absl::StrContains(status.message(), "queue is full"));
}

double TimeoutUntil(client::Clock::time_point limit, const EngineLink& link) {
  return link.Timeout(std::max(client::SecondsUntil(limit), 1e-6));
}

}  // namespace

BoundRounds::BoundRounds(EngineLink& link, v1::Model model, v1::BoundOptions options, bool finds)
    : link_(link),
      model_(std::make_shared<const v1::Model>(std::move(model))),
      options_(std::move(options)),
      finds_(finds) {}

void BoundRounds::FindStructure(double seconds_left) {
  if (!finds_ || structure_.has_value() || !CanAsk({.seconds_left = seconds_left})) return;
  const client::Clock::time_point start = client::Clock::now();
  const client::Clock::time_point limit = client::DeadlineAfter(start, seconds_left);
  if (const absl::Status status = Register(limit); !status.ok()) {
    return Fail(status, client::SecondsSince(start), client::Clock::now() >= limit);
  }
  link_.statistics().seconds += client::SecondsSince(start);
}

bool BoundRounds::Bound(const SearchState& state) {
  const v1::BoundAdvice& advice = summary_.advice();
  if (advice.finished() || summary_.infeasible() || !link_.WantsBounds() || !CanAsk(state))
    return false;
  if (link_.Lists(v1::FAMILY_AUTO) && !state.no_pauses &&
      solver_seconds_ + client::SecondsSince(last_reply_) < advice.pause_seconds()) {
    return false;
  }
  v1::BoundRequest request;
  std::optional<v1::BoundResponse> response = Ask(state, request);
  if (!response.has_value()) return false;
  solver_seconds_ = 0;
  Summarize(*std::move(response));
  return true;
}

std::optional<v1::BoundResponse> BoundRounds::BoundNode(const SearchState& state,
                                                        const DescribeNode& describe) {
  if (!advice_.ask_at_nodes() || link_.options().max_node_rounds <= 0 || !CanAsk(state))
    return std::nullopt;
  if (advice_.skip_nodes() > 0) {
    advice_.set_skip_nodes(advice_.skip_nodes() - 1);
    return std::nullopt;
  }
  v1::BoundRequest request;
  describe(*request.mutable_node());
  return Ask(state, request);
}

bool BoundRounds::CanAsk(const SearchState& state) const {
  return !refused_ && state.seconds_left > kShortestSlice && !IsCancelled(state) && pause_.over();
}

std::optional<v1::BoundResponse> BoundRounds::Ask(const SearchState& state,
                                                  v1::BoundRequest& request) {
  const client::Clock::time_point start = client::Clock::now();
  const client::Clock::time_point limit = client::DeadlineAfter(start, state.seconds_left);
  if (state.best_value.has_value() && IsKnown(*state.best_value)) {
    request.set_best_value(*state.best_value);
  }
  if (state.solver_bound.has_value() && IsKnown(*state.solver_bound)) {
    request.set_solver_bound(*state.solver_bound);
  }
  request.set_solver_seconds(client::SecondsSince(last_reply_));
  request.set_state(state_);
  solver_seconds_ += request.solver_seconds();

  absl::StatusOr<v1::BoundResponse> response = Send(state, limit, request);
  // The next attempt avoids a replica that is frozen.
  if (absl::IsDeadlineExceeded(response.status()) && !request.has_node() &&
      client::SecondsUntil(limit) > kShortestSlice) {
    response = Send(state, limit, request);
  }
  last_reply_ = client::Clock::now();
  const double seconds = client::SecondsSince(start);
  SeparatorStatistics& statistics = link_.statistics();
  if (!IsRefusal(response.status())) ++statistics.bound_requests;
  if (!response.ok()) {
    Fail(response.status(), seconds, IsCancelled(state) || last_reply_ >= limit);
    return std::nullopt;
  }
  link_.Count(absl::OkStatus(), seconds);
  pause_.AfterSuccess();
  state_ = std::move(*response->mutable_state());
  response->clear_state();
  advice_ = response->advice();
  if (response->has_cut()) ++statistics.rows;
  statistics.bound_nodes += response->statistics().nodes();
  if (response->statistics().method() != v1::BOUND_METHOD_UNSPECIFIED) {
    statistics.bound_method = response->statistics().method();
  }
  return *std::move(response);
}

absl::StatusOr<v1::BoundResponse> BoundRounds::Send(const SearchState& state,
                                                    client::Clock::time_point limit,
                                                    v1::BoundRequest& request) {
  if (absl::Status status = Register(limit); !status.ok()) return status;
  request.set_model_id(model_id_);
  request.set_timeout_seconds(TimeoutUntil(limit, link_));
  *request.mutable_options() = options_;
  // A slice that misses its deadline is lost whole.
  const double budget = request.timeout_seconds() / 2;
  if (budget > 0 &&
      (options_.time_budget_seconds() == 0 || options_.time_budget_seconds() > budget)) {
    request.mutable_options()->set_time_budget_seconds(budget);
  }
  return link_.client().Bound(request, state.cancelled);
}

absl::Status BoundRounds::Register(client::Clock::time_point limit) {
  if (!model_id_.empty()) return absl::OkStatus();
  v1::Structure structure;
  absl::StatusOr<std::string> id = link_.client().RegisterModel(model_, TimeoutUntil(limit, link_),
                                                                finds_ ? &structure : nullptr);
  if (!id.ok()) return id.status();
  model_id_ = *std::move(id);
  if (finds_) structure_ = std::move(structure);
  return absl::OkStatus();
}

void BoundRounds::Fail(const absl::Status& status, double seconds, bool stopped) {
  if (IsRefusal(status)) {
    refused_ = true;
    advice_.Clear();
    link_.statistics().seconds += seconds;
    if (link_.Lists(v1::FAMILY_BOUND))
      link_.Warn("bound", absl::StrCat("solving on without bounds: ", status.ToString()));
    return;
  }
  link_.Count(stopped ? absl::OkStatus() : status, seconds);
  if (stopped) return;
  pause_.AfterFailure(seconds);
  link_.WarnOfFailure(status);
}

void BoundRounds::Summarize(v1::BoundResponse response) {
  const auto is_better = [&](double a, double b) { return model_->maximize() ? a > b : a < b; };
  if (summary_.has_bound() && !response.infeasible() &&
      (!response.has_bound() || is_better(response.bound(), summary_.bound()))) {
    response.set_bound(summary_.bound());
    response.clear_cut();
    if (summary_.has_cut()) *response.mutable_cut() = summary_.cut();
  }
  if (summary_.has_solution() &&
      (!response.has_solution() ||
       is_better(summary_.solution().objective(), response.solution().objective()))) {
    response.mutable_solution()->Swap(summary_.mutable_solution());
  }
  summary_ = std::move(response);
}

}  // namespace cornercut::adapters
