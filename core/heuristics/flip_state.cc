#include "core/heuristics/flip_state.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {

FlipTable::FlipTable(const RowIndex& index)
    : index(index),
      linear(index.program().num_variables),
      neighbors(linear.size()),
      long_terms_of(linear.size()),
      effects(linear.size()),
      load_work(200 + 8 * static_cast<Work>(index.program().Entries())) {
  const Program& program = index.program();
  for (const LiteralTerm& term : program.objective.terms) {
    const int32_t first = VariableOf(term.literals.front());
    const int32_t last = VariableOf(term.literals.back());
    if (term.literals.size() == 1) {
      linear[first] = term.coefficient;
    } else if (term.literals.size() == 2) {
      neighbors[first].push_back({last, term.coefficient});
      neighbors[last].push_back({first, term.coefficient});
    } else {
      for (const Literal literal : term.literals) {
        long_terms_of[VariableOf(literal)].push_back(static_cast<int32_t>(long_terms.size()));
      }
      long_terms.push_back(&term);
    }
  }
  for (int32_t row = 0; row < std::ssize(program.rows); ++row) {
    const Expression& body = program.rows[row].body;
    double largest = 1e-200;
    for (const LiteralTerm& term : body.terms) {
      largest = std::max(largest, std::abs(term.coefficient));
      for (const Literal literal : term.literals) {
        effects[VariableOf(literal)].push_back(
            {row, IsNegated(literal) ? -term.coefficient : term.coefficient,
             term.literals.size() > 1 ? &term.literals : nullptr});
      }
    }
    row_variables.push_back(body.Variables());
    row_scales.push_back(1 / largest);
  }
  load_work += 40 * static_cast<Work>(long_terms.size());
}

FlipState::FlipState(const FlipTable& table, Meter& meter)
    : table_(table),
      meter_(meter),
      failing_(table.long_terms.size()),
      activities_(table.row_scales.size()) {}

void FlipState::Load(std::span<const uint8_t> x) {
  const Program& program = table_.index.program();
  meter_.Add(table_.load_work);
  x_.assign(x.begin(), x.end());
  value_ = program.objective.BinaryValue(x);
  fields_ = table_.linear;
  for (size_t variable = 0; variable < x.size(); ++variable) {
    if (x[variable] == 0) continue;
    for (const auto [other, coefficient] : table_.neighbors[variable])
      fields_[other] += coefficient;
  }
  for (int32_t term = 0; term < std::ssize(failing_); ++term) {
    const Literals& literals = table_.long_terms[term]->literals;
    failing_[term] = std::ranges::count_if(literals, [&](Literal each) { return !Holds(each); });
    Spread(term, 1);
  }
  violated_.clear();
  places_.assign(activities_.size(), -1);
  for (int32_t row = 0; row < std::ssize(activities_); ++row) {
    SetActivity(row, program.rows[row].body.BinaryValue(x));
  }
}

void FlipState::Spread(int32_t term, double sign) {
  if (failing_[term] > 1) return;
  const auto& [coefficient, literals] = *table_.long_terms[term];
  for (const Literal literal : literals) {
    if (failing_[term] == 1 && Holds(literal)) continue;
    fields_[VariableOf(literal)] += IsNegated(literal) ? -sign * coefficient : sign * coefficient;
  }
}

template <typename Visitor>
void FlipState::ForEachChange(int32_t variable, Visitor visit) const {
  const double direction = x_[variable] != 0 ? -1 : 1;
  const std::vector<FlipTable::RowEffect>& effects = table_.effects[variable];
  const auto others_hold = [&](Literal each) {
    return VariableOf(each) == variable || Holds(each);
  };
  meter_.Add(8 + 5 * static_cast<Work>(effects.size()));
  double change = 0;
  for (size_t k = 0; k < effects.size(); ++k) {
    const auto& [row, coefficient, literals] = effects[k];
    if (literals == nullptr || std::ranges::all_of(*literals, others_hold)) change += coefficient;
    if (k + 1 < effects.size() && effects[k + 1].row == row) continue;
    visit(row, direction * change);
    change = 0;
  }
}

void FlipState::Flip(int32_t variable) {
  ForEachChange(variable,
                [&](int32_t row, double change) { SetActivity(row, activities_[row] + change); });
  value_ += Gain(variable);
  const double direction = x_[variable] != 0 ? -1 : 1;
  for (const auto [other, coefficient] : table_.neighbors[variable]) {
    fields_[other] += direction * coefficient;
  }
  const std::vector<int32_t>& terms = table_.long_terms_of[variable];
  meter_.Add(static_cast<Work>(10 + table_.neighbors[variable].size() + 25 * terms.size()));
  for (const int32_t term : terms) Spread(term, -1);
  x_[variable] ^= 1;
  for (const int32_t term : terms) {
    const Literals& literals = table_.long_terms[term]->literals;
    failing_[term] += Holds(*std::ranges::find(literals, variable, VariableOf)) ? -1 : 1;
    Spread(term, 1);
  }
}

double FlipState::Violation(int32_t row, double activity) const {
  const Interval sides = table_.index.sides(row);
  return std::max({sides.lower - activity, activity - sides.upper, 0.0}) * table_.row_scales[row];
}

void FlipState::SetActivity(int32_t row, double activity) {
  activities_[row] = activity;
  const bool violated = Violation(row, activity) > 0;
  if (violated && places_[row] < 0) {
    places_[row] = static_cast<int32_t>(violated_.size());
    violated_.push_back(row);
  } else if (!violated && places_[row] >= 0) {
    places_[violated_.back()] = places_[row];
    violated_[places_[row]] = violated_.back();
    violated_.pop_back();
    places_[row] = -1;
  }
}

FlipState::Relief FlipState::ReliefOf(int32_t variable, int32_t row) const {
  Relief relief;
  ForEachChange(variable, [&](int32_t touched, double change) {
    const double activity = activities_[touched];
    const double part = Violation(touched, activity) - Violation(touched, activity + change);
    relief.total += part;
    if (touched == row) relief.of_row = part;
  });
  return relief;
}

}  // namespace cornercut::core
