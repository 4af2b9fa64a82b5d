#include "server/transport/handler.h"

#include <algorithm>
#include <cmath>
#include <exception>
#include <new>
#include <string>

#include "core/base/validate.h"
#include "cornercut/v1/cut_service.pb.h"
#include "proto/wire/message_bytes.h"
#include "server/engine/answer_bound.h"
#include "server/transport/log.h"
#include "server/transport/parse.h"

namespace cornercut::server {
namespace {

constexpr size_t kSmallBytes = 256 << 10;
constexpr double kQuickSeconds = 1e-3;
// Slices shrink, so that all the solves that wait get one in about this time.
constexpr double kRoundSeconds = 2;
constexpr double kShortestTurnSeconds = 0.05;

core::Clock::time_point CallDeadline(const grpc::CallbackServerContext& context) {
  const gpr_timespec deadline = context.raw_deadline();
  const gpr_timespec left = gpr_time_sub(deadline, gpr_now(deadline.clock_type));
  const double seconds = static_cast<double>(left.tv_sec) + 1e-9 * left.tv_nsec;
  return core::DeadlineAfter(core::Clock::now(), std::max(seconds, 1e-9));
}

absl::Status CheckStillWanted(const core::Control& control) {
  if (control.Expired()) return absl::DeadlineExceededError("the deadline passed in the queue");
  if (control.Cancelled()) return absl::CancelledError("the call was cancelled in the queue");
  return absl::OkStatus();
}

// A request's own timeout counts from its arrival.
absl::Status ApplyTimeout(const Exchange& exchange, double seconds, core::Control& control) {
  control.deadline = std::min(control.deadline, core::DeadlineAfter(exchange.arrival, seconds));
  return CheckStillWanted(control);
}

absl::Status SetReply(const google::protobuf::MessageLite& response, Exchange& exchange) {
  absl::StatusOr<grpc::ByteBuffer> bytes = wire::Serialize(response);
  if (bytes.ok()) exchange.reply.Swap(&*bytes);
  return bytes.status();
}

}  // namespace

Exchange::Exchange(Method called, const grpc::CallbackServerContext& call_context)
    : method(called),
      context(call_context),
      call_deadline(CallDeadline(call_context)),
      arrival(core::Clock::now()) {}

Handler::Handler(Engine& engine, Pool& pool, Pool& bound_pool, Metrics& metrics,
                 int64_t max_message_bytes)
    : engine_(engine),
      pool_(pool),
      bound_pool_(bound_pool),
      metrics_(metrics),
      max_parsed_bytes_(std::max(2 * max_message_bytes, int64_t{16} << 20)) {}

void Handler::Handle(Exchange& exchange) {
  exchange.arrival = core::Clock::now();
  if (TryInPlace(exchange)) return;
  Pool& pool = exchange.method == Method::kBound ? bound_pool_ : pool_;
  const auto job = [this, &exchange, &pool] {
    metrics_.ObserveQueueTime(exchange.method, core::SecondsSince(exchange.arrival));
    Conclude(exchange, Answer(exchange, {exchange.call_deadline, &exchange.cancelled, &pool}));
  };
  bool admitted = false;
  try {
    const double served =
        &pool == &bound_pool_
            ? SecondsServed(
                  Peek(exchange.request, v1::BoundRequest::kStateFieldNumber, kSealedHeadBytes))
            : 0;
    admitted = pool.Submit(static_cast<int64_t>(exchange.request.Length()), job, served);
  } catch (const std::bad_alloc&) {
    // A queue that cannot grow is full too.
  }
  // The clients look for the words "queue is full", and try again.
  if (!admitted) Conclude(exchange, absl::ResourceExhaustedError("the server's queue is full"));
}

void Handler::Record(const Exchange& exchange, const absl::Status& status) {
  metrics_.CountRequest(exchange.method, status.code());
  // An unknown id is how a replica comes to learn a function or a model.
  const bool routine = status.ok() || absl::IsNotFound(status);
  const LogLevel level = routine                    ? LogLevel::kDebug
                         : absl::IsInternal(status) ? LogLevel::kError
                                                    : LogLevel::kWarning;
  if (!IsLogged(level)) return;
  LogSparingly(level, "request",
               {{"method", kMethodNames[static_cast<int>(exchange.method)]},
                {"status", absl::StatusCodeToString(status.code())},
                {"seconds", core::SecondsSince(exchange.arrival)},
                {"peer", exchange.context.peer()},
                {"message", status.message()}});
}

// To wake a thread of the pool costs as much as a small separation. So while the
// server is idle and requests are quick, one of gRPC's threads at a time answers a
// small request itself. If that drags on, it gives up and the pool starts afresh.
bool Handler::TryInPlace(Exchange& exchange) {
  const bool separation =
      exchange.method == Method::kSeparate || exchange.method == Method::kSeparateStream;
  if (!separation || exchange.request.Length() > kSmallBytes || !last_was_quick_ ||
      pool_.statistics().busy_threads > 0 || working_in_place_.exchange(true)) {
    return false;
  }
  grpc::ByteBuffer kept = exchange.request;
  // The engine may cut a separation short halfway to its deadline, so that must be twice
  // as far off as the moment to give up.
  exchange.give_up = core::DeadlineAfter(exchange.arrival, 2 * kQuickSeconds);
  const core::Clock::time_point deadline = core::DeadlineAfter(exchange.arrival, 4 * kQuickSeconds);
  const absl::Status status = Answer(exchange, {std::min(deadline, exchange.call_deadline)});
  exchange.give_up = core::Clock::time_point::max();
  working_in_place_ = false;
  if (absl::IsDeadlineExceeded(status)) {
    exchange.request.Swap(&kept);
    return false;
  }
  metrics_.ObserveQueueTime(exchange.method, 0);
  Conclude(exchange, status);
  return true;
}

absl::Status Handler::Answer(Exchange& exchange, const core::Control& control) try {
  if (absl::Status status = CheckStillWanted(control); !status.ok()) return status;
  if (exchange.method == Method::kRegisterFunction) return RegisterFunction(exchange);
  if (exchange.method == Method::kRegisterModel) return RegisterModel(exchange);
  if (exchange.method == Method::kBound) return Bound(exchange, control);
  if (exchange.method == Method::kJudge) return Judge(exchange, control);
  return Separate(exchange, control);
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("the server has no memory for this request");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

absl::Status Handler::Separate(Exchange& exchange, core::Control control) {
  v1::SeparateRequest request;
  CORNERCUT_RETURN_IF_ERROR(TakeRequest(exchange, request));
  CORNERCUT_RETURN_IF_ERROR(ApplyTimeout(exchange, request.timeout_seconds(), control));
  v1::SeparateResponse response;
  const core::Clock::time_point start = core::Clock::now();
  absl::Status status = engine_.Separate(request, control, response);
  last_was_quick_ = core::SecondsSince(start) < kQuickSeconds;
  if (!status.ok()) return status;
  if (core::Clock::now() >= exchange.give_up) return absl::DeadlineExceededError("it dragged on");
  metrics_.CountSeparation(response);
  return SetReply(response, exchange);
}

absl::Status Handler::Bound(Exchange& exchange, core::Control control) {
  if (draining_) return DrainingError();
  v1::BoundRequest request;
  CORNERCUT_RETURN_IF_ERROR(TakeRequest(exchange, request));
  CORNERCUT_RETURN_IF_ERROR(ApplyTimeout(exchange, request.timeout_seconds(), control));
  if (const int64_t waiting = bound_pool_.statistics().queued_requests; waiting > 0) {
    const double share =
        kRoundSeconds * bound_pool_.concurrency() / static_cast<double>(waiting + 1);
    const double most = std::max(share, kShortestTurnSeconds);
    const double asked = request.options().time_budget_seconds();
    if (asked == 0 || (asked > most && std::isfinite(asked)))
      request.mutable_options()->set_time_budget_seconds(most);
  }
  v1::BoundResponse response;
  CORNERCUT_RETURN_IF_ERROR(engine_.Bound(request, control, response));
  metrics_.CountSlice(response);
  return SetReply(response, exchange);
}

absl::Status Handler::Judge(Exchange& exchange, core::Control control) {
  v1::JudgeRequest request;
  CORNERCUT_RETURN_IF_ERROR(TakeRequest(exchange, request));
  CORNERCUT_RETURN_IF_ERROR(ApplyTimeout(exchange, request.timeout_seconds(), control));
  v1::JudgeResponse response;
  CORNERCUT_RETURN_IF_ERROR(engine_.Judge(request, response));
  return SetReply(response, exchange);
}

absl::Status Handler::RegisterFunction(Exchange& exchange) {
  v1::RegisterFunctionRequest request;
  CORNERCUT_RETURN_IF_ERROR(TakeRequest(exchange, request));
  const absl::StatusOr<std::string> id = engine_.RegisterFunction(request.function());
  if (!id.ok()) return id.status();
  v1::RegisterFunctionResponse response;
  response.set_function_id(*id);
  return SetReply(response, exchange);
}

absl::Status Handler::RegisterModel(Exchange& exchange) {
  v1::RegisterModelRequest request;
  CORNERCUT_RETURN_IF_ERROR(TakeRequest(exchange, request));
  v1::RegisterModelResponse response;
  const absl::StatusOr<std::string> id =
      engine_.RegisterModel(request.model(), {.cancelled = &exchange.cancelled},
                            request.report_structure() ? response.mutable_structure() : nullptr);
  if (!id.ok()) return id.status();
  response.set_model_id(*id);
  return SetReply(response, exchange);
}

absl::Status Handler::TakeRequest(Exchange& exchange, google::protobuf::Message& request) const {
  absl::Status status = Parse(exchange.request, max_parsed_bytes_, request);
  exchange.request.Clear();
  return status;
}

void Handler::Conclude(Exchange& exchange, const absl::Status& status) {
  exchange.request.Clear();
  Record(exchange, status);
  exchange.Complete(status);
}

}  // namespace cornercut::server
