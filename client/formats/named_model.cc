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

int32_t AddColumn(Variable variable, NamedModel& named) {
  v1::Model& model = named.model;
  if (variable.integer) model.add_integer_columns(model.lower_bounds_size());
  model.add_lower_bounds(variable.lower);
  model.add_upper_bounds(variable.upper);
  named.names.push_back(std::move(variable.name));
  named.lines.push_back(variable.line);
  return model.lower_bounds_size() - 1;
}

// A variable that counts replicates is the sum of binary copies, each with the same vectors.
void DescribeReplicates(const v1::DOptimal& given, v1::Constraint& constraint, NamedModel& named) {
  v1::DOptimal& design = *constraint.mutable_function()->mutable_d_optimal();
  design.clear_columns();
  design.clear_column_counts();
  constraint.clear_x_columns();
  const double* block = given.columns().data();
  for (int32_t j = 0, count = named.model.lower_bounds_size(); j < count; ++j) {
    const int32_t width = given.column_counts().empty() ? 1 : given.column_counts(j);
    const double* const end = block + ptrdiff_t{width} * given.dimension();
    TermSum sum = {{-1, {j}}};
    for (int copy = 0; copy < named.model.upper_bounds(j); ++copy) {
      const double least = copy < named.model.lower_bounds(j) ? 1 : 0;
      constraint.add_x_columns(AddColumn({"replicate", least}, named));
      sum.push_back({1, {named.model.lower_bounds_size() - 1}});
      design.mutable_columns()->Add(block, end);
      if (!given.column_counts().empty()) design.add_column_counts(width);
    }
    DescribeRow(sum, 0, 0, named.model);
    block = end;
  }
  constraint.mutable_function()->set_num_variables(constraint.x_columns_size());
}

// Returns the column of the function's value.
int32_t DescribeFunction(const v1::Function& function, std::optional<int32_t> budget,
                         NamedModel& named) {
  v1::Model& model = named.model;
  v1::Constraint& constraint = *model.add_constraints();
  *constraint.mutable_function() = function;
  for (int32_t j = 0; j < model.lower_bounds_size(); ++j) constraint.add_x_columns(j);
  if (std::ranges::max(model.upper_bounds()) > 1)
    DescribeReplicates(function.d_optimal(), constraint, named);
  TermSum chosen;
  for (const int32_t j : constraint.x_columns()) chosen.push_back({1, {j}});
  if (budget.has_value()) DescribeRow(chosen, *budget, *budget, model);
  const int32_t t = AddColumn({"value", -kInfinity, kInfinity, /*integer=*/false}, named);
  constraint.mutable_t()->add_columns(t);
  constraint.mutable_t()->add_coefficients(1);
  return t;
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
  for (Variable& variable : problem.variables) AddColumn(std::move(variable), named);
  if (problem.function != nullptr)
    problem.objective.push_back({1, {DescribeFunction(*problem.function, problem.budget, named)}});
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
