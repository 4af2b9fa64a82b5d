#include "server/engine/convert_model.h"

#include <memory>

#include "server/engine/convert.h"

namespace cornercut::server {
namespace {

core::Multilinear ViewTerms(const v1::Multilinear& terms) {
  return {View(terms.coefficients()), View(terms.term_starts()), View(terms.variables())};
}

}  // namespace

core::Model CopyModel(const v1::Model& model, std::span<const core::FunctionPtr> functions) {
  const auto copy = std::make_shared<const v1::Model>(model);
  core::Model result;
  result.owner = copy;
  result.lower_bounds = View(copy->lower_bounds());
  result.upper_bounds = View(copy->upper_bounds());
  result.integer_columns = View(copy->integer_columns());
  result.objective = ViewTerms(copy->objective());
  result.maximize = copy->maximize();
  const v1::LinearRows& rows = copy->rows();
  result.rows = {View(rows.starts()), View(rows.columns()), View(rows.values()), View(rows.lower()),
                 View(rows.upper())};
  for (const v1::PolynomialRow& row : copy->polynomial_rows()) {
    result.polynomial_rows.push_back({ViewTerms(row.body()), row.lower(), row.upper()});
  }
  for (const v1::Constraint& constraint : copy->constraints()) {
    const core::FunctionPtr& function = functions[result.constraints.size()];
    result.constraints.push_back({function, View(constraint.x_columns()), View(constraint.t())});
  }
  const v1::Products& products = copy->products();
  result.products = {View(products.columns()), View(products.factor_starts()),
                     View(products.factors())};
  result.incomplete = copy->incomplete();
  result.exhaustive = copy->exhaustive();
  result.feasibility_tolerance = copy->feasibility_tolerance();
  return result;
}

}  // namespace cornercut::server
