// Collects the named variables, terms and constraints of an algebraic file, and
// holds them to the limits. Merging waits for Finish, so a refusal is quick.

#ifndef CORNERCUT_CLIENT_CLI_READERS_PROBLEM_BUILDER_H_
#define CORNERCUT_CLIENT_CLI_READERS_PROBLEM_BUILDER_H_

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "client/cli/problem.h"
#include "client/cli/readers/lexer.h"
#include "client/cli/readers/source.h"

namespace cornercut::cli {

class ProblemBuilder {
 public:
  // New variables start as copies of `prototype`.
  ProblemBuilder(Source& source, Variable prototype);

  Problem& problem() { return problem_; }

  // The index of the variable, which is added if it is new.
  int32_t Find(const Token& name);

  // Counts terms and their variables against the limits, before they are made.
  bool Admit(int64_t line, double terms, double entries);

  // The body may hold constants and like terms.
  void AddConstraint(int64_t line, Inequality constraint);

  Problem Finish();

 private:
  Source& source_;
  Variable prototype_;
  Problem problem_;
  absl::flat_hash_map<absl::string_view, int32_t> indices_;
  double terms_ = 0;
  double entries_ = 0;
};

// Applies "... `relation` value", with the relation as in a Token.
void ApplyRelation(char relation, double value, double& lower, double& upper);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_READERS_PROBLEM_BUILDER_H_
