#include "core/model/expression.h"

#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// A product with more complements stays whole, as expanding doubles it for each.
constexpr int kMostExpandedComplements = 2;

void AddTracked(double addend, double& sum, double& error) {
  const double result = sum + addend;
  const double part = result - sum;
  error = AddUp(error, std::abs((sum - (result - part)) + (addend - part)));
  sum = result;
}

// Sorts the literals, and says whether they can all hold at once.
bool SortLiterals(Literals& literals) {
  std::sort(literals.begin(), literals.end());
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  const auto clash = [](Literal a, Literal b) { return VariableOf(a) == VariableOf(b); };
  return std::adjacent_find(literals.begin(), literals.end(), clash) == literals.end();
}

void ExpandComplements(std::vector<LiteralTerm>& terms) {
  // The loop reaches the terms that it appends.
  for (size_t k = 0; k < terms.size(); ++k) {
    if (!SortLiterals(terms[k].literals)) {
      terms[k].coefficient = 0;
      terms[k].literals.clear();
    }
    if (std::ranges::count_if(terms[k].literals, IsNegated) > kMostExpandedComplements) continue;
    for (size_t place = terms[k].literals.size(); place-- > 0;) {
      if (!IsNegated(terms[k].literals[place])) continue;
      LiteralTerm minus = {-terms[k].coefficient, terms[k].literals};
      minus.literals[place] ^= 1;
      terms[k].literals.erase(terms[k].literals.begin() + place);
      terms.push_back(std::move(minus));
    }
  }
}

}  // namespace

double Reach(const Domain& column) {
  return std::max(std::abs(column.bounds.lower), std::abs(column.bounds.upper));
}

void Expression::AddConstant(double value) { AddTracked(value, constant, error); }

void Expression::Normalize() {
  ExpandComplements(terms);
  std::ranges::sort(terms, [](const auto& a, const auto& b) { return a.literals < b.literals; });
  size_t kept = 0;
  for (size_t next = 0; next < terms.size();) {
    LiteralTerm sum = std::move(terms[next++]);
    while (next < terms.size() && terms[next].literals == sum.literals) {
      AddTracked(terms[next++].coefficient, sum.coefficient, error);
    }
    if (sum.literals.empty()) {
      AddConstant(sum.coefficient);
    } else if (sum.coefficient != 0) {
      terms[kept++] = std::move(sum);
    }
  }
  terms.resize(kept);

  std::ranges::sort(priced, {}, &PricedEntry::column);
  kept = 0;
  for (size_t next = 0; next < priced.size();) {
    PricedEntry sum = priced[next++];
    for (; next < priced.size() && priced[next].column == sum.column; ++next) {
      sum.error = AddUp(sum.error, priced[next].error);
      AddTracked(priced[next].coefficient, sum.coefficient, sum.error);
    }
    if (sum.coefficient != 0 || sum.error != 0) priced[kept++] = sum;
  }
  priced.resize(kept);
}

void Expression::AddMultiple(double numerator, double denominator, const Expression& other) {
  const double ratio = numerator / denominator;
  const double ratio_error =
      RoundUp(std::abs(std::fma(ratio, denominator, -numerator) / denominator));
  const auto scaled = [&](double value, double value_error, double& total_error) {
    const double product = ratio * value;
    double lost = std::abs(std::fma(ratio, value, -product)) + ratio_error * std::abs(value) +
                  (std::abs(ratio) + ratio_error) * value_error;
    if (value != 0 && std::abs(product) < kUnderflow) lost += kUnderflow;
    total_error = AddUp(total_error, RoundUp(RoundUp(lost)));
    return product;
  };
  AddConstant(scaled(other.constant, other.error, error));
  for (const LiteralTerm& term : other.terms) {
    terms.push_back({scaled(term.coefficient, 0, error), term.literals});
  }
  for (const PricedEntry& entry : other.priced) {
    PricedEntry& added = priced.emplace_back(PricedEntry{entry.column});
    added.coefficient = scaled(entry.coefficient, entry.error, added.error);
  }
}

