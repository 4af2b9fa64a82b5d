// CPLEX's LP format as the solvers write it, and PIP, which adds products and powers.

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/formats/formats.h"
#include "client/formats/integer_bits.h"
#include "client/formats/lines.h"
#include "client/formats/lp_cursor.h"

namespace cornercut::formats {
namespace {

char Mirror(char relation) { return relation == '<' ? '>' : relation == '>' ? '<' : '='; }

class LpParser {
 public:
  LpParser(Source& source, const ObjectiveStart& start, const Dialect& dialect)
      : source_(source),
        dialect_(dialect),
        builder_(source, kContinuous),
        cursor_(source, start, dialect, builder_) {}

  Problem Parse() {
    ParseObjective();
    while (source_.ok() && ParseSection()) {
    }
    if (dialect_.written && source_.ok()) DoubtNames();
    if (source_.ok()) SettleIntegers();
    const std::vector<Variable>& variables = builder_.problem().variables;
    for (int32_t j = 0; j < std::ssize(variables); ++j) {
      declares_all_ &= variables[j].integer || builder_.IsBoundedOrBinary(j);
    }
    Problem problem = builder_.Finish();
    cursor_.ExplainLookalike();
    return problem;
  }

  // Whether something that was read as one name could be algebra.
  bool doubts_a_name() const { return doubts_a_name_; }
  // Whether each variable has a bound or a type.
  bool declares_all() const { return declares_all_; }

 private:
  const Token& current() const { return cursor_.current(); }
  bool AtSign() const { return current().Is('+') || current().Is('-'); }

  void ParseObjective() {
    // In some dialects, what follows the word is part of it.
    const Keyword* keyword = FindKeyword(cursor_);
    if (keyword != nullptr && keyword->section == Section::kConstraints) {
      return source_.Warn(current().line, "the model has no objective");
    }
    if (!IsSense(keyword)) {
      cursor_.Expected("Minimize or Maximize");
      return;
    }
    builder_.problem().states_sense = true;
    builder_.problem().maximize = keyword->section == Section::kMaximize;
    const Token sense = cursor_.Take();
    if (current().IsWord("multi-objectives") ||
        (current().IsWord("multi") && cursor_.next().Is('-') && !current().starts_line &&
         absl::StartsWithIgnoreCase(cursor_.unread(), "objectives"))) {
      source_.Fail(sense.line, "multiple objectives are not supported");
    }
    cursor_.TakeIf(':');
    cursor_.TakeLabel();
    builder_.SetObjective(sense.line, ParseSum(/*objective=*/true));
  }

  // Returns false after the last section.
  bool ParseSection() {
    const Keyword* keyword = cursor_.AtKeyword();
    if (keyword == nullptr) {
      cursor_.Expected(current().kind == Token::kEnd ? "the keyword End"
                                                     : "+, - or a section such as Subject To");
      return false;
    }
    const Token word = cursor_.TakeHeading();
    if (keyword->section == Section::kEnd) {
      RefuseModelAfter(word);
      return false;
    }
    if (IsSense(keyword)) source_.Fail(word.line, "a second objective is not supported");
    if (keyword->section == Section::kUserCuts && cursor_.InSection()) {
      source_.Warn(word.line, kUserCutsWarning);
    }
    // Solvers write the heading of an unsupported section even with nothing below it.
    while (cursor_.InSection()) {
      switch (keyword->section) {
        case Section::kConstraints:
        case Section::kUserCuts:
          ParseConstraint(/*keep=*/keyword->section == Section::kConstraints);
          break;
        case Section::kGeneralConstraints:
          ParseGeneralConstraint();
          break;
        case Section::kBounds:
          ParseBound();
          break;
        case Section::kBinaries:
        case Section::kIntegers:
          ParseInteger(*keyword);
          break;
        default:
          source_.Fail(word.line, "the section that starts with ", Quote(word.text),
                       " is not supported: it holds ", keyword->holds, ", such as ",
                       Quote(current().text), " on line ", current().line);
      }
    }
    return true;
  }

