#include "client/cli/loadtest/workload.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/connection.h"
#include "client/cli/exit_code.h"
#include "client/cli/generate/requests.h"
#include "client/cli/loadtest/bound_check.h"
#include "client/cli/request_file.h"
#include "client/formats/input.h"
#include "cornercut/embedded.h"

namespace cornercut::cli {
namespace {

constexpr double kReplyTolerance = 1e-9;
constexpr uint64_t kGeneratedCorners = 8;

using Numbers = google::protobuf::RepeatedField<double>;

double Largest(const Numbers& numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  return largest;
}

bool SameNumbers(const Numbers& expected, const Numbers& actual) {
  if (expected.size() != actual.size()) return false;
  if (expected.empty() ||
      std::memcmp(expected.data(), actual.data(), expected.size() * sizeof(double)) == 0) {
    return true;
  }
  const double slack = kReplyTolerance * Largest(expected);
  return std::ranges::equal(expected, actual,
                            [slack](double a, double b) { return std::abs(a - b) <= slack; });
}

bool SameCut(const v1::Cut& expected, const v1::Cut& actual) {
  return expected.family() == actual.family() &&
         SameNumbers(expected.coefficients(), actual.coefficients());
}

bool SameRow(const v1::Row& expected, const v1::Row& actual) {
  const auto near = [&expected](double a, double b) {
    return a == b || std::abs(a - b) <=
                         kReplyTolerance * std::max(std::abs(a), Largest(expected.coefficients()));
  };
  return expected.family() == actual.family() && expected.local() == actual.local() &&
         std::ranges::equal(expected.columns(), actual.columns()) &&
         SameNumbers(expected.coefficients(), actual.coefficients()) &&
         near(expected.lower_bound(), actual.lower_bound()) &&
         near(expected.efficacy(), actual.efficacy());
}

bool SameRejection(const v1::Rejection& expected, const v1::Rejection& actual) {
  return expected.reason() == actual.reason() && expected.count() == actual.count();
}

// `Holder` is a request or a constraint.
template <typename Holder>
absl::Status UseFunctionId(Client& client, Holder& holder) {
  if (!holder.has_function()) return absl::OkStatus();
  const absl::StatusOr<std::string> id = client.RegisterFunction(holder.function());
  if (id.ok()) holder.set_function_id(*id);
  return id.status();
}

absl::StatusOr<Exchange> WithExpected(Client& engine, const std::string& name,
                                      v1::SeparateRequest request) {
  request.clear_timeout_seconds();
  if (request.has_options()) request.mutable_options()->clear_time_budget_seconds();
  absl::StatusOr<v1::SeparateResponse> expected = engine.Separate(request);
  if (!expected.ok()) return ExplainFailure(expected.status(), name, "");
  return Exchange{name, SeparateExchange{std::move(request), *std::move(expected)}};
}

absl::StatusOr<Exchange> WithExpected(Client& engine, const std::string& name,
                                      v1::BoundRequest request) {
  request.clear_timeout_seconds();
  if (!request.has_model()) {
    return BadInput(absl::InvalidArgumentError(name + ": it must hold its model, not an id"));
  }
  absl::StatusOr<v1::BoundResponse> expected = engine.Bound(request);
  if (!expected.ok()) return ExplainFailure(expected.status(), name, "");
  auto model = std::make_shared<const v1::Model>(request.model());
  return Exchange{name, BoundExchange{std::move(request), *std::move(expected), std::move(model)}};
}

absl::StatusOr<Answer> AskAndCheck(Client& client, const SeparateExchange& call) {
  const absl::StatusOr<v1::SeparateResponse> reply = client.Separate(call.request);
  if (!reply.ok()) return reply.status();
  return Answer{.right = SameReply(call.expected, *reply),
                .rays = reply->statistics().rays(),
                .compute_seconds = reply->statistics().compute_seconds()};
}

absl::StatusOr<Answer> AskAndCheck(Client& client, const BoundExchange& call) {
  const absl::StatusOr<v1::BoundResponse> reply = client.Bound(call.request);
  if (!reply.ok()) return reply.status();
  return Answer{.right = Consistent(*call.model, call.expected, *reply),
                .bound_nodes = reply->statistics().nodes(),
                .compute_seconds = reply->statistics().compute_seconds()};
}

}  // namespace

absl::StatusOr<std::vector<Exchange>> LoadWorkload(const std::vector<std::string>& paths) {
  std::vector<std::pair<std::string, AnyRequest>> requests;
  for (const std::string& path : paths) {
    absl::StatusOr<AnyRequest> request = ReadAnyRequest(path);
    if (!request.ok()) return BadInput(request.status());
    requests.emplace_back(formats::InputName(path), *std::move(request));
  }
  for (uint64_t seed = 1; paths.empty() && seed <= kGeneratedCorners; ++seed) {
    requests.emplace_back(absl::StrCat("generate corner --vertices=60 --seed=", seed),
                          *GenerateCorner({.vertices = 60, .seed = seed}));
  }
  const std::shared_ptr<Client> engine = Embedded();
  std::vector<Exchange> workload;
  for (auto& named : requests) {
    absl::StatusOr<Exchange> exchange = std::visit(
        [&](auto& request) { return WithExpected(*engine, named.first, std::move(request)); },
        named.second);
    if (!exchange.ok()) return exchange.status();
    workload.push_back(*std::move(exchange));
  }
  return workload;
}

absl::Status UseFunctionIds(Client& client, v1::SeparateRequest& request) {
  absl::Status status = UseFunctionId(client, request);
  if (!request.has_relaxation()) return status;
  for (v1::Constraint& constraint : *request.mutable_relaxation()->mutable_constraints()) {
    if (status.ok()) status = UseFunctionId(client, constraint);
  }
  return status;
}

absl::Status UseIds(Client& client, Exchange& exchange) {
  if (auto* separation = std::get_if<SeparateExchange>(&exchange.call)) {
    return UseFunctionIds(client, separation->request);
  }
  auto& bound = std::get<BoundExchange>(exchange.call);
  const absl::StatusOr<std::string> id = client.RegisterModel(bound.model);
  if (id.ok()) bound.request.set_model_id(*id);
  return id.status();
}

absl::StatusOr<Answer> Ask(Client& client, const Exchange& exchange) {
  return std::visit([&client](const auto& call) { return AskAndCheck(client, call); },
                    exchange.call);
}

bool SameReply(const v1::SeparateResponse& expected, const v1::SeparateResponse& actual) {
  return expected.outcome() == actual.outcome() && expected.reason() == actual.reason() &&
         expected.statistics().rays() == actual.statistics().rays() &&
         std::ranges::equal(expected.statistics().rejections(), actual.statistics().rejections(),
                            SameRejection) &&
         std::ranges::equal(expected.cuts(), actual.cuts(), SameCut) &&
         std::ranges::equal(expected.rows(), actual.rows(), SameRow);
}

}  // namespace cornercut::cli
