#include "core/bounds/semidefinite/lifting.h"

#include <cmath>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// The penalty, for each unit of length in a row of the objective's matrix.
constexpr double kPenaltyPerRowLength = 0.17;
// Sides are scaled to these lengths, and short linear ones to 1.
constexpr double kEquationLength = 2;
constexpr double kMultipliedSideLength = 4;
constexpr double kOtherSideLength = 3;
constexpr double kSquaredEquationWeight = 2;

// All multiples of a side cost its length times the variables, at every step.
constexpr size_t kMostMultipliedEntries = 20'000'000;
constexpr size_t kMostMultipliedEquations = 256;
constexpr size_t kMostMultipliedInequalities = 32;
constexpr size_t kShortestMultipliedInequality = 9;

// Under "exactly k of these", the pairs' sum is constant. Taking their mean coefficient off each
// leaves the search only what matters, and without that it hardly converges.
Expression Centered(const Program& program) {
  constexpr size_t kMostCenteredRows = 8;
  Expression objective = program.objective;
  size_t tried = 0;
  for (const ProgramRow& row : program.rows) {
    const std::vector<LiteralTerm>& terms = row.body.terms;
    if (!row.equation || !row.body.priced.empty() || terms.size() < 3) continue;
    const auto alike = [&](const LiteralTerm& term) {
      return term.literals.size() == 1 && term.coefficient == terms[0].coefficient;
    };
    const double count = std::round(row.upper / terms[0].coefficient);
    const bool only_count =
        row.upper - row.lower + 2 * row.noise < std::abs(terms[0].coefficient) / 4;
    if (count < 2 || !only_count || !std::ranges::all_of(terms, alike)) continue;
    if (++tried > kMostCenteredRows) break;
    std::vector<bool> inside(program.num_variables);
    for (const LiteralTerm& term : terms) inside[VariableOf(term.literals[0])] = true;
    double sum = 0;
    double squares = 0;
    for (const auto& [coefficient, literals] : objective.terms) {
      if (literals.size() != 2 || !inside[VariableOf(literals[0])] ||
          !inside[VariableOf(literals[1])])
        continue;
      sum += coefficient;
      squares += coefficient * coefficient;
    }
    const double mean = 2 * sum / static_cast<double>(terms.size() * (terms.size() - 1));
    if (!(mean * sum > 0.1 * squares)) continue;
    Expression pairs;
    pairs.constant = count * (count - 1) / 2;
    for (size_t k = 1; k < terms.size(); ++k) {
      for (size_t l = 0; l < k; ++l)
        pairs.terms.push_back({-1, {terms[l].literals[0], terms[k].literals[0]}});
    }
    objective.AddMultiple(mean, 1, pairs);
    objective.Normalize();
  }
  objective.constant = AddUp(objective.constant, std::exchange(objective.error, 0));
  return objective;
}

double SideScale(const LiftedSide& side, const LiftedProgram& lifted) {
  const Expression& body = lifted.program.rows[side.row].body;
  double squares = 1e-300;
  double middle = side.level;
  for (const LiteralTerm& term : body.terms) {
    const double share = term.coefficient / (term.literals.size() == 1 ? 2 : 4);
    squares += share * share * (term.literals.size() == 1 ? 1 : 3);
    middle -= share;
  }
  for (const PricedEntry& entry : body.priced) {
    squares += std::pow(entry.coefficient * lifted.radii[entry.column], 2);
  }
  if (side.linear) squares += 0.05 * middle * middle;
  return (side.equation     ? kEquationLength
          : side.multiplied ? kMultipliedSideLength
          : side.linear     ? 1
                            : kOtherSideLength) /
         std::sqrt(squares);
}

}  // namespace

LiftedProgram::LiftedProgram(const Program& program)
    : program(program), objective(Centered(program)) {
  for (const auto& [bounds, integer] : program.priced) {
    centers.push_back(bounds.lower / 2 + bounds.upper / 2);
    radii.push_back(
        std::max(AddUp(bounds.upper, -centers.back()), AddUp(centers.back(), -bounds.lower)));
  }
  // The products set the scale, as the linear terms alone need no relaxation.
  double products = 0;
  double others = 1e-200;
  for (const LiteralTerm& term : objective.terms) {
    (term.literals.size() == 2 ? products : others) += term.coefficient * term.coefficient / 16;
  }
  for (const PricedEntry& entry : objective.priced) {
    others += std::pow(entry.coefficient * radii[entry.column], 2) / 16;
  }
  const double row_length =
      std::sqrt(2 * std::max(products, 1e-3 * others) / (program.num_variables + 1));
  scale = std::ldexp(1.0, -std::ilogb(row_length));
  size = 2 * scale * objective.Size(program.priced);
  penalty = kPenaltyPerRowLength * scale * row_length;

  size_t equations = 0;
  size_t inequalities = 0;
  size_t entries = 0;
  const auto has_room = [&](const ProgramRow& row) {
    entries += row.body.terms.size() * program.num_variables;
    return entries <= kMostMultipliedEntries;
  };
  for (int32_t index = 0; index < std::ssize(program.rows); ++index) {
    const ProgramRow& row = program.rows[index];
    if (row.body.Degree() > 2) continue;
    const bool linear = row.body.Degree() == 1 && row.body.priced.empty();
    // A whole row's halves and quarters are exact too, unless it is huge.
    const double row_size = row.body.Size(program.priced);
    const double noise =
        4 * row.noise + (row_size < kLargestExactInteger / 16 ? 0 : 1e-9 * row_size);
    if (linear && row.equation && ++equations <= kMostMultipliedEquations && has_room(row)) {
      const double middle = row.lower / 2 + row.upper / 2;
      const double tolerance = std::max(row.upper - middle, middle - row.lower) + noise;
      sides.push_back({index, 1, middle, true, tolerance, true, true});
      continue;
    }
    for (const double sign : {1.0, -1.0}) {
      const double level = sign > 0 ? AddUp(row.upper, noise) : AddDown(row.lower, -noise);
      if (std::isinf(level)) continue;
      const bool multiplied = linear && row.body.terms.size() >= kShortestMultipliedInequality &&
                              ++inequalities <= kMostMultipliedInequalities && has_room(row);
      sides.push_back({index, sign, level, false, 0, linear, multiplied});
    }
  }
  for (LiftedSide& side : sides) side.scale = SideScale(side, *this);
}

