#include "client/cli/readers/problem_builder.h"

#include <utility>

#include "client/cli/polynomial.h"
#include "client/cli/readers/limits.h"

namespace cornercut::cli {

ProblemBuilder::ProblemBuilder(Source& source, Variable prototype)
    : source_(source), prototype_(std::move(prototype)) {}

int32_t ProblemBuilder::Find(const Token& name) {
  const auto [entry, added] = indices_.try_emplace(name.text, indices_.size());
  if (added) {
    source_.CheckLimit(name.line, indices_.size(), kMaxVariables, "variables");
    problem_.variables.emplace_back(prototype_).name = std::string{name.text};
  }
  return entry->second;
}

bool ProblemBuilder::Admit(int64_t line, double terms, double entries) {
  terms_ += terms;
  entries_ += entries;
  return source_.CheckLimit(line, terms_, kMaxTerms, "terms") &&
         source_.CheckLimit(line, entries_, kMaxTermEntries, "variables in terms");
}

void ProblemBuilder::AddConstraint(int64_t line, Inequality constraint) {
  const size_t number = problem_.constraints.size() + 1;
  if (!source_.CheckLimit(line, number, kMaxConstraints, "constraints")) return;
  if (constraint.name.empty()) constraint.name = absl::StrCat("c", number);
  problem_.constraints.push_back(std::move(constraint));
}

Problem ProblemBuilder::Finish() {
  if (problem_.variables.empty()) source_.Fail(1, "the problem has no variables");
  if (!source_.ok()) return {};
  problem_.objective = MergeTerms(std::move(problem_.objective));
  for (Inequality& constraint : problem_.constraints) {
    Polynomial& body = constraint.body;
    body = MergeTerms(std::move(body));
    if (body.empty() || !body.front().variables.empty()) continue;
    constraint.lower -= body.front().coefficient;
    constraint.upper -= body.front().coefficient;
    body.erase(body.begin());
  }
  return std::move(problem_);
}

void ApplyRelation(char relation, double value, double& lower, double& upper) {
  if (relation != '<') lower = value;
  if (relation != '>') upper = value;
}

}  // namespace cornercut::cli
