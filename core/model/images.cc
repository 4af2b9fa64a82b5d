#include "core/model/images.h"

#include <cmath>
#include <numeric>

#include "core/base/rounding.h"
#include "core/model/twins.h"

namespace cornercut::core {
namespace {

Twins FindTwins(const Model& model, const std::vector<bool>& eligible) {
  Twins twins(model.num_columns());
  // With so wide a tolerance, such a row forces nothing.
  if (model.feasibility_tolerance >= 0.5) return twins;
  std::vector<LiteralTie> ties;
  size_t longer = 0;
  const auto consider = [&](std::span<const int32_t> columns, std::span<const double> values,
                            double side, double upper) {
    const auto is_eligible = [&](int32_t column) { return eligible[column]; };
    if (columns.size() < 2 || values.size() != columns.size() || side != upper ||
        std::abs(side) >= kNoBound || values[0] == 0 ||
        !std::ranges::all_of(columns, is_eligible)) {
      return;
    }
    const bool complementary = values[0] == values[1] && side == values[0];
    if (columns.size() > 2) {
      ++longer;
    } else if (complementary || (values[0] == -values[1] && side == 0)) {
      ties.push_back({LiteralOf(columns[0]), LiteralOf(columns[1], complementary)});
    }
  };
  const LinearRows& rows = model.rows;
  for (size_t row = 0; row < rows.lower.size(); ++row) {
    consider(RunOf(rows.columns, rows.starts, row), RunOf(rows.values, rows.starts, row),
             rows.lower[row], rows.upper[row]);
  }
  for (const auto& [body, lower, upper] : model.polynomial_rows) {
    if (body.term_starts.size() > 1 && body.term_starts[1] == 1 &&
        std::ranges::adjacent_find(body.term_starts) == body.term_starts.end())
      consider(body.variables, body.coefficients, lower, upper);
  }
  // A few short equations among many longer ones are a part of the same choices or the same flow.
  // Merging their columns would gain little, and hide that.
  if (4 * ties.size() < longer) return twins;
  for (const auto [first, second] : ties)
    twins.Join(VariableOf(first), VariableOf(second), IsNegated(second));
  return twins;
}

ColumnImage ImageOf(const Gate& gate, std::span<const ColumnImage> columns) {
  ColumnImage image;
  image.one_sided = gate.tie != Tie::kEqual;
  int fixed_true = 0;
  for (const Literal input : gate.inputs) {
    const ColumnImage& source = columns[VariableOf(input)];
    if (!source.literals.empty()) {
      image.literals.push_back(source.literals[0] ^ (input & 1));
    } else if ((source.factor != 0) != IsNegated(input)) {
      ++fixed_true;
    } else if (!gate.parity) {
      image.factor = 0;
    }
  }
  if (!gate.parity) return image;
  image.parity = image.literals.size() == 2;
  if (image.literals.size() == 1) image.literals[0] ^= fixed_true;
  if (image.literals.empty()) image.factor = fixed_true % 2;
  return image;
}

}  // namespace

double ColumnImage::ValueAt(std::span<const uint8_t> x) const {
  if (parity) return AllHold({literals[0]}, x) != AllHold({literals[1]}, x) ? 1 : 0;
  return AllHold(literals, x) ? factor : 0;
}

void ColumnImages::AddTerm(double coefficient, std::span<const int32_t> factors,
                           Expression& sum) const {
  LiteralTerm term = {coefficient, {}};
  for (const int32_t column : factors) {
    const ColumnImage& image = columns[column];
    if (image.priced >= 0) return sum.priced.push_back({image.priced, coefficient});
    if (image.parity) {
      for (const Literal literal : image.literals) sum.terms.push_back({coefficient, {literal}});
      return sum.terms.push_back({-2 * coefficient, image.literals});
    }
    term.coefficient *= image.factor;
    // Only a fixed column that stands alone has a factor other than 0 and 1.
    if (image.factor != 0 && image.factor != 1) {
      sum.error = AddUp(sum.error, 2 * kEpsilon * std::abs(term.coefficient));
    }
    term.literals.insert(term.literals.end(), image.literals.begin(), image.literals.end());
  }
  sum.terms.push_back(std::move(term));
}

ColumnImages FindImages(const Model& model, std::span<const Domain> domains,
                        std::span<const Gate> gates, bool may_share) {
  const int32_t count = model.num_columns();
  const ProductColumns& products = model.products;
  // The variables of a function that is no polynomial stay as they are, and a factor is never
  // replaced by a product.
  std::vector<bool> in_function(count);
  for (const Constraint& constraint : model.constraints) {
    if (constraint.function->terms().has_value()) continue;
    for (const int32_t column : constraint.x_columns) in_function[column] = true;
  }
  std::vector<bool> kept = in_function;
  for (const int32_t factor : products.factors) kept[factor] = true;

  ColumnImages images;
  std::vector<int32_t> product_of(count, -1);
  for (int32_t k = 0; k < std::ssize(products.columns); ++k) {
    const int32_t column = products.columns[k];
    if (kept[column] || product_of[column] >= 0 || domains[column].bounds.fixed()) {
      images.unreplaced_products.push_back(k);
    } else {
      product_of[column] = k;
    }
  }
  std::vector<bool> is_gate(count);
  for (const Gate& gate : gates) is_gate[gate.column] = true;
  std::vector<bool> eligible(count);
  for (int32_t column = 0; column < count; ++column) {
    eligible[column] = may_share && domains[column].binary() && !domains[column].bounds.fixed() &&
                       product_of[column] < 0 && !in_function[column] && !is_gate[column];
  }
  Twins twins = FindTwins(model, eligible);

  images.columns.resize(count);
  for (int32_t column = 0; column < count; ++column) {
    if (is_gate[column]) continue;
    ColumnImage& image = images.columns[column];
    const Literal first = twins.Find(column);
    if (domains[column].bounds.fixed()) {
      image.factor = domains[column].bounds.lower;
    } else if (!domains[column].binary()) {
      image.priced = static_cast<int32_t>(images.priced.size());
      images.priced.push_back(domains[column]);
    } else if (VariableOf(first) != column) {
      image.literals = {images.columns[VariableOf(first)].literals[0] ^ (first & 1)};
    } else if (product_of[column] < 0) {
      image.literals = {LiteralOf(static_cast<int32_t>(images.variable_columns.size()))};
      images.variable_columns.push_back(column);
    }
  }
  for (int32_t column = 0; column < count; ++column) {
    if (product_of[column] < 0) continue;
    Expression product;
    images.AddTerm(1, RunOf(products.factors, products.factor_starts, product_of[column]), product);
    images.columns[column] = {-1, product.terms[0].coefficient, product.terms[0].literals};
  }
  for (const Gate& gate : gates) images.columns[gate.column] = ImageOf(gate, images.columns);
  return images;
}

}  // namespace cornercut::core