  // Any other text may follow End.
  void RefuseModelAfter(const Token& end) {
    for (; current().kind != Token::kEnd; cursor_.Take()) {
      const Token& token = current();
      const Keyword* keyword = FindKeyword(cursor_);
      const bool is_heading = keyword != nullptr && keyword->section != Section::kEnd &&
                              (cursor_.next().starts_line || !IsSense(keyword));
      const bool is_inequality =
          token.kind == Token::kRelation && token.text.size() == 2 && token.symbol != '=';
      const bool goes_on = token.line == end.line && (AtSign() || token.kind == Token::kRelation);
      if (is_heading || is_inequality || goes_on ||
          (token.IsWord("end") && builder_.Knows(end.text))) {
        source_.Fail(token.line, "the model goes on after the keyword ", Quote(end.text),
                     " on line ", end.line);
      }
    }
  }

  double TakeExponent() {
    if (!cursor_.TakeIf('^')) return 1;
    const int64_t line = current().line;
    const double exponent = cursor_.TakeNumber();
    if (exponent < 0 || exponent != std::floor(exponent)) {
      source_.Fail(line, "the exponent ", exponent, " is not a whole number of at least 0");
    }
    return exponent;
  }

  // After its signs.
  Term ParseTerm(double sign) {
    Term term = {.coefficient = sign, .variables = {}};
    const int64_t line = current().line;
    bool needs_factor = true;
    if (current().kind == Token::kNumber) {
      term.coefficient *= cursor_.TakeNumber();
      needs_factor = cursor_.TakeIf('*');
      if (dialect_.written && current().kind == Token::kNumber) cursor_.Expected("a variable");
    }
    double degree = 0;
    builder_.Admit(line, 1, 0);
    while ((needs_factor || cursor_.AtVariable()) && builder_.Admit(line, 0, 1)) {
      const int32_t index = cursor_.TakeVariable();
      const double exponent = TakeExponent();
      if (!source_.ok()) break;
      // Beyond that, a binary variable's power is the same, and an integer's is refused.
      const auto repeats = static_cast<size_t>(std::min<double>(exponent, kMostIntegerFactors + 1));
      term.variables.insert(term.variables.end(), repeats, index);
      degree += exponent;
      needs_factor = cursor_.TakeIf('*');
    }
    if (degree > 1) builder_.NoteProduct(line, term);
    return term;
  }

  // After the [ of "[ sum ]" or "[ sum ] / 2".
  void ParseBracket(double sign, bool objective, std::vector<Term>& terms) {
    const size_t first = terms.size();
    while (source_.ok() && !current().Is(']') && (terms.size() == first || AtSign())) {
      terms.push_back(ParseTerm(sign * cursor_.TakeSigns()));
    }
    const int64_t line = current().line;
    if (!cursor_.TakeIf(']')) cursor_.Expected("+, - or ]");
    if (cursor_.TakeIf('/')) {
      if (cursor_.TakeNumber() != 2) source_.Fail(line, "a bracket may be divided only by 2");
      for (size_t i = first; i < terms.size(); ++i) terms[i].coefficient /= 2;
    } else if (objective) {
      source_.Warn(line, "no '/ 2' follows this bracket, so its terms are not halved");
    }
  }

  std::vector<Term> ParseSum(bool objective) {
    std::vector<Term> terms;
    if (!cursor_.InSection() || current().kind == Token::kRelation) return terms;
    do {
      const double sign = cursor_.TakeSigns();
      if (cursor_.TakeIf('[')) {
        ParseBracket(sign, objective, terms);
      } else {
        terms.push_back(ParseTerm(sign));
      }
    } while (source_.ok() && AtSign());
    return terms;
  }

  // At ->, <- or <->.
  bool AtArrow() const {
    return (current().Is('-') && cursor_.next().text == ">") ||
           (current().text == "<" && cursor_.next().Is('-'));
  }

