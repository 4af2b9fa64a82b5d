#include "server/engine/validate_request.h"

#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/validate.h"
#include "core/relaxation/gate_lifting.h"
#include "server/engine/convert.h"

namespace cornercut::server {
namespace {

using core::ValidateFinite;
using core::ValidateIndices;
using core::ValidateLength;

absl::Status ValidateBasis(const core::Basis& basis, int32_t num_columns) {
  CORNERCUT_RETURN_IF_ERROR(
      ValidateIndices("nonbasic_columns", basis.nonbasic_columns, num_columns));
  std::vector<bool> listed(num_columns, false);
  for (size_t i = 0; i < basis.nonbasic_columns.size(); ++i) {
    const int32_t column = basis.nonbasic_columns[i];
    if (listed[column])
      return Invalid("nonbasic_columns[", i, "] is ", column, ": must not repeat");
    listed[column] = true;
  }
  CORNERCUT_RETURN_IF_ERROR(ValidateIntervals("row_lower", basis.row_lower, "row_upper",
                                              basis.row_upper, basis.num_rows(), "one per row"));
  CORNERCUT_RETURN_IF_ERROR(ValidateStartsOf("row_starts", basis.row_starts, basis.num_rows(),
                                             "one more than row_lower", "row_columns",
                                             basis.row_columns.size()));
  CORNERCUT_RETURN_IF_ERROR(ValidateIndices("row_columns", basis.row_columns, num_columns));
  CORNERCUT_RETURN_IF_ERROR(ValidateLength("row_values", basis.row_values.size(),
                                           basis.row_columns.size(),
                                           "one per entry of row_columns"));
  CORNERCUT_RETURN_IF_ERROR(ValidateFinite("row_values", basis.row_values));
  CORNERCUT_RETURN_IF_ERROR(ValidateIndices("local_rows", basis.local_rows, basis.num_rows()));
  return ValidateIndices("integer_rows", basis.integer_rows, basis.num_rows());
}

absl::Status ValidateGates(const v1::Gates& gates, const ColumnBounds& bounds) {
  CORNERCUT_RETURN_IF_ERROR(
      ValidateIndices("columns", View(gates.columns()), std::ssize(bounds.lower)));
  for (const auto& [field, values] : {std::pair("first_inputs", View(gates.first_inputs())),
                                      {"second_inputs", View(gates.second_inputs())},
                                      {"truth_tables", View(gates.truth_tables())}}) {
    CORNERCUT_RETURN_IF_ERROR(
        ValidateLength(field, values.size(), gates.columns_size(), "one per entry of columns"));
  }
  CORNERCUT_RETURN_IF_ERROR(
      ValidateBinaryColumns("first_inputs", View(gates.first_inputs()), bounds));
  CORNERCUT_RETURN_IF_ERROR(
      ValidateBinaryColumns("second_inputs", View(gates.second_inputs()), bounds));
  for (int k = 0; k < gates.columns_size(); ++k) {
    const int32_t column = gates.columns(k);
    if (gates.first_inputs(k) == gates.second_inputs(k) || column == gates.first_inputs(k) ||
        column == gates.second_inputs(k)) {
      return Invalid("columns[", k, "] is ", column, ": it and its two inputs must all differ");
    }
    const int32_t table = gates.truth_tables(k);
    if (table < 0 || table > 15 || core::GatePolynomial(table).both == 0) {
      return Invalid("truth_tables[", k, "] is ", table,
                     ": must be four bits, and depend on both inputs");
    }
  }
  return absl::OkStatus();
}

absl::Status ValidateProgress(const v1::Progress& progress) {
  CORNERCUT_RETURN_IF_ERROR(NotNegative("depth", progress.depth()));
  if (!std::isfinite(progress.objective())) {
    return Invalid("objective is ", progress.objective(), ": must be finite");
  }
  return NotNegative("solver_seconds", progress.solver_seconds());
}

absl::Status ValidateOptions(const v1::Options& options) {
  for (int i = 0; i < options.families_size(); ++i) {
    const int family = options.families().Get(i);
    if (family == v1::FAMILY_UNSPECIFIED || !v1::Family_IsValid(family)) {
      return Invalid("families[", i, "] is ", family, ": must be a family that this server knows");
    }
  }
  if (!v1::Algorithm_IsValid(options.algorithm())) {
    return Invalid("algorithm is ", options.algorithm(), ": must be one that this server knows");
  }
  CORNERCUT_RETURN_IF_ERROR(NotNegative("max_iterations", options.max_iterations()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("max_splits", options.max_splits()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("max_cuts", options.max_cuts()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("time_budget_seconds", options.time_budget_seconds()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("min_efficacy", options.min_efficacy()));
  CORNERCUT_RETURN_IF_ERROR(NotNegative("max_row_entries", options.max_row_entries()));
  if (!(options.max_parallelism() >= 0 && options.max_parallelism() <= 1)) {
    return Invalid("max_parallelism is ", options.max_parallelism(), ": must be in [0, 1]");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ValidateFunctionSize(const v1::Function& function, const Limits& limits) {
  if (function.kind_case() == v1::Function::KIND_NOT_SET) {
    return Invalid(
        "kind is not set: one of max_cut, multilinear, d_optimal, facility_location, coverage and "
        "entropy is required");
  }
  const int64_t entries = limits.max_term_entries;
  CORNERCUT_RETURN_IF_ERROR(
      AtMost("num_variables is", function.num_variables(), limits.max_variables));
  CORNERCUT_RETURN_IF_ERROR(AtMost("max_cut has term entries, two per edge, that number",
                                   int64_t{2} * function.max_cut().tails_size(), entries));
  CORNERCUT_RETURN_IF_ERROR(AtMost("multilinear.variables has the length",
                                   function.multilinear().variables_size(), entries));
  CORNERCUT_RETURN_IF_ERROR(AtMost("multilinear.coefficients has the length",
                                   function.multilinear().coefficients_size(), entries));
  CORNERCUT_RETURN_IF_ERROR(AtMost("facility_location.values has the length",
                                   function.facility_location().values_size(), entries));
  CORNERCUT_RETURN_IF_ERROR(
      AtMost("coverage.chances has the length", function.coverage().chances_size(), entries));
  if (function.has_entropy())
    return AtMost("num_variables of an entropy is", function.num_variables(), limits.max_dimension);
  CORNERCUT_RETURN_IF_ERROR(
      AtMost("d_optimal.dimension is", function.d_optimal().dimension(), limits.max_dimension));
  return AtMost("d_optimal.columns has the length", function.d_optimal().columns_size(), entries);
}

absl::Status ValidateRelaxation(const v1::Relaxation& relaxation, const Limits& limits) {
  const int32_t columns = relaxation.point_size();
  if (columns == 0) return Invalid("point is empty: must have one value per column");
  CORNERCUT_RETURN_IF_ERROR(ValidateFinite("point", View(relaxation.point())));
  CORNERCUT_RETURN_IF_ERROR(ValidateIntervals("lower_bounds", View(relaxation.lower_bounds()),
                                              "upper_bounds", View(relaxation.upper_bounds()),
                                              columns, "one per column"));
  if (!relaxation.node_lower_bounds().empty()) {
    CORNERCUT_RETURN_IF_ERROR(ValidateBounds(
        "node_lower_bounds", View(relaxation.node_lower_bounds()), columns, "one per column"));
  }
  if (!relaxation.node_upper_bounds().empty()) {
    CORNERCUT_RETURN_IF_ERROR(ValidateBounds(
        "node_upper_bounds", View(relaxation.node_upper_bounds()), columns, "one per column"));
  }
  CORNERCUT_RETURN_IF_ERROR(
      ValidateIndices("integer_columns", View(relaxation.integer_columns()), columns));
  if (relaxation.constraints().empty() && relaxation.products().columns().empty() &&
      relaxation.gates().columns().empty()) {
    return Invalid("constraints is empty: a constraint or a product is required");
  }
  const ColumnBounds bounds = {View(relaxation.lower_bounds()), View(relaxation.upper_bounds())};
  for (int i = 0; i < relaxation.constraints_size(); ++i) {
    const absl::Status status = ValidateConstraint(relaxation.constraints(i), bounds);
    if (!status.ok()) return Within(absl::StrCat("constraints[", i, "]"), status);
  }
  CORNERCUT_RETURN_IF_ERROR(
      Within("products", ValidateProducts(relaxation.products(), bounds, limits)));
  CORNERCUT_RETURN_IF_ERROR(Within("gates", ValidateGates(relaxation.gates(), bounds)));
  CORNERCUT_RETURN_IF_ERROR(Within("basis", ValidateBasis(View(relaxation.basis()), columns)));
  return Within("progress", ValidateProgress(relaxation.progress()));
}

absl::Status ValidateRequestFrame(const v1::SeparateRequest& request) {
  if (request.region_case() == v1::SeparateRequest::REGION_NOT_SET) {
    return Invalid("corner and relaxation are both missing: one is required");
  }
  if (request.has_corner() && request.source_case() == v1::SeparateRequest::SOURCE_NOT_SET) {
    return Invalid("function and function_id are both missing: a corner requires one");
  }
  CORNERCUT_RETURN_IF_ERROR(NotNegative("timeout_seconds", request.timeout_seconds()));
  return Within("options", ValidateOptions(request.options()));
}

}  // namespace cornercut::server
