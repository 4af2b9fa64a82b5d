#include "server/engine/answer_judge.h"

#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/validate.h"
#include "core/model/judge.h"
#include "core/model/written_rows.h"
#include "server/engine/convert.h"
#include "server/engine/validate_fields.h"

namespace cornercut::server {
namespace {

static_assert(static_cast<int>(core::Ruling::kOpen) == v1::VERDICT_OPEN &&
              static_cast<int>(core::Ruling::kContradiction) == v1::VERDICT_CONTRADICTION);

absl::Status ValidateJudgeFrame(const v1::JudgeRequest& request) {
  if (request.source_case() == v1::JudgeRequest::SOURCE_NOT_SET) {
    return Invalid("model and model_id are both missing: one is required");
  }
  CORNERCUT_RETURN_IF_ERROR(core::ValidateFinite("point", View(request.point())));
  constexpr double kLoosestTolerance = 1e-3;
  const double tolerance = request.continuous_tolerance();
  if (!(tolerance >= 0 && tolerance <= kLoosestTolerance)) {
    return Invalid("continuous_tolerance is ", tolerance, ": must be from 0 to 1e-3");
  }
  if (!std::isfinite(request.best_value())) {
    return Invalid("best_value is ", request.best_value(), ": must be finite, or absent");
  }
  if (std::isnan(request.bound())) return Invalid("bound is nan: must be a number, or absent");
  CORNERCUT_RETURN_IF_ERROR(NotNegative("absolute_gap", request.absolute_gap()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("relative_gap", request.relative_gap()));
  return NotNegative("timeout_seconds", request.timeout_seconds());
}

std::string DescribeViolation(const core::Model& model, const core::JudgedPoint& point,
                              const core::Violation& violation) {
  const size_t index = violation.index;
  if (violation.kind == core::Violation::Kind::kColumn) {
    return absl::StrCat("column ", index, " cannot be ", point.values[index]);
  }
  if (violation.kind == core::Violation::Kind::kProduct) {
    return absl::StrCat("column ", model.products.columns[index],
                        " is not the product of its factors");
  }
  const size_t polynomials = core::FirstPolynomialRow(model);
  const size_t constraints = core::FirstConstraintRow(model);
  if (index < polynomials) return absl::StrCat("row ", index, " is missed");
  if (index < constraints)
    return absl::StrCat("polynomial row ", index - polynomials, " is missed");
  return absl::StrCat("constraint ", index - constraints, " is missed");
}

}  // namespace

absl::Status AnswerJudge(Catalog& catalog, const v1::JudgeRequest& request,
                         v1::JudgeResponse& response) {
  CORNERCUT_RETURN_IF_ERROR(ValidateJudgeFrame(request));
  const absl::StatusOr<Catalog::RegisteredJudge> registered =
      request.has_model() ? catalog.RegisterJudge(request.model())
                          : catalog.FindJudge(request.model_id());
  if (!registered.ok()) return registered.status();
  const core::Judge& judge = *registered->judge;
  response.set_model_id(registered->id);

  std::optional<double> best;
  if (request.has_best_value()) best = request.best_value();
  if (!request.point().empty()) {
    CORNERCUT_RETURN_IF_ERROR(core::ValidateLength("point", request.point_size(),
                                                   judge.model().num_columns(), "one per column"));
    const core::JudgedPoint point =
        judge.Check(View(request.point()), request.continuous_tolerance());
    if (point.violation.has_value()) {
      response.set_violation(DescribeViolation(judge.model(), point, *point.violation));
    } else {
      response.mutable_solution()->mutable_values()->Add(point.values.begin(), point.values.end());
      response.mutable_solution()->set_objective(point.objective);
      if (!best || judge.model().sense() * (point.objective - *best) > 0) best = point.objective;
    }
  }

  const core::Optimality& optimality = judge.optimality();
  const core::Gaps gaps = {request.absolute_gap(), request.relative_gap()};
  response.set_objective_step(optimality.step());
  response.set_allowed_gap(best ? optimality.AllowedGap(*best, gaps) : optimality.LeastGap(gaps));
  if (!request.has_bound()) return absl::OkStatus();
  response.set_bound(optimality.Tighten(request.bound()));
  if (best.has_value()) {
    response.set_verdict(
        static_cast<v1::Verdict>(optimality.Compare(*best, request.bound(), gaps)));
  }
  return absl::OkStatus();
}

}  // namespace cornercut::server
