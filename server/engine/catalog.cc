#include "server/engine/catalog.h"

#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/validate.h"
#include "core/functions/function.h"
#include "server/engine/content_hash.h"
#include "server/engine/convert.h"
#include "server/engine/convert_model.h"
#include "server/engine/validate_model.h"
#include "server/engine/validate_request.h"

namespace cornercut::server {
namespace {

bool IsId(const std::string& id) {
  return id.size() == 64 && id.find_first_not_of("0123456789abcdef") == std::string::npos;
}

std::string JudgeKey(const std::string& model_id) { return "judge " + model_id; }

}  // namespace

absl::StatusOr<Catalog::Registered> Catalog::Register(std::string_view field,
                                                      const v1::Function& function) {
  CORNERCUT_RETURN_IF_ERROR(Within(field, ValidateFunctionSize(function, limits_)));
  std::string id = ContentHash(function);
  if (const std::optional<Prepared> cached = cache_.Find(id)) {
    return Registered{std::move(id), cached->function};
  }
  const absl::StatusOr<core::FunctionPtr> prepared = PrepareFunction(function);
  CORNERCUT_RETURN_IF_ERROR(Within(field, prepared.status()));
  cache_.Insert(id, {*prepared, nullptr}, static_cast<int64_t>((*prepared)->ByteSize()));
  return Registered{std::move(id), *prepared};
}

absl::StatusOr<core::FunctionPtr> Catalog::Find(std::string_view field, const std::string& id) {
  if (!IsId(id)) {
    return absl::NotFoundError(absl::StrCat(
        std::string(field), " is unknown: an id is 64 hexadecimal digits from RegisterFunction"));
  }
  const std::optional<Prepared> cached = cache_.Find(id);
  if (cached.has_value() && cached->function != nullptr) return cached->function;
  return absl::NotFoundError(
      absl::StrCat(std::string(field), " ", id, " is unknown: send the function again"));
}

absl::StatusOr<Catalog::RegisteredModel> Catalog::Register(const v1::Model& model,
                                                           const core::Control& control) {
  CORNERCUT_RETURN_IF_ERROR(Within("model", ValidateModel(model, limits_)));
  std::string id = ContentHash(model);
  if (const std::optional<Prepared> cached = cache_.Find(id)) {
    return RegisteredModel{std::move(id), cached->model, cached->key};
  }
  absl::StatusOr<core::Model> converted = Convert(model);
  if (!converted.ok()) return converted.status();
  auto prepared = std::make_shared<const core::PreparedModel>(
      *std::move(converted), core::Control{.cancelled = control.cancelled});
  if (control.Cancelled()) return absl::CancelledError("the request was cancelled");
  std::string key = ContentHash(id, prepared->Describe());
  cache_.Insert(id, {.model = prepared, .key = key},
                static_cast<int64_t>(prepared->ByteSize() + model.SpaceUsedLong()));
  return RegisteredModel{std::move(id), std::move(prepared), std::move(key)};
}

absl::StatusOr<Catalog::RegisteredModel> Catalog::FindModel(const std::string& id) {
  if (!IsId(id)) {
    return absl::NotFoundError(
        "model_id is unknown: an id is 64 hexadecimal digits from RegisterModel");
  }
  const std::optional<Prepared> cached = cache_.Find(id);
  if (cached.has_value() && cached->model != nullptr)
    return RegisteredModel{id, cached->model, cached->key};
  return absl::NotFoundError(absl::StrCat("model_id ", id, " is unknown: send the model again"));
}

absl::StatusOr<core::Model> Catalog::Convert(const v1::Model& model) {
  std::vector<core::FunctionPtr> functions;
  for (const v1::Constraint& constraint : model.constraints()) {
    const std::string path = absl::StrCat("model.constraints[", functions.size(), "].");
    absl::StatusOr<Registered> function = Register(path + "function", constraint.function());
    if (!function.ok()) return function.status();
    CORNERCUT_RETURN_IF_ERROR(core::ValidateLength(path + "x_columns", constraint.x_columns_size(),
                                                   function->function->num_variables(),
                                                   "one per variable of the function"));
    functions.push_back(std::move(function->function));
  }
  return CopyModel(model, functions);
}

absl::StatusOr<Catalog::RegisteredJudge> Catalog::RegisterJudge(const v1::Model& model) {
  // The model need not fit into the memory of a bound.
  Limits limits = limits_;
  limits.bound_bytes = std::numeric_limits<int64_t>::max();
  CORNERCUT_RETURN_IF_ERROR(Within("model", ValidateModel(model, limits)));
  std::string id = ContentHash(model);
  if (const std::optional<Prepared> cached = cache_.Find(JudgeKey(id))) {
    return RegisteredJudge{std::move(id), cached->judge};
  }
  absl::StatusOr<core::Model> converted = Convert(model);
  if (!converted.ok()) return converted.status();
  size_t bytes = model.SpaceUsedLong() + converted->num_columns() * sizeof(core::Domain);
  for (const core::Constraint& each : converted->constraints) bytes += each.function->ByteSize();
  auto judge = std::make_shared<const core::Judge>(*std::move(converted));
  cache_.Insert(JudgeKey(id), {.judge = judge}, static_cast<int64_t>(bytes));
  return RegisteredJudge{std::move(id), std::move(judge)};
}

absl::StatusOr<Catalog::RegisteredJudge> Catalog::FindJudge(const std::string& id) {
  if (const std::optional<Prepared> cached = cache_.Find(JudgeKey(id))) {
    return RegisteredJudge{id, cached->judge};
  }
  const absl::StatusOr<RegisteredModel> prepared = FindModel(id);
  if (!prepared.ok()) return prepared.status();
  // Not kept, as it would hold on to the prepared model's arrays, which the cache counts there.
  return RegisteredJudge{id,
                         std::make_shared<const core::Judge>(prepared->model->reduction().model())};
}

std::shared_ptr<const core::ProductIndex> Catalog::Index(const v1::Products& products) {
  const auto build = [&] {
    return std::make_shared<const core::ProductIndex>(
        View(products.columns()), View(products.factor_starts()), View(products.factors()));
  };
  if (products.columns().empty()) return build();
  const std::string key = ContentHash(products);
  if (const std::optional<Prepared> cached = cache_.Find(key)) return cached->products;
  std::shared_ptr<const core::ProductIndex> index = build();
  cache_.Insert(key, {nullptr, index}, static_cast<int64_t>(index->ByteSize()));
  return index;
}

}  // namespace cornercut::server
