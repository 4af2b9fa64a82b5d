#include <google/protobuf/util/json_util.h>

#include <cmath>
#include <string>

#include "server/engine/engine.h"
#include "tests/fuzz/engine_checks.h"
#include "tests/fuzz/targets.h"

namespace cornercut::fuzz {

bool DecodeRequest(std::string_view bytes, v1::JudgeRequest& request) {
  const google::protobuf::LogSilencer silence;
  if (!bytes.starts_with('{')) return request.ParseFromArray(bytes.data(), bytes.size());
  return google::protobuf::util::JsonStringToMessage(std::string(bytes), &request).ok();
}

bool FuzzJudge(std::string_view bytes) {
  v1::JudgeRequest request;
  if (!DecodeRequest(bytes, request)) return false;
  server::Engine engine(kSmallLimits);
  v1::JudgeResponse response;
  if (const absl::Status status = engine.Judge(request, response); !status.ok()) {
    CheckFailure(status);
    return false;
  }
  Require(response.allowed_gap() >= 0 && response.objective_step() >= 0 &&
              std::isfinite(response.objective_step()),
          "a gap and a step that are not negative");
  Require(response.has_bound() == request.has_bound() && !std::isnan(response.bound()),
          "a bound for a bound");
  Require(request.point().empty() || response.has_solution() == response.violation().empty(),
          "a solution or a violation");
  if (!response.has_solution()) return true;
  const v1::Solution& solution = response.solution();
  Require(solution.values_size() == request.point_size() && AllFinite(solution.values()) &&
              std::isfinite(solution.objective()),
          "a whole, finite solution");

  *request.mutable_point() = solution.values();
  request.clear_best_value();
  request.set_bound(solution.objective());
  v1::JudgeResponse again;
  Require(engine.Judge(request, again).ok() && again.has_solution(), "a solution that stays one");
  Require(
      again.solution().objective() != solution.objective() || again.verdict() != v1::VERDICT_OPEN,
      "no gap where the bound is the value");
  return true;
}

}  // namespace cornercut::fuzz
