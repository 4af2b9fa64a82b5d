#include "client/formats/named_model.h"

#include <algorithm>
#include <utility>

#include "client/formats/read_problem.h"
#include "client/formats/term_sum.h"

namespace cornercut::formats {
namespace {

void DescribeSum(const TermSum& sum, v1::Multilinear& polynomial) {
  polynomial.add_term_starts(0);
  for (const Term& term : sum) {
    polynomial.add_coefficients(term.coefficient);
    polynomial.mutable_variables()->Add(term.variables.begin(), term.variables.end());
    polynomial.add_term_starts(polynomial.variables_size());
  }
}

void DescribeRow(const TermSum& body, double lower, double upper, v1::Model& model) {
  if (IsNonlinear(body)) {
    v1::PolynomialRow& row = *model.add_polynomial_rows();
    DescribeSum(body, *row.mutable_body());
    row.set_lower(lower);
    row.set_upper(upper);
    return;
  }
  v1::LinearRows& rows = *model.mutable_rows();
  for (const Term& term : body) {
    rows.add_columns(term.variables[0]);
    rows.add_values(term.coefficient);
  }
  rows.add_starts(rows.columns_size());
  rows.add_lower(lower);
  rows.add_upper(upper);
}

void DescribeDesign(const DesignData& design, v1::Model& model) {
  const int32_t t = model.lower_bounds_size();
  model.add_lower_bounds(-kInfinity);
  model.add_upper_bounds(kInfinity);
  DescribeSum({{1, {t}}}, *model.mutable_objective());
  v1::Constraint& constraint = *model.add_constraints();
  constraint.mutable_function()->set_num_variables(t);
  v1::DOptimal& function = *constraint.mutable_function()->mutable_d_optimal();
  function.set_dimension(design.dimension);
  function.set_regularization(design.regularization);
  function.mutable_columns()->Add(design.vectors.begin(), design.vectors.end());
  function.mutable_column_counts()->Add(design.counts.begin(), design.counts.end());
  constraint.mutable_t()->add_columns(t);
  constraint.mutable_t()->add_coefficients(1);
  TermSum chosen;
  for (int32_t j = 0; j < t; ++j) {
    constraint.add_x_columns(j);
    chosen.push_back({1, {j}});
  }
  DescribeRow(chosen, design.budget, design.budget, model);
}

absl::StatusOr<NamedModel> IfRead(absl::StatusOr<Problem> problem) {
  if (!problem.ok()) return problem.status();
  return ToNamedModel(*std::move(problem));
}

}  // namespace

NamedModel ToNamedModel(Problem problem) {
  NamedModel named;
  named.own_columns = std::ranges::count(problem.variables, false, &Variable::hidden);
  named.spin = problem.spin;
  named.format = std::move(problem.format);
  named.warnings = std::move(problem.warnings);
  v1::Model& model = named.model;
  model.set_maximize(problem.maximize);
  model.mutable_rows()->add_starts(0);
  for (Variable& variable : problem.variables) {
    if (variable.integer) model.add_integer_columns(model.lower_bounds_size());
    model.add_lower_bounds(variable.lower);
    model.add_upper_bounds(variable.upper);
    named.names.push_back(std::move(variable.name));
    named.lines.push_back(variable.line);
  }
  if (problem.design.has_value()) {
    DescribeDesign(*problem.design, model);
    named.names.emplace_back("log_det");
    named.lines.push_back(0);
    return named;
  }
  DescribeSum(problem.objective, *model.mutable_objective());
  for (const Inequality& row : problem.constraints) {
    DescribeRow(row.body, row.lower, row.upper, model);
  }
  return named;
}

absl::StatusOr<NamedModel> ReadModel(const std::string& path, const ReadOptions& options) {
  return IfRead(ReadProblem(path, options));
}

absl::StatusOr<NamedModel> ParseModel(std::string_view bytes, const std::string& name,
                                      const ReadOptions& options) {
  return IfRead(ParseProblem(bytes, name, options));
}

}  // namespace cornercut::formats