template <typename Add>
double LiftedNode::Lift(const Expression& expression, double factor, Add add) const {
  double constant = factor * expression.constant;
  const auto add_product = [&](Spin a, Spin b, double value) {
    if (((a ^ b) & 1) != 0) value = -value;
    if (a >> 1 == b >> 1) {
      constant += value;
    } else {
      add(Offset(a >> 1, b >> 1), value);
    }
  };
  constexpr Spin kZero = 1;
  for (const auto& [coefficient, literals] : expression.terms) {
    const Spin first = spins_.Enter(SpinOf(literals.front()));
    const Spin last = spins_.Enter(SpinOf(literals.back()));
    if (first == kZero || last == kZero) continue;
    const double half = factor * coefficient / 2;
    if (first == last || first == 0 || last == 0) {
      constant += half;
      add_product(std::max(first, last), 0, half);
      continue;
    }
    constant += half / 2;
    add_product(first, 0, half / 2);
    add_product(last, 0, half / 2);
    add_product(first, last, half / 2);
  }
  for (const PricedEntry& entry : expression.priced) {
    constant += factor * entry.coefficient * lifted_.centers[entry.column];
    add(static_cast<int32_t>(shape_.square_floats()) + entry.column,
        factor * entry.coefficient * lifted_.radii[entry.column]);
  }
  return constant;
}

void LiftedNode::MergeEntries(size_t first) {
  const std::span<LiftedEntry> entries = std::span(entries_).subspan(first);
  std::ranges::stable_sort(entries, {}, &LiftedEntry::offset);
  size_t end = first;
  for (const LiftedEntry entry : entries) {
    if (end > first && entries_[end - 1].offset == entry.offset) {
      entries_[end - 1].value += entry.value;
    } else {
      entries_[end++] = entry;
    }
  }
  entries_.resize(end);
}

void LiftedNode::Reset(const Visit& visit, size_t rank) {
  Meter& meter = visit.meter;
  spins_.Reset(visit);
  shape_ = LowRankShape(spins_.size(), rank);
  costs_.assign(num_offsets(), 0);
  constant_ = Lift(lifted_.objective, lifted_.scale,
                   [&](int32_t offset, double value) { costs_[offset] += value; });
  size_ = lifted_.size;
  roundings_ = 4 * lifted_.objective.terms.size() + lifted_.centers.size();
  entries_.clear();
  starts_ = {0};
  side_constants_.clear();
  binding_.clear();
  for (const LiftedSide& side : lifted_.sides) {
    const double constant =
        Lift(lifted_.program.rows[side.row].body, -side.sign, [&](int32_t offset, double value) {
          entries_.push_back({offset, value});
        });
    if (side.linear && !visit.leaders.empty()) MergeEntries(starts_.back());
    double reach = 0;
    for (size_t k = starts_.back(); k < entries_.size(); ++k) reach += std::abs(entries_[k].value);
    starts_.push_back(entries_.size());
    side_constants_.push_back(constant + side.sign * side.level);
    binding_.push_back(reach > 0 && (side.equation || reach > side_constants_.back()) ? 1 : 0);
    if (!side.equation || reach == 0) continue;
    PenalizeEquation(binding_.size() - 1);
    meter.Add(1.5 * std::pow(entries_.size() - starts_[starts_.size() - 2], 2));
  }
  meter.Add(static_cast<Work>(1000 + 2 * costs_.size() + 8 * lifted_.objective.terms.size() +
                              10 * entries_.size() + 30 * lifted_.sides.size()));
}

// Takes a multiple of (a . s)^2 off the objective. No feasible point loses by it, and the
// search then keeps to the equation far better than its multiples alone make it.
void LiftedNode::PenalizeEquation(size_t index) {
  const LiftedSide& equation = lifted_.sides[index];
  const LiftedForm form = side(index);
  const double weight = kSquaredEquationWeight * lifted_.penalty * equation.scale * equation.scale;
  const auto stride = static_cast<int32_t>(shape_.stride);
  double length = std::abs(form.constant);
  constant_ -= weight * (form.constant * form.constant - equation.tolerance * equation.tolerance);
  for (size_t p = 0; p < form.entries.size(); ++p) {
    const auto [offset, value] = form.entries[p];
    length += std::abs(value);
    constant_ -= weight * value * value;
    costs_[offset] -= 2 * weight * value * form.constant;
    for (size_t q = 0; q < p; ++q) {
      costs_[offset + form.entries[q].offset / stride] -=
          2 * weight * value * form.entries[q].value;
    }
  }
  size_ += weight * (length * length + equation.tolerance * equation.tolerance);
  roundings_ += form.entries.size() + 8;
}

}  // namespace cornercut::core
