#include "server/engine/engine.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/validate.h"
#include "core/corner/intersection.h"
#include "core/functions/function.h"
#include "core/relaxation/relaxation.h"
#include "server/engine/answer_bound.h"
#include "server/engine/answer_judge.h"
#include "server/engine/catalog.h"
#include "server/engine/convert.h"
#include "server/engine/report_structure.h"
#include "server/engine/validate_model.h"
#include "server/engine/validate_request.h"

namespace cornercut::server {
namespace {

absl::Status CheckControl(const core::Control& control) {
  if (control.Cancelled()) return absl::CancelledError("the request was cancelled");
  if (control.Expired()) return absl::DeadlineExceededError("the request's deadline passed");
  return absl::OkStatus();
}

// The function that a request or a constraint names; null if it names none.
template <typename Message>
absl::StatusOr<core::FunctionPtr> ResolveFunction(Catalog& catalog, const std::string& prefix,
                                                  const Message& message) {
  if (message.has_function_id()) return catalog.Find(prefix + "function_id", message.function_id());
  if (!message.has_function()) return core::FunctionPtr();
  absl::StatusOr<Catalog::Registered> registered =
      catalog.Register(prefix + "function", message.function());
  if (!registered.ok()) return registered.status();
  return std::move(registered->function);
}

// Runs `separate` within the time budget, and notes how long it took.
template <typename Separate>
auto Timed(const v1::Options& options, core::Control control, v1::SeparateResponse& response,
           Separate separate) {
  const core::Clock::time_point start = core::Clock::now();
  control.deadline =
      std::min(control.deadline, core::DeadlineAfter(start, options.time_budget_seconds()));
  auto result = separate(control);
  response.mutable_statistics()->set_compute_seconds(core::SecondsSince(start));
  return result;
}

// For a solve in progress, the cuts found so far are better than a reply that comes too
// late. Without a budget of its own, it gets half of the time that is left.
core::Control LeaveTimeToReply(const v1::SeparateRequest& request, core::Control control) {
  if (request.relaxation().has_progress() && !request.options().enforce() &&
      request.options().time_budget_seconds() == 0 &&
      control.deadline != core::Clock::time_point::max()) {
    control.deadline -= (control.deadline - core::Clock::now()) / 2;
  }
  return control;
}

absl::Status AnswerCorner(const core::Function& function, const v1::SeparateRequest& request,
                          const Limits& limits, const core::Control& control,
                          v1::SeparateResponse& response) {
  const core::Corner corner = View(request.corner());
  CORNERCUT_RETURN_IF_ERROR(core::ValidateCorner(corner, function.num_variables()));
  const core::CornerOptions options = ToCornerOptions(request.options());
  // Each split is a dense array, so a small request could ask for a vast reply.
  const int64_t splits = std::min(options.max_splits, function.num_variables());
  if (splits > 1 && splits * std::ssize(corner.ray_starts) > limits.max_term_entries) {
    return absl::InvalidArgumentError(absl::StrCat(
        "options.max_splits is ", options.max_splits,
        ": times the rays, it must be at most the server's limit of ", limits.max_term_entries));
  }
  const core::CornerResult result =
      Timed(request.options(), control, response, [&](const core::Control& budgeted) {
        return core::SeparateCorner(function, corner, options, budgeted);
      });
  FillResponse(result, request, response);
  return absl::OkStatus();
}

absl::Status AnswerRelaxation(Catalog& catalog, const core::FunctionPtr& shared_function,
                              const v1::SeparateRequest& request, const core::Control& control,
                              v1::SeparateResponse& response) {
  const v1::Relaxation& message = request.relaxation();
  CORNERCUT_RETURN_IF_ERROR(Within("relaxation", ValidateRelaxation(message, catalog.limits())));
  core::Relaxation relaxation = View(message);
  for (const v1::Constraint& constraint : message.constraints()) {
    CORNERCUT_RETURN_IF_ERROR(CheckControl(control));
    const std::string path =
        absl::StrCat("relaxation.constraints[", relaxation.constraints.size(), "].");
    absl::StatusOr<core::FunctionPtr> function = ResolveFunction(catalog, path, constraint);
    if (!function.ok()) return function.status();
    if (*function == nullptr) function = shared_function;
    if (*function == nullptr) {
      return absl::InvalidArgumentError(
          path + "function is missing: the constraint or the request must name a function");
    }
    CORNERCUT_RETURN_IF_ERROR(core::ValidateLength(path + "x_columns", constraint.x_columns_size(),
                                                   (*function)->num_variables(),
                                                   "one per variable of the function"));
    relaxation.constraints.push_back(
        {*std::move(function), View(constraint.x_columns()), View(constraint.t())});
  }
  const std::shared_ptr<const core::ProductIndex> products = catalog.Index(message.products());
  relaxation.products = products.get();
  const core::RelaxationOptions options = ToRelaxationOptions(request.options());
  const core::RelaxationResult result =
      Timed(request.options(), LeaveTimeToReply(request, control), response,
            [&](const core::Control& budgeted) {
              return core::SeparateRelaxation(relaxation, options, budgeted);
            });
  FillResponse(result, response);
  return absl::OkStatus();
}

}  // namespace

Engine::Engine(const Limits& limits) : catalog_(std::make_unique<Catalog>(limits)) {}

Engine::~Engine() = default;

absl::Status Engine::Separate(const v1::SeparateRequest& request, const core::Control& control,
                              v1::SeparateResponse& response) {
  CORNERCUT_RETURN_IF_ERROR(ValidateRequestFrame(request));
  CORNERCUT_RETURN_IF_ERROR(CheckControl(control));
  const absl::StatusOr<core::FunctionPtr> function = ResolveFunction(*catalog_, "", request);
  if (!function.ok()) return function.status();
  CORNERCUT_RETURN_IF_ERROR(
      request.has_corner()
          ? AnswerCorner(**function, request, catalog_->limits(), control, response)
          : AnswerRelaxation(*catalog_, *function, request, control, response));
  return CheckControl(control);
}

absl::StatusOr<std::string> Engine::RegisterFunction(const v1::Function& function) {
  absl::StatusOr<Catalog::Registered> registered = catalog_->Register("function", function);
  if (!registered.ok()) return registered.status();
  return std::move(registered->id);
}

absl::Status Engine::Bound(const v1::BoundRequest& request, const core::Control& control,
                           v1::BoundResponse& response) {
  CORNERCUT_RETURN_IF_ERROR(ValidateBoundFrame(request));
  CORNERCUT_RETURN_IF_ERROR(CheckControl(control));
  const absl::StatusOr<Catalog::RegisteredModel> model =
      request.has_model() ? catalog_->Register(request.model(), control)
                          : catalog_->FindModel(request.model_id());
  if (!model.ok()) return model.status();
  CORNERCUT_RETURN_IF_ERROR(Within(
      "node", ValidateNode(request.node(), model->model->reduction().model().num_columns())));
  CORNERCUT_RETURN_IF_ERROR(CheckControl(control));
  CORNERCUT_RETURN_IF_ERROR(AnswerBound(*catalog_, *model, request, control, response));
  return CheckControl(control);
}

absl::StatusOr<std::string> Engine::RegisterModel(const v1::Model& model,
                                                  const core::Control& control,
                                                  v1::Structure* structure) {
  absl::StatusOr<Catalog::RegisteredModel> registered = catalog_->Register(model, control);
  if (!registered.ok()) return registered.status();
  if (structure != nullptr) *structure = ReportStructure(*registered->model, catalog_->limits());
  return std::move(registered->id);
}

absl::Status Engine::Judge(const v1::JudgeRequest& request, v1::JudgeResponse& response) {
  return AnswerJudge(*catalog_, request, response);
}

CacheStatistics Engine::cache_statistics() const { return catalog_->statistics(); }

}  // namespace cornercut::server
