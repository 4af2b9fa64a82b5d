// The OPB format of the pseudo-Boolean competitions, with products.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/formats.h"
#include "client/formats/lexer.h"
#include "client/formats/limits.h"
#include "client/formats/lines.h"
#include "client/formats/problem_builder.h"

namespace cornercut::formats {
namespace {

// Such as x12.
bool IsNumberedName(absl::string_view name) {
  return name.size() > 1 && absl::ascii_tolower(name[0]) == 'x' &&
         std::all_of(name.begin() + 1, name.end(), absl::ascii_isdigit);
}

bool StartsStatement(absl::string_view line) {
  if (absl::StrContains(line, ">=") || absl::StrContains(line, "<=")) return true;
  Source scratch(line, "");
  Lexer lexer(scratch, line, 1, '*');
  const Token& first = lexer.current();
  if (first.IsWord("min") || first.IsWord("max") || first.IsWord("soft")) {
    if (lexer.next().Is(':')) return true;
  }
  if (absl::EndsWith(line, ";")) return true;
  if (first.kind == Token::kName) return IsNumberedName(first.text);
  // A rule of dashes, or a date, is a title.
  lexer.TakeSigns();
  if (lexer.current().kind == Token::kNumber) {
    lexer.Take();
    if (lexer.current().kind == Token::kEnd) return true;
  }
  return lexer.current().kind == Token::kName || lexer.current().Is('~') || lexer.current().Is('*');
}

// The number after `key`, in a comment such as "* #variable= 3 #constraint= 2".
std::optional<double> DeclaredCount(absl::string_view comment, absl::string_view key) {
  const size_t position =
      absl::AsciiStrToLower(comment.substr(0, 200)).find(key.data(), 0, key.size());
  if (position == std::string::npos) return std::nullopt;
  comment = absl::StripLeadingAsciiWhitespace(comment.substr(position + key.size()));
  return ParseNumber(comment.substr(0, comment.find_first_of(" \t")));
}

class OpbParser {
 public:
  OpbParser(Source& source, absl::string_view text, int64_t line)
      : source_(source), lexer_(source, text, line, '*'), builder_(source, {}) {}

  Problem Parse() {
    while (source_.ok() && lexer_.current().kind != Token::kEnd) {
      if (lexer_.next().Is(':')) {
        ParseObjective();
      } else if (!lexer_.current().Is(';')) {
        ParseConstraint();
      }
      if (!lexer_.TakeIf(';')) lexer_.Expected("';'");
    }
    if (source_.ok()) OrderVariablesByNumber();
    return builder_.Finish();
  }

 private:
  void ParseObjective() {
    const Token sense = lexer_.Take();
    if (!sense.IsWord("min") && !sense.IsWord("max")) {
      source_.Fail(sense.line, Quote(sense.text), " is not supported before ':'; use min: or max:");
    }
    if (has_objective_) source_.Fail(sense.line, "a second objective is not supported");
    has_objective_ = true;
    lexer_.Take();
    builder_.problem().states_sense = true;
    builder_.problem().maximize = sense.IsWord("max");
    builder_.SetObjective(sense.line, ParseSum());
  }

  void ParseConstraint() {
    const int64_t line = lexer_.current().line;
    Inequality constraint;
    constraint.body = ParseSum();
    if (lexer_.current().kind != Token::kRelation) lexer_.Expected("a term, >=, <= or =");
    const Token relation = lexer_.Take();
    if (relation.text == "<" || relation.text == ">") {
      source_.Fail(relation.line, "strict inequalities are not supported; use >= or <=");
    }
    ApplyRelation(relation.symbol, lexer_.TakeNumber(), constraint.lower, constraint.upper);
    builder_.AddConstraint(line, std::move(constraint));
  }

  bool AtLiteral() const {
    return lexer_.current().kind == Token::kName || lexer_.current().Is('~');
  }

  std::vector<Term> ParseSum() {
    std::vector<Term> terms;
    while (source_.ok() && (AtLiteral() || lexer_.current().kind == Token::kNumber ||
                            lexer_.current().Is('+') || lexer_.current().Is('-'))) {
      ParseTerm(terms);
    }
    return terms;
  }

