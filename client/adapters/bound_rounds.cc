#include "client/adapters/bound_rounds.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace cornercut::adapters {
namespace {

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

// The second attempt avoids a replica that is frozen.
template <typename Call>
auto WithSecondAttempt(client::Clock::time_point limit, Call call) {
  auto result = call();
  if (absl::IsDeadlineExceeded(result.status()) && client::SecondsUntil(limit) > kShortestSlice)
    result = call();
  return result;
}

}  // namespace

BoundRounds::BoundRounds(EngineLink& link, v1::Model model, v1::BoundOptions options, bool finds)
    : link_(link),
      model_(std::make_shared<const v1::Model>(std::move(model))),
      options_(std::move(options)),
      finds_(finds) {}

bool BoundRounds::Resume(const v1::Model& model, const v1::BoundOptions& options, bool finds) {
  if (finds != finds_ || options.SerializeAsString() != options_.SerializeAsString() ||
      model.SerializeAsString() != model_->SerializeAsString()) {
    return false;
  }
  last_reply_ = client::Clock::now();
  return true;
}

void BoundRounds::FindStructure(double seconds_left) {
  if (finds_ && CanAsk({.seconds_left = seconds_left})) Register(seconds_left);
}

bool BoundRounds::Bound(const SearchState& state) {
  const client::Clock::time_point start = client::Clock::now();
  const bool beside = state.pace == SearchState::Pace::kBeside;
  // In its last moments, a slice is still on its way back.
  if (!beside || state.seconds_left <= 0 || IsCancelled(state)) background_.Stop();
  background_.Update(state);
  const bool running = background_.running();
  bool collected = false;
  for (SliceReply& reply : background_.TakeReplies()) collected |= Summarize(std::move(reply));
  if (collected || running) return collected;

  const v1::BoundAdvice& advice = summary_.advice();
  if (advice.finished() || summary_.infeasible() || !link_.WantsBounds() || !CanAsk(state))
    return false;
  if (state.pace == SearchState::Pace::kAdvised && link_.Lists(v1::FAMILY_AUTO) &&
      solver_seconds_ + client::SecondsSince(last_reply_) < advice.pause_seconds()) {
    return false;
  }
  if (!Register(state.seconds_left)) return false;
  v1::BoundRequest request = NextRequest();
  if (beside) {
    background_.Start(std::move(request), std::bind_front(&BoundRounds::Send, this));
    return false;
  }
  SearchState now = state;
  now.seconds_left -= client::SecondsSince(start);
  return Summarize(Send(now, request));
}

std::optional<v1::BoundResponse> BoundRounds::BoundNode(const SearchState& state,
                                                        const DescribeNode& describe) {
  if (!advice_.ask_at_nodes() || link_.options().max_node_rounds <= 0 || !CanAsk(state) ||
      background_.running()) {
    return std::nullopt;
  }
  if (advice_.skip_nodes() > 0) {
    advice_.set_skip_nodes(advice_.skip_nodes() - 1);
    return std::nullopt;
  }
  v1::BoundRequest request = NextRequest();
  describe(*request.mutable_node());
  return Receive(Send(state, request));
}

bool BoundRounds::ProvesOptimal(double best_value) {
  const std::pair question(summary_.bound(), best_value);
  if (!summary_.has_bound()) return false;
  if (std::exchange(judged_, question) == question) return optimal_;
  // It takes microseconds, and without an answer the solver goes on by its own rule.
  constexpr double kLongestWait = 0.5;
  v1::JudgeRequest request;
  request.set_model_id(model_id_);
  request.set_bound(summary_.bound());
  request.set_best_value(best_value);
  request.set_timeout_seconds(link_.Timeout(kLongestWait));
  const absl::StatusOr<v1::JudgeResponse> response = link_.client().Judge(request);
  optimal_ = response.ok() && response->verdict() == v1::VERDICT_OPTIMAL;
  return optimal_;
}

bool BoundRounds::CanAsk(const SearchState& state) const {
  return !refused_ && state.seconds_left > kShortestSlice && !IsCancelled(state) && pause_.over();
}

bool BoundRounds::Register(double seconds_left) {
  if (!model_id_.empty()) return true;
  const client::Clock::time_point start = client::Clock::now();
  const client::Clock::time_point limit = client::DeadlineAfter(start, seconds_left);
  v1::Structure structure;
  absl::StatusOr<std::string> id = WithSecondAttempt(limit, [&] {
    return link_.client().RegisterModel(model_, TimeoutUntil(limit, link_),
                                        finds_ ? &structure : nullptr);
  });
  if (!id.ok()) {
    Fail(id.status(), client::SecondsSince(start), client::Clock::now() >= limit);
    return false;
  }
  link_.statistics().seconds += client::SecondsSince(start);
  last_reply_ += client::Clock::now() - start;
  model_id_ = *std::move(id);
  if (finds_) structure_ = std::move(structure);
  return true;
}

v1::BoundRequest BoundRounds::NextRequest() {
  v1::BoundRequest request;
  request.set_model_id(model_id_);
  request.set_solver_seconds(client::SecondsSince(last_reply_));
  request.set_state(state_);
  solver_seconds_ += request.solver_seconds();
  return request;
}

SliceReply BoundRounds::Send(const SearchState& state, v1::BoundRequest& request) const {
  const client::Clock::time_point start = client::Clock::now();
  const client::Clock::time_point limit =
      client::DeadlineAfter(start, std::max(state.seconds_left, 1e-6));
  if (state.best_value.has_value() && IsKnown(*state.best_value)) {
    request.set_best_value(*state.best_value);
  }
  if (state.solver_bound.has_value() && IsKnown(*state.solver_bound)) {
    request.set_solver_bound(*state.solver_bound);
  }
  const auto attempt = [&] {
    request.set_timeout_seconds(TimeoutUntil(limit, link_));
    *request.mutable_options() = options_;
    // A slice that misses its deadline is lost whole.
    const double budget = request.timeout_seconds() / 2;
    if (budget > 0 &&
        (options_.time_budget_seconds() == 0 || options_.time_budget_seconds() > budget)) {
      request.mutable_options()->set_time_budget_seconds(budget);
    }
    return link_.client().Bound(request, state.cancelled);
  };
  return {request.has_node() ? attempt() : WithSecondAttempt(limit, attempt),
          client::SecondsSince(start), IsCancelled(state) || client::Clock::now() >= limit};
}

std::optional<v1::BoundResponse> BoundRounds::Receive(SliceReply reply) {
  absl::StatusOr<v1::BoundResponse>& response = reply.response;
  last_reply_ = client::Clock::now();
  SeparatorStatistics& statistics = link_.statistics();
  if (!IsRefusal(response.status())) ++statistics.bound_requests;
  if (!response.ok()) {
    Fail(response.status(), reply.seconds, reply.stopped);
    return std::nullopt;
  }
  link_.Count(absl::OkStatus(), reply.seconds);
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

bool BoundRounds::Summarize(SliceReply reply) {
  std::optional<v1::BoundResponse> received = Receive(std::move(reply));
  if (!received.has_value()) return false;
  v1::BoundResponse& response = *received;
  solver_seconds_ = 0;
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
  return true;
}

}  // namespace cornercut::adapters
