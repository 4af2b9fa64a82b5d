// Collects the named variables, terms and constraints of an algebraic file, and
// holds them to the limits. Merging waits for Finish, so a refusal is quick.

#ifndef CORNERCUT_CLIENT_FORMATS_PROBLEM_BUILDER_H_
#define CORNERCUT_CLIENT_FORMATS_PROBLEM_BUILDER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "client/formats/problem.h"
#include "client/formats/source.h"

namespace cornercut::formats {

// A variable of which the file has said nothing yet.
inline const Variable kContinuous = {.name = {}, .lower = 0, .upper = kInfinity, .integer = false};

inline constexpr char kUserCutsWarning[] =
    "user cuts are left out, since the other constraints must imply them";

// A general constraint: result = kind(inputs).
struct Gate {
  int64_t line = 0;
  std::string name;
  absl::string_view kind = {};
  int32_t result = -1;
  std::vector<int32_t> inputs = {};
};

class ProblemBuilder {
 public:
  // New variables start as copies of `prototype`.
  ProblemBuilder(Source& source, Variable prototype);

  Problem& problem() { return problem_; }

  // The index of the variable, which is added if it is new. `name` must outlive this.
  int32_t Find(absl::string_view name, int64_t line);
  // Adds a variable that Find will not find.
  void Add(std::string name, int64_t line);

  // What Finish checks or applies, once the whole file is read. The variables of a
  // product or a power must be binary or small integers, bounds must leave a value, and a binary
  // variable is integer and within both [0, 1] and its bounds.
  void NoteProduct(int64_t line, const Term& term);
  Variable& NoteBound(int64_t line, int32_t index);
  void NoteBinary(int32_t index) { notes_[index].binary = true; }

  bool IsBoundedOrBinary(int32_t index) const {
    return notes_[index].bound_line != 0 || notes_[index].binary;
  }

  // Stands in a term for 1 minus the binary `variable`, until Finish adds a variable
  // for that. It is negative, and its own inverse.
  static int32_t Complement(int32_t variable) { return -1 - variable; }

  bool Knows(absl::string_view name) const { return indices_.contains(name); }

  // Counts terms and their variables against the limits, before they are made.
  bool Admit(int64_t line, double terms, double entries);

  // Both sums may hold constants and like terms.
  void SetObjective(int64_t line, std::vector<Term> terms);
  void AddConstraint(int64_t line, Inequality constraint);

  // Fails unless its kind is AND or OR.
  bool Supports(const Gate& gate);
  // Makes its variables binary, as the solvers do.
  void AddGate(const Gate& gate);

  Problem Finish();

 private:
  // A line of 0 means that there is none.
  struct Notes {
    int64_t product_line = 0;
    int64_t bound_line = 0;
    bool binary = false;
    // Of the row whose range it stands for, as Gurobi's and CPLEX's "Rg" variables do.
    double range_side = 0;
  };

  void SettleVariable(size_t index);
  void AddComplements();
  void ExpandIntegers();

  Source& source_;
  Variable prototype_;
  Problem problem_;
  std::vector<Notes> notes_;
  absl::flat_hash_map<absl::string_view, int32_t> indices_;
  int64_t objective_line_ = 1;
  std::vector<int64_t> constraint_lines_;
  double terms_ = 0;
  double entries_ = 0;
};

// Applies "... `relation` value", with the relation as in a Token.
void ApplyRelation(char relation, double value, double& lower, double& upper);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_PROBLEM_BUILDER_H_