  void ParseTerm(std::vector<Term>& terms) {
    const int64_t line = lexer_.current().line;
    double coefficient = lexer_.TakeSigns();
    if (!AtLiteral()) {
      coefficient *= lexer_.TakeNumber();
      // Terms need no sign between them, but "1 000 x1" is hardly two terms.
      if (lexer_.current().kind == Token::kNumber) lexer_.Expected("a variable");
    }
    plain_.clear();
    negated_.clear();
    while ((lexer_.TakeIf('*') || AtLiteral()) && builder_.Admit(line, 0, 1)) {
      std::vector<int32_t>& factors = lexer_.TakeIf('~') ? negated_ : plain_;
      if (lexer_.current().kind != Token::kName) lexer_.Expected("a variable");
      const Token name = lexer_.Take();
      factors.push_back(builder_.Find(name.text, name.line));
    }
    std::ranges::sort(negated_);
    negated_.erase(std::unique(negated_.begin(), negated_.end()), negated_.end());
    constexpr size_t kMostMultipliedOut = 2;
    if (negated_.size() <= kMostMultipliedOut) return MultiplyOut(line, coefficient, terms);
    if (!builder_.Admit(line, 1, 0)) return;
    terms.push_back({coefficient, plain_});
    for (const int32_t variable : negated_) {
      terms.back().variables.push_back(ProblemBuilder::Complement(variable));
    }
  }

  // Each ~x is 1 - x, and so doubles the terms.
  void MultiplyOut(int64_t line, double coefficient, std::vector<Term>& terms) {
    const double count = std::ldexp(1, negated_.size());
    // The factors have been counted once already.
    const double entries =
        count * (plain_.size() + negated_.size() / 2.0) - (plain_.size() + negated_.size());
    if (!builder_.Admit(line, count, std::max(entries, 0.0))) return;
    const size_t first = terms.size();
    terms.push_back({coefficient, plain_});
    for (const int32_t variable : negated_) {
      for (size_t i = first, end = terms.size(); i < end; ++i) {
        Term term = {-terms[i].coefficient, {}};
        term.variables.reserve(terms[i].variables.size() + 1);
        term.variables = terms[i].variables;
        term.variables.push_back(variable);
        terms.push_back(std::move(term));
      }
    }
  }

  // Puts x2 before x10, wherever each first appears.
  void OrderVariablesByNumber() {
    Problem& problem = builder_.problem();
    std::vector<Variable>& variables = problem.variables;
    if (!std::ranges::all_of(variables, IsNumberedName, &Variable::name)) return;
    std::vector<int32_t> order(variables.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](int32_t left, int32_t right) {
      const std::string& a = variables[left].name;
      const std::string& b = variables[right].name;
      return a.size() != b.size() ? a.size() < b.size() : a < b;
    });
    std::vector<Variable> ordered;
    ordered.reserve(order.size());
    std::vector<int32_t> positions(order.size());
    for (const int32_t index : order) {
      positions[index] = ordered.size();
      ordered.push_back(std::move(variables[index]));
    }
    variables = std::move(ordered);
    const auto renumber = [&](std::vector<Term>& terms) {
      for (Term& term : terms) {
        for (int32_t& variable : term.variables) {
          constexpr auto kComplement = ProblemBuilder::Complement;
          variable =
              variable >= 0 ? positions[variable] : kComplement(positions[kComplement(variable)]);
        }
      }
    };
    renumber(problem.objective);
    for (Inequality& constraint : problem.constraints) renumber(constraint.body);
  }

  Source& source_;
  Lexer lexer_;
  ProblemBuilder builder_;
  bool has_objective_ = false;
  // The factors of the term being read.
  std::vector<int32_t> plain_;
  std::vector<int32_t> negated_;
};

}  // namespace

bool LooksLikeOpb(absl::string_view text) {
  for (Lines lines(text); lines.Next();) {
    const absl::string_view line = lines.text();
    if (absl::StartsWith(line, "*") && DeclaredCount(line, "#variable=")) return true;
    if (!IsCommentLine(line) && absl::EndsWith(line, ";") && !absl::StrContains(line, '\\')) {
      return true;
    }
  }
  return false;
}

Problem ParseOpb(Source& source) {
  Lines lines(source.text());
  absl::string_view statements;
  int64_t header_line = 0;
  double declared = 0;
  while (statements.empty() && lines.Next()) {
    const absl::string_view line = lines.text();
    const int64_t number = lines.number();
    if (IsCommentLine(line)) continue;
    if (line[0] != '*') {
      if (StartsStatement(line)) statements = lines.onward();
    } else if (const std::optional<double> variables = DeclaredCount(line, "#variable=")) {
      header_line = number;
      declared = DeclaredCount(line, "#constraint=").value_or(0);
      source.CheckLimit(number, *variables, kMaxVariables, "variables");
      source.CheckLimit(number, declared, kMaxConstraints, "constraints");
    }
  }
  Problem problem = OpbParser(source, statements, lines.number()).Parse();
  // The format has no end mark, so only the count shows a file that is cut short.
  const auto is_added = [](const Variable& variable) { return variable.hidden; };
  const int64_t found =
      std::ssize(problem.constraints) - std::ranges::count_if(problem.variables, is_added);
  if (found < declared) {
    source.Fail(header_line, "the header declares ", declared, " constraints, but the file has ",
                found);
  }
  return problem;
}

}  // namespace cornercut::formats