size_t Expression::Degree() const {
  size_t degree = 0;
  for (const LiteralTerm& term : terms) degree = std::max(degree, term.literals.size());
  return degree;
}

bool Expression::IsWhole() const {
  const auto whole = [](double value) { return value == std::trunc(value); };
  return priced.empty() && error == 0 && whole(constant) &&
         std::ranges::all_of(terms, whole, &LiteralTerm::coefficient) &&
         Size({}) < kLargestExactInteger;
}

double Expression::Size(std::span<const Domain> columns) const {
  double size = std::abs(constant);
  for (const LiteralTerm& term : terms) size += std::abs(term.coefficient);
  for (const PricedEntry& entry : priced) {
    size += (std::abs(entry.coefficient) + entry.error) * Reach(columns[entry.column]);
  }
  return size;
}

Interval Expression::Range(std::span<const Domain> columns) const {
  Interval range = {AddDown(constant, -error), AddUp(constant, error)};
  for (const LiteralTerm& term : terms) {
    range.lower = AddDown(range.lower, std::min(term.coefficient, 0.0));
    range.upper = AddUp(range.upper, std::max(term.coefficient, 0.0));
  }
  for (const PricedEntry& entry : priced) {
    Interval part = {kInfinite, -kInfinite};
    const Interval bounds = columns[entry.column].bounds;
    for (const double coefficient :
         {AddDown(entry.coefficient, -entry.error), AddUp(entry.coefficient, entry.error)}) {
      for (const double bound : {bounds.lower, bounds.upper}) {
        const double product = coefficient == 0 ? 0 : coefficient * bound;
        const bool exact = !std::isfinite(bound) || std::fma(coefficient, bound, -product) == 0;
        part = {std::min(part.lower, exact ? product : RoundDown(product)),
                std::max(part.upper, exact ? product : RoundUp(product))};
      }
    }
    range = {AddDown(range.lower, part.lower), AddUp(range.upper, part.upper)};
  }
  return range;
}

Interval Expression::SplitRange(std::span<const Domain> columns) const {
  absl::flat_hash_map<Literal, size_t> places;
  std::vector<Interval> slopes;
  Expression rest = {constant, {}, priced, error};
  for (const LiteralTerm& term : terms) {
    if (term.literals.size() > 2 || std::abs(term.coefficient) < kUnderflow) {
      rest.terms.push_back(term);
      continue;
    }
    const bool single = term.literals.size() == 1;
    const double share = single ? term.coefficient : term.coefficient / 2;
    for (const Literal literal : term.literals) {
      const auto [place, added] = places.try_emplace(literal, slopes.size());
      if (added) slopes.push_back({0, 0});
      Interval& slope = slopes[place->second];
      if (single || share < 0) slope.lower = AddDown(slope.lower, share);
      if (single || share > 0) slope.upper = AddUp(slope.upper, share);
    }
  }
  Interval range = rest.Range(columns);
  for (const Interval& slope : slopes) {
    range = {AddDown(range.lower, std::min(slope.lower, 0.0)),
             AddUp(range.upper, std::max(slope.upper, 0.0))};
  }
  return range;
}

size_t Expression::ByteSize() const {
  size_t bytes = sizeof(Expression) + priced.capacity() * sizeof(PricedEntry) +
                 terms.capacity() * sizeof(LiteralTerm);
  for (const LiteralTerm& term : terms) bytes += term.literals.size() * sizeof(Literal);
  return bytes;
}

double Expression::BinaryValue(std::span<const uint8_t> x) const {
  double value = constant;
  for (const LiteralTerm& term : terms) {
    if (AllHold(term.literals, x)) value += term.coefficient;
  }
  return value;
}

std::vector<int32_t> Expression::Variables() const {
  std::vector<int32_t> variables;
  for (const LiteralTerm& term : terms) {
    for (const Literal literal : term.literals) variables.push_back(VariableOf(literal));
  }
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return variables;
}

}  // namespace cornercut::core
