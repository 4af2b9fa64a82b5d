#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/presolve/structure.h"

namespace cornercut::core {
namespace {

// Each goes with every request for cuts, and has its own families run.
constexpr size_t kMostFoundConstraints = 32;
constexpr int64_t kLeastProducts = 3;

// lower <= sum <= upper. A linear row has no term starts.
struct ProductSum {
  std::span<const int32_t> Term(size_t k) const {
    return terms.term_starts.empty() ? terms.variables.subspan(k, 1)
                                     : RunOf(terms.variables, terms.term_starts, k);
  }

  Multilinear terms;
  Interval sides;
  int64_t products = 0;
};

class ConstraintMaker {
 public:
  explicit ConstraintMaker(const Reduction& reduction)
      : domains_(reduction.domains()), gates_(domains_.size()), places_(domains_.size(), -1) {
    for (const Gate* gate : GatesForCuts(reduction)) {
      // Multiplying out doubles a product for each complement.
      if (std::ranges::count_if(gate->inputs, IsNegated) <= 2) gates_[gate->column] = gate;
    }
  }

  int64_t CountProducts(const ProductSum& sum) const {
    int64_t count = 0;
    for (size_t k = 0; k < sum.terms.coefficients.size(); ++k) {
      const std::span<const int32_t> term = sum.Term(k);
      if (term.size() > 1 || (term.size() == 1 && gates_[term[0]] != nullptr)) ++count;
    }
    return count;
  }

  // sign * sum >= sign * side.
  FoundConstraint ForSide(const ProductSum& sum, double sign, double side) {
    made_.t_constant = sign * side;
    for (size_t k = 0; k < sum.terms.coefficients.size(); ++k) {
      const double coefficient = sign * sum.terms.coefficients[k];
      const std::span<const int32_t> term = sum.Term(k);
      if (term.size() == 1 && gates_[term[0]] != nullptr) {
        AddGate(coefficient, *gates_[term[0]]);
      } else if (term.size() == 1 && !domains_[term[0]].binary()) {
        made_.t.push_back({term[0], -coefficient});
      } else {
        Literals literals;
        for (const int32_t column : term) literals.push_back(LiteralOf(column));
        AddProduct(coefficient, literals);
      }
    }
    return Finish();
  }

  // The gates' part of sign * sum, as a polynomial, is at least that part itself.
  FoundConstraint ForGates(const ProductSum& sum, double sign) {
    for (size_t k = 0; k < sum.terms.coefficients.size(); ++k) {
      const std::span<const int32_t> term = sum.Term(k);
      if (term.size() != 1 || gates_[term[0]] == nullptr) continue;
      made_.t.push_back({term[0], sign * sum.terms.coefficients[k]});
      AddGate(made_.t.back().value, *gates_[term[0]]);
    }
    return Finish();
  }

 private:
  void AddGate(double coefficient, const Gate& gate) {
    if (!gate.parity) return AddProduct(coefficient, gate.inputs);
    AddProduct(coefficient, {gate.inputs[0], gate.inputs[1] ^ 1});
    AddProduct(coefficient, {gate.inputs[0] ^ 1, gate.inputs[1]});
  }

  void AddProduct(double coefficient, Literals literals) {
    if (auto* negated = std::ranges::find_if(literals, IsNegated); negated != literals.end()) {
      *negated ^= 1;
      AddProduct(-coefficient, literals);
      literals.erase(negated);
      return AddProduct(coefficient, std::move(literals));
    }
    for (const Literal literal : literals) {
      int32_t& place = places_[VariableOf(literal)];
      if (place < 0) {
        place = static_cast<int32_t>(made_.x_columns.size());
        made_.x_columns.push_back(VariableOf(literal));
      }
      made_.variables.push_back(place);
    }
    made_.coefficients.push_back(coefficient);
    made_.term_starts.push_back(static_cast<int32_t>(made_.variables.size()));
  }

  FoundConstraint Finish() {
    for (const int32_t column : made_.x_columns) places_[column] = -1;
    return std::exchange(made_, {});
  }

  const std::span<const Domain> domains_;
  std::vector<const Gate*> gates_;
  // Each column's place in the x of `made_`.
  std::vector<int32_t> places_;
  FoundConstraint made_;
};

}  // namespace

std::vector<const Gate*> GatesForCuts(const Reduction& reduction) {
  std::vector<const Gate*> gates;
  for (const Gate& gate : reduction.found().gates) {
    if (gate.tie == Tie::kEqual || !reduction.model().incomplete) gates.push_back(&gate);
  }
  return gates;
}

std::vector<FoundConstraint> FindConstraints(const Reduction& reduction) {
  const Model& model = reduction.model();
  ConstraintMaker maker(reduction);
  std::vector<ProductSum> sums;
  const auto consider = [&](const Multilinear& terms, double lower, double upper) {
    ProductSum sum = {terms, Interval::FromBounds(lower, upper)};
    sum.products = maker.CountProducts(sum);
    if (sum.products >= kLeastProducts) sums.push_back(sum);
  };
  const LinearRows& rows = model.rows;
  for (size_t row = 0; row < rows.lower.size() && !reduction.found().gates.empty(); ++row) {
    if (reduction.found().implied_rows[row]) continue;
    consider({RunOf(rows.values, rows.starts, row), {}, RunOf(rows.columns, rows.starts, row)},
             rows.lower[row], rows.upper[row]);
  }
  for (const PolynomialRow& row : model.polynomial_rows) consider(row.body, row.lower, row.upper);
  std::ranges::stable_sort(sums, std::greater(), &ProductSum::products);

  std::vector<FoundConstraint> constraints;
  FoundConstraint objective = maker.ForGates({model.objective, {}}, model.sense());
  if (std::ssize(objective.t) >= kLeastProducts) constraints.push_back(std::move(objective));
  for (const ProductSum& sum : sums) {
    for (const auto& [sign, side] : {std::pair(1.0, sum.sides.lower), {-1.0, sum.sides.upper}}) {
      if (std::isinf(side) || constraints.size() == kMostFoundConstraints) continue;
      constraints.push_back(maker.ForSide(sum, sign, side));
    }
  }
  return constraints;
}

}  // namespace cornercut::core