  void ParseConstraint(bool keep) {
    const int64_t line = current().line;
    Inequality constraint;
    constraint.name = cursor_.TakeLabel();
    char left_relation = 0;
    if (cursor_.AtRange()) {
      const double side = cursor_.TakeBound();
      left_relation = cursor_.TakeRelation();
      ApplyRelation(Mirror(left_relation), side, constraint.lower, constraint.upper);
    }
    constraint.body = ParseSum(/*objective=*/false);
    const char relation = cursor_.TakeRelation();
    if (left_relation != 0 && (relation != left_relation || relation == '=')) {
      source_.Fail(line, "a range needs <= on both sides, or >= on both sides");
    }
    ApplyRelation(relation, cursor_.TakeBound(), constraint.lower, constraint.upper);
    if (AtArrow()) {
      source_.Fail(line, "the indicator constraint ",
                   constraint.name.empty() ? "here" : Quote(constraint.name), " is not supported");
    }
    if (!current().starts_line && !cursor_.AtLabel()) {
      cursor_.Expected("the end of the line, since a right side is one number");
    }
    if (keep) builder_.AddConstraint(line, std::move(constraint));
  }

  // Such as "c: y = AND ( a , b )".
  void ParseGeneralConstraint() {
    Gate gate = {.line = current().line, .name = cursor_.TakeLabel()};
    gate.result = cursor_.TakeVariable();
    if (cursor_.TakeRelation() != '=') source_.Fail(gate.line, "a general constraint needs =");
    if (current().kind != Token::kName) {
      source_.Fail(gate.line, "the indicator constraint ", Quote(gate.name), " is not supported");
    }
    gate.kind = cursor_.Take().text;
    if (!builder_.Supports(gate)) return;
    if (!cursor_.TakeIf('(')) cursor_.Expected("a space and (");
    while (source_.ok() && !cursor_.TakeIf(')')) {
      if (!gate.inputs.empty() && !cursor_.TakeIf(',')) cursor_.Expected("a comma or )");
      if (builder_.Admit(gate.line, 1, 1)) gate.inputs.push_back(cursor_.TakeVariable());
    }
    builder_.AddGate(gate);
  }

  void ParseBound() {
    const int64_t line = current().line;
    char left_relation = 0;
    double left = 0;
    if (!cursor_.AtVariable() || cursor_.AtInfinity()) {
      left = cursor_.TakeBound();
      left_relation = cursor_.TakeRelation();
    }
    Variable& variable = builder_.NoteBound(line, cursor_.TakeVariable());
    if (left_relation != 0) {
      ApplyRelation(Mirror(left_relation), left, variable.lower, variable.upper);
    }
    if (left_relation == 0 && current().IsWord("free")) {
      cursor_.Take();
      variable.lower = -kInfinity;
      if (variable.upper != kInfinity && !dialect_.from_cbc) {
        source_.Warn(line, Quote(variable.name), " is free, but keeps its upper bound, as in ",
                     "Gurobi, SCIP and CBC; CPLEX, Xpress, HiGHS and GLPK drop it");
      }
    } else if (left_relation == 0 || current().kind == Token::kRelation) {
      const char relation = cursor_.TakeRelation();
      ApplyRelation(relation, cursor_.TakeBound(), variable.lower, variable.upper);
    } else if (dialect_.written && !current().starts_line) {
      source_.Fail(line, "the name that starts with ", Quote(variable.name),
                   " holds a space; rename it, or write MPS");
    }
  }

  void ParseInteger(const Keyword& heading) {
    const int64_t line = current().line;
    const int32_t index = cursor_.TakeVariable();
    Variable& variable = builder_.problem().variables[index];
    variable.integer = true;
    if (absl::StartsWith(heading.word, "int")) integers_.emplace_back(index, line);
    if (heading.section != Section::kBinaries) return;
    builder_.NoteBinary(index);
    if (variable.lower < 0 || (variable.upper > 1 && variable.upper != kInfinity)) {
      source_.Warn(line, Quote(variable.name), " is 0 or 1 despite its wider bounds, as in ",
                   "Gurobi, Xpress, SCIP and CBC; CPLEX, HiGHS and GLPK keep the bounds");
    }
  }

  void SettleIntegers() {
    for (const auto& [index, line] : integers_) {
      if (builder_.IsBoundedOrBinary(index)) continue;
      if (dialect_.integers_are_binary) builder_.NoteBinary(index);
      if (dialect_.written || dialect_.from_cbc) continue;
      return source_.Warn(line, Quote(builder_.problem().variables[index].name),
                          " has no upper bound, though under this heading CPLEX and Xpress give "
                          "it 1; General or Binary leaves no doubt");
    }
  }

