#include "client/formats/problem_builder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/match.h"
#include "client/formats/decimal.h"
#include "client/formats/integer_bits.h"
#include "client/formats/limits.h"
#include "client/formats/term_sum.h"

namespace cornercut::formats {
namespace {

bool IsEmpty(double lower, double upper) {
  return lower > upper || lower == kInfinity || upper == -kInfinity;
}

}  // namespace

ProblemBuilder::ProblemBuilder(Source& source, Variable prototype)
    : source_(source), prototype_(std::move(prototype)) {}

int32_t ProblemBuilder::Find(absl::string_view name, int64_t line) {
  const auto [entry, added] = indices_.try_emplace(name, problem_.variables.size());
  if (added) Add(std::string{name}, line);
  return entry->second;
}

void ProblemBuilder::Add(std::string name, int64_t line) {
  problem_.variables.emplace_back(prototype_).name = std::move(name);
  problem_.variables.back().line = line;
  notes_.emplace_back();
  source_.CheckLimit(line, notes_.size(), kMaxVariables, "variables");
}

void ProblemBuilder::NoteProduct(int64_t line, const Term& term) {
  if (term.coefficient == 0) return;
  for (const int32_t index : term.variables) {
    if (notes_[index].product_line == 0) notes_[index].product_line = line;
  }
}

Variable& ProblemBuilder::NoteBound(int64_t line, int32_t index) {
  notes_[index].bound_line = line;
  return problem_.variables[index];
}

bool ProblemBuilder::Admit(int64_t line, double terms, double entries) {
  terms_ += terms;
  entries_ += entries;
  return source_.CheckLimit(line, terms_, kMaxTerms, "terms") &&
         source_.CheckLimit(line, entries_, kMaxTermEntries, "variables in terms");
}

void ProblemBuilder::SetObjective(int64_t line, std::vector<Term> terms) {
  objective_line_ = line;
  problem_.objective = std::move(terms);
}

void ProblemBuilder::AddConstraint(int64_t line, Inequality constraint) {
  const size_t number = problem_.constraints.size() + 1;
  if (!source_.CheckLimit(line, number, kMaxConstraints, "constraints")) return;
  if (constraint.name.empty()) constraint.name = absl::StrCat("c", number);
  if (IsEmpty(constraint.lower, constraint.upper)) {
    source_.Fail(line, "no value lies between the sides of the constraint ",
                 Quote(constraint.name));
  }
  if (source_.ok() && constraint.lower == constraint.upper && !constraint.body.empty()) {
    const std::vector<int32_t>& last = constraint.body.back().variables;
    if (last.size() == 1 && last[0] >= 0 && problem_.variables[last[0]].name.starts_with("Rg")) {
      notes_[last[0]].range_side = constraint.lower;
    }
  }
  problem_.constraints.push_back(std::move(constraint));
  constraint_lines_.push_back(line);
}

bool ProblemBuilder::Supports(const Gate& gate) {
  if (!absl::EqualsIgnoreCase(gate.kind, "and") && !absl::EqualsIgnoreCase(gate.kind, "or")) {
    source_.Fail(gate.line, "the general constraint ", Quote(gate.name), " is of the kind ",
                 Quote(gate.kind), ", but only AND and OR are supported");
  }
  return source_.ok();
}

void ProblemBuilder::AddGate(const Gate& gate) {
  if (gate.result < 0) source_.Fail(gate.line, "this general constraint has no variables");
  if (!Supports(gate)) return;
  NoteBinary(gate.result);
  for (const int32_t input : gate.inputs) NoteBinary(input);
  const Term result = {1, {gate.result}};
  if (absl::EqualsIgnoreCase(gate.kind, "and")) {
    return AddConstraint(gate.line, {gate.name, {result, {-1, gate.inputs}}, 0, 0});
  }
  Inequality at_most_sum = {gate.name, {result}, -kInfinity, 0};
  for (const int32_t input : gate.inputs) {
    AddConstraint(gate.line, {gate.name, {result, {-1, {input}}}, 0, kInfinity});
    at_most_sum.body.push_back({-1, {input}});
  }
  AddConstraint(gate.line, std::move(at_most_sum));
}

void ProblemBuilder::SettleVariable(size_t index) {
  Variable& variable = problem_.variables[index];
  const Notes& notes = notes_[index];
  for (double* bound : {&variable.lower, &variable.upper}) {
    if (RoundingOf(*bound) > 0) {
      *bound = BeforeRounding(*bound, std::abs(*bound) + std::abs(notes.range_side));
    }
  }
  if (notes.binary) {
    variable.integer = true;
    variable.lower = std::max(variable.lower, 0.0);
    variable.upper = std::min(variable.upper, 1.0);
  }
  if (variable.integer) {
    variable.lower = std::ceil(variable.lower);
    variable.upper = std::floor(variable.upper);
  }
  if (IsEmpty(variable.lower, variable.upper)) {
    source_.Fail(notes.bound_line, "no value of ", Quote(variable.name), " lies between ",
                 variable.lower, " and ", variable.upper,
                 variable.lower == 0 ? " (a lower bound is 0 unless it is given)" : "");
  }
  const bool small = variable.integer && variable.upper - variable.lower < kMostIntegerValues;
  if (notes.product_line != 0 && !small) {
    source_.Fail(notes.product_line, "the ", variable.integer ? "integer" : "continuous",
                 " variable ", Quote(variable.name),
                 " is in a product or a power, where only integers with at most ",
                 kMostIntegerValues, " values between their bounds are supported");
  }
}

void ProblemBuilder::ExpandIntegers() {
  IntegerBits bits;
  for (int32_t index = 0; index < std::ssize(notes_); ++index) {
    if (notes_[index].product_line == 0 || problem_.variables[index].IsBinary()) continue;
    bits.Add(index, problem_);
    constraint_lines_.push_back(notes_[index].product_line);
    source_.CheckLimit(constraint_lines_.back(), problem_.variables.size(), kMaxVariables,
                       "variables and bits of integers");
  }
  const auto expand = [&](int64_t line, std::vector<Term>& terms) {
    for (const Term& term : terms) {
      const double count = bits.CountTerms(term);
      if (std::isinf(count)) {
        source_.Fail(line, "a product has more than ", kMostIntegerFactors, " integer factors");
        return;
      }
      if (!Admit(line, count - 1, (count - 1) * static_cast<double>(term.variables.size()))) return;
    }
    if (!bits.Expand(terms)) source_.FailTooLong(line, "a product of integers");
  };
  if (bits.empty()) return;
  expand(objective_line_, problem_.objective);
  for (size_t i = 0; i < problem_.constraints.size() && source_.ok(); ++i)
    expand(constraint_lines_[i], problem_.constraints[i].body);
}

void ProblemBuilder::AddComplements() {
  std::vector<Variable>& variables = problem_.variables;
  const auto first = static_cast<int32_t>(variables.size());
  absl::flat_hash_map<int32_t, int32_t> added;
  std::vector<int32_t> originals;
  const auto replace = [&](std::vector<Term>& terms) {
    for (Term& term : terms) {
      for (int32_t& variable : term.variables) {
        if (variable >= 0) continue;
        const auto [entry, is_new] = added.try_emplace(variable, variables.size());
        if (is_new) {
          Variable complement = variables[Complement(variable)];
          complement.name = absl::StrCat("~", complement.name);
          complement.hidden = true;
          variables.push_back(std::move(complement));
          originals.push_back(Complement(variable));
        }
        variable = entry->second;
      }
    }
  };
  replace(problem_.objective);
  for (Inequality& constraint : problem_.constraints) replace(constraint.body);
  for (int32_t index = first; index < std::ssize(variables); ++index) {
    const Variable& variable = variables[index];
    problem_.constraints.push_back(
        {variable.name, {{1, {originals[index - first]}}, {1, {index}}}, 1, 1});
    constraint_lines_.push_back(variable.line);
  }
}

Problem ProblemBuilder::Finish() {
  if (problem_.variables.empty()) source_.Fail(1, "the problem has no variables");
  for (size_t i = 0; i < notes_.size() && source_.ok(); ++i) SettleVariable(i);
  if (!source_.ok()) return {};
  AddComplements();
  ExpandIntegers();
  if (!source_.ok()) return {};
  const auto merge = [&](int64_t line, TermSum& sum) {
    bool too_long = false;
    sum = MergeTerms(std::move(sum), &too_long);
    if (too_long) source_.FailTooLong(line, "a sum of like terms");
  };
  merge(objective_line_, problem_.objective);
  for (size_t i = 0; i < problem_.constraints.size(); ++i) {
    merge(constraint_lines_[i], problem_.constraints[i].body);
    if (!MoveConstantToSides(problem_.constraints[i])) {
      source_.FailTooLong(constraint_lines_[i], "the side, with the constants moved over,");
    }
  }
  return std::move(problem_);
}

void ApplyRelation(char relation, double value, double& lower, double& upper) {
  if (relation != '<') lower = value;
  if (relation != '>') upper = value;
}

}  // namespace cornercut::formats
