#include "server/engine/validate_model.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/validate.h"
#include "core/model/domains.h"
#include "server/engine/convert.h"
#include "server/engine/validate_fields.h"

namespace cornercut::server {
namespace {

// About what an entry of a model takes once it is prepared.
constexpr int64_t kBytesPerModelEntry = 128;

absl::Status ValidateLinearRows(const v1::LinearRows& rows, int32_t num_columns) {
  CORNERCUT_RETURN_IF_ERROR(ValidateIntervals(
      "lower", View(rows.lower()), "upper", View(rows.upper()), rows.lower_size(), "one per row"));
  CORNERCUT_RETURN_IF_ERROR(ValidateStartsOf("starts", View(rows.starts()), rows.lower_size(),
                                             "one more than lower", "columns",
                                             rows.columns_size()));
  CORNERCUT_RETURN_IF_ERROR(core::ValidateIndices("columns", View(rows.columns()), num_columns));
  CORNERCUT_RETURN_IF_ERROR(core::ValidateLength("values", rows.values_size(), rows.columns_size(),
                                                 "one per entry of columns"));
  return core::ValidateFinite("values", View(rows.values()));
}

absl::Status ValidateTerms(const v1::Multilinear& terms, std::span<const core::Domain> domains) {
  CORNERCUT_RETURN_IF_ERROR(core::ValidateFinite("coefficients", View(terms.coefficients())));
  CORNERCUT_RETURN_IF_ERROR(ValidateStartsOf("term_starts", View(terms.term_starts()),
                                             terms.coefficients_size(), "one more than the terms",
                                             "variables", terms.variables_size()));
  CORNERCUT_RETURN_IF_ERROR(
      core::ValidateIndices("variables", View(terms.variables()), std::ssize(domains)));
  for (int k = 0; k < terms.coefficients_size(); ++k) {
    if (terms.term_starts(k + 1) - terms.term_starts(k) < 2) continue;
    for (int at = terms.term_starts(k); at < terms.term_starts(k + 1); ++at) {
      if (domains[terms.variables(at)].binary()) continue;
      return Invalid("variables[", at, "] is column ", terms.variables(at),
                     ": a factor of a product must be an integer column within [0, 1]");
    }
  }
  return absl::OkStatus();
}

absl::Status ValidatePolynomialRow(const v1::PolynomialRow& row,
                                   std::span<const core::Domain> domains) {
  if (!(row.lower() <= row.upper())) {
    return Invalid("upper is ", row.upper(), ": must be at least lower, which is ", row.lower());
  }
  return Within("body", ValidateTerms(row.body(), domains));
}

// A product column counts once for each factor wherever it is used, so a small message
// can stand for a vast model.
int64_t CountEntries(const v1::Model& model) {
  std::vector<int64_t> lengths(model.lower_bounds_size(), 1);
  const v1::Products& products = model.products();
  for (int k = 0; k < products.columns_size(); ++k) {
    int64_t& length = lengths[products.columns(k)];
    length = std::max<int64_t>(length, products.factor_starts(k + 1) - products.factor_starts(k));
  }
  // Short products are held in place.
  for (int64_t& length : lengths) length = (length + 3) / 4;
  int64_t entries = 0;
  const auto count = [&](std::span<const int32_t> columns, int64_t times) {
    for (const int32_t column : columns) entries += times * lengths[column];
  };
  count(View(model.objective().variables()), 1);
  count(View(model.rows().columns()), 1);
  count(View(products.columns()), 1);
  for (const v1::PolynomialRow& row : model.polynomial_rows())
    count(View(row.body().variables()), 1);
  for (const v1::Constraint& constraint : model.constraints()) {
    count(View(constraint.t().columns()), 1);
    int64_t longest = 1;
    for (const int32_t column : constraint.x_columns())
      longest = std::max(longest, lengths[column]);
    const v1::Function& function = constraint.function();
    entries += longest * (function.multilinear().variables_size() +
                          int64_t{2} * function.max_cut().tails_size());
  }
  return entries;
}

absl::Status ValidateValue(const char* field, double value) {
  if (std::abs(value) <= core::kMaxMagnitude) return absl::OkStatus();
  return Invalid(field, " is ", value, ": must be finite and at most 1e100, or absent");
}

absl::Status ValidateBoundOptions(const v1::BoundOptions& options) {
  CORNERCUT_RETURN_IF_ERROR(NotNegative("time_budget_seconds", options.time_budget_seconds()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("absolute_gap", options.absolute_gap()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("relative_gap", options.relative_gap()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("max_threads", options.max_threads()));
  if (v1::BoundMethod_IsValid(options.method())) return absl::OkStatus();
  return Invalid("method is ", options.method(), ": must be one that this server knows");
}

}  // namespace

absl::Status ValidateModel(const v1::Model& model, const Limits& limits) {
  const int32_t columns = model.lower_bounds_size();
  if (columns == 0) return Invalid("lower_bounds is empty: must have one value per column");
  const int64_t most_entries =
      std::min(limits.max_term_entries, limits.bound_bytes / kBytesPerModelEntry);
  CORNERCUT_RETURN_IF_ERROR(AtMost("lower_bounds has the length", columns, most_entries));
  const ColumnBounds bounds = {View(model.lower_bounds()), View(model.upper_bounds())};
  CORNERCUT_RETURN_IF_ERROR(ValidateIntervals("lower_bounds", bounds.lower, "upper_bounds",
                                              bounds.upper, columns, "one per column"));
  CORNERCUT_RETURN_IF_ERROR(
      core::ValidateIndices("integer_columns", View(model.integer_columns()), columns));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("feasibility_tolerance", model.feasibility_tolerance()));
  CORNERCUT_RETURN_IF_ERROR(Within("rows", ValidateLinearRows(model.rows(), columns)));
  CORNERCUT_RETURN_IF_ERROR(Within("products", ValidateProducts(model.products(), bounds, limits)));

  core::Model frame;
  frame.lower_bounds = bounds.lower;
  frame.upper_bounds = bounds.upper;
  frame.integer_columns = View(model.integer_columns());
  frame.products = {View(model.products().columns()), {}, View(model.products().factors())};
  for (const v1::Constraint& constraint : model.constraints()) {
    const absl::Status status =
        constraint.has_function()
            ? ValidateConstraint(constraint, bounds)
            : Invalid("function is missing: a model must hold its functions, not their ids");
    if (!status.ok())
      return Within(absl::StrCat("constraints[", frame.constraints.size(), "]"), status);
    frame.constraints.emplace_back().x_columns = View(constraint.x_columns());
  }
  const std::vector<core::Domain> domains = core::FindDomains(frame);
  CORNERCUT_RETURN_IF_ERROR(Within("objective", ValidateTerms(model.objective(), domains)));
  int64_t terms = model.objective().coefficients_size() + model.rows().lower_size();
  for (int i = 0; i < model.polynomial_rows_size(); ++i) {
    const absl::Status status = ValidatePolynomialRow(model.polynomial_rows(i), domains);
    if (!status.ok()) return Within(absl::StrCat("polynomial_rows[", i, "]"), status);
    terms += 1 + model.polynomial_rows(i).body().coefficients_size();
  }
  return AtMost("rows and terms have entries that number", std::max(terms, CountEntries(model)),
                most_entries);
}

absl::Status ValidateBoundFrame(const v1::BoundRequest& request) {
  if (request.source_case() == v1::BoundRequest::SOURCE_NOT_SET) {
    return Invalid("model and model_id are both missing: one is required");
  }
  CORNERCUT_RETURN_IF_ERROR(ValidateValue("best_value", request.best_value()));
  CORNERCUT_RETURN_IF_ERROR(ValidateValue("solver_bound", request.solver_bound()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("solver_seconds", request.solver_seconds()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("timeout_seconds", request.timeout_seconds()));
  if (request.has_sharing()) {
    const v1::Sharing& sharing = request.sharing();
    if (request.has_node())
      return Invalid("sharing and node are both set: a node cannot be shared");
    if (sharing.workers() < 1 || sharing.workers() > 1024)
      return Invalid("sharing.workers is ", sharing.workers(), ", but must be from 1 to 1024");
    if (sharing.wanted() < 0 || sharing.wanted() > sharing.workers())
      return Invalid("sharing.wanted is ", sharing.wanted(), ", but must be from 0 to workers");
    if (sharing.returned_size() > sharing.workers())
      return Invalid("sharing.returned has ", sharing.returned_size(),
                     " shares, more than workers");
  }
  return Within("options", ValidateBoundOptions(request.options()));
}

absl::Status ValidateNode(const v1::Node& node, int32_t num_columns) {
  CORNERCUT_RETURN_IF_ERROR(core::ValidateIndices("columns", View(node.columns()), num_columns));
  constexpr char kRule[] = "one per entry of columns";
  CORNERCUT_RETURN_IF_ERROR(
      ValidateBounds("lower_bounds", View(node.lower_bounds()), node.columns_size(), kRule));
  return ValidateBounds("upper_bounds", View(node.upper_bounds()), node.columns_size(), kRule);
}

}  // namespace cornercut::server