  // Someone may have typed "2x" or "x+y" into a file that a tool wrote. Such a name
  // has no bounds and no type, and its parts are variables.
  void DoubtNames() {
    for (const Variable& variable : builder_.problem().variables) {
      if (variable.integer || variable.lower != 0 || variable.upper != kInfinity) continue;
      Source scratch(variable.name, "");
      Lexer parts(scratch, variable.name, 1, '\\', kTypedLp);
      if (parts.next().kind == Token::kEnd) continue;
      int known = 0;
      int unknown = 0;
      for (; parts.current().kind != Token::kEnd; parts.Take()) {
        if (parts.current().kind != Token::kName) continue;
        ++(builder_.Knows(parts.current().text) ? known : unknown);
      }
      if (known == 0 || unknown > 0) continue;
      doubts_a_name_ = true;
      source_.Warn(variable.line, Quote(variable.name),
                   " is read as one name, since the tool that wrote the file sets terms apart");
    }
  }

  Source& source_;
  const Dialect dialect_;
  ProblemBuilder builder_;
  LpCursor cursor_;
  bool doubts_a_name_ = false;
  bool declares_all_ = true;
  // The variables under the heading Integers, and their lines.
  std::vector<std::pair<int32_t, int64_t>> integers_;
};

std::optional<ObjectiveStart> RequireObjective(Source& source) {
  const std::optional<ObjectiveStart> start = FindObjective(source.text());
  if (!start) {
    source.Fail(1, "no line starts with Minimize or Maximize");
  } else if (start->stray_line != 0) {
    source.Fail(start->stray_line, "a constraint stands before Minimize or Maximize");
  }
  return source.ok() ? start : std::nullopt;
}

// SCIP puts a constraint that the format cannot hold in a comment: "\ [xor] <name>: ...".
void WarnOfConstraintsLeftOut(Source& source) {
  for (Lines lines(source.text()); lines.Next();) {
    absl::string_view line = lines.text();
    if (!absl::ConsumePrefix(&line, "\\")) continue;
    const absl::string_view kind = TakeWord(line);
    if (absl::StartsWith(kind, "[") && absl::EndsWith(kind, "]") && absl::StartsWith(line, " <")) {
      source.Warn(lines.number(), "SCIP wrote this ", Quote(kind),
                  " constraint as a comment, so it is not part of the problem");
    }
  }
}

}  // namespace

std::string AlgebraicFormat(absl::string_view text) {
  const std::optional<ObjectiveStart> start = FindObjective(text);
  if (!start) return "";
  return absl::StrContains(start->text, '[') || absl::StrContains(text, kDimodHeading) ||
                 DialectOf(text).from_cbc
             ? "lp"
             : "pip";
}

Problem ParsePip(Source& source) {
  const std::optional<ObjectiveStart> start = RequireObjective(source);
  return start ? LpParser(source, *start, Dialect()).Parse() : Problem{};
}

Problem ParseLp(Source& source) {
  const std::optional<ObjectiveStart> start = RequireObjective(source);
  if (!start) return {};
  const Dialect dialect = DialectOf(source.text());
  Source second = source;
  LpParser parser(source, *start, dialect);
  Problem problem = parser.Parse();
  if (dialect.spaces_in_names && source.ok()) WarnOfConstraintsLeftOut(source);
  if (source.over_a_limit()) return problem;
  // dimod's names may hold what typed ones may not, such as commas. It declares every
  // variable, as a file with a slip of the pen would not.
  const bool like_dimod = absl::StrContains(source.text(), kDimodHeading);
  if (!dialect.written && (!source.ok() || like_dimod)) {
    LpParser strict(second, *start, kStrictLp);
    Problem other = strict.Parse();
    if (second.ok() ? !strict.declares_all() : source.ok() || !like_dimod) return problem;
    source = second;
    return other;
  }
  if (!dialect.tentative || (source.ok() && !parser.doubts_a_name())) {
    return problem;
  }
  Problem typed = LpParser(second, *start, kTypedLp).Parse();
  if (!second.ok()) return problem;
  source = second;
  return typed;
}

}  // namespace cornercut::formats
