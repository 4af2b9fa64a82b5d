#include "client/formats/lp_cursor.h"

namespace cornercut::formats {
namespace {

bool SpellsInfinity(const Token& token) { return token.IsWord("inf") || token.IsWord("infinity"); }

bool ListsNames(Section section) {
  return section == Section::kBinaries || section == Section::kIntegers;
}

}  // namespace

LpCursor::LpCursor(Source& source, const ObjectiveStart& start, const Dialect& dialect,
                   ProblemBuilder& builder)
    : Lexer(source, start.text, start.line, '\\', dialect),
      source_(source),
      dialect_(dialect),
      builder_(builder),
      heading_indent_(current().indent) {}

// Tools indent all but their headings.
bool LpCursor::IsVariableLikeKeyword() const {
  if (!dialect_.written) return false;
  const absl::string_view word = current().text;
  const bool indented = current().indent > heading_indent_;
  if (section_ == Section::kBounds && !next().starts_line &&
      (next().kind == Token::kRelation || next().IsWord("free"))) {
    return true;
  }
  if (!ListsNames(section_)) return indented;
  const bool follows_a_list = word == "Binaries" || word == "End";
  return builder_.Knows(word) && (indented || (dialect_.unindented_lists && !follows_a_list));
}

// "bound: x <= 1" is a constraint, but "Bounds:" alone is a keyword unless a tool wrote it.
// In a list of names, a keyword need not start its line.
const Keyword* LpCursor::AtKeyword() const {
  const Keyword* keyword =
      ListsNames(section_) && AtLookalike() ? MatchKeyword(*this) : FindKeyword(*this);
  if (keyword == nullptr || IsVariableLikeKeyword()) return nullptr;
  if (!next().Is(':')) return keyword;
  if (dialect_.written && !dialect_.tentative) return nullptr;
  Lexer ahead = *this;
  ahead.Take();
  const bool alone = keyword->section == Section::kEnd ? ahead.next().kind == Token::kEnd
                                                       : ahead.next().starts_line;
  return alone ? keyword : nullptr;
}

Token LpCursor::TakeHeading() {
  const Keyword& keyword = *MatchKeyword(*this);
  const bool set_apart = dialect_.unindented_lists
                             ? !ListsNames(section_)
                             : dialect_.written && deepest_indent() > heading_indent_;
  const Token word = Take();
  if (!set_apart && keyword.section != Section::kEnd && keyword.second_word.empty() &&
      builder_.Knows(word.text)) {
    source_.Fail(word.line, Quote(word.text),
                 " could be the variable or the keyword; rename the variable");
  }
  section_ = keyword.section;
  if (section_ == Section::kEnd) return word;
  if (!keyword.second_word.empty()) Take();
  TakeIf(':');
  if (word.IsWord("semi") && TakeIf('-')) Take();
  // Gurobi adds how lazy the constraints are.
  if (word.IsWord("lazy") && !current().starts_line && current().kind == Token::kNumber &&
      next().starts_line) {
    Take();
  }
  return word;
}

bool LpCursor::InSection() const {
  return source_.ok() && current().kind != Token::kEnd && AtKeyword() == nullptr;
}

bool LpCursor::AtLabel() const {
  return (current().kind == Token::kName || current().kind == Token::kNumber) && next().Is(':');
}

std::string LpCursor::TakeLabel() {
  if (!AtLabel() || !InSection()) return "";
  const Token label = Take();
  Take();
  return std::string{label.text};
}

bool LpCursor::AtVariable() const {
  return current().kind == Token::kName && !AtLabel() && InSection();
}

bool LpCursor::AtLookalike() const {
  return !dialect_.written && MatchKeyword(*this) != nullptr && !builder_.Knows(current().text);
}

int32_t LpCursor::TakeVariable() {
  if (dialect_.written && ListsNames(section_) && current().kind == Token::kNumber) {
    source_.Fail(current().line, "the variable ", Quote(current().text),
                 " cannot be told from a number; rename it, or write MPS");
  }
  const bool reserved = SpellsInfinity(current()) || current().IsWord("nan");
  if (!AtVariable() || (reserved && !dialect_.written)) Expected("a variable");
  if (lookalike_.kind != Token::kName && AtLookalike()) lookalike_ = current();
  const Token name = Take();
  return builder_.Find(name.text, name.line);
}

bool LpCursor::AtInfinity() const {
  return SpellsInfinity(current()) && !builder_.Knows(current().text);
}

bool LpCursor::AtRange() const {
  const bool has_sign = current().Is('+') || current().Is('-');
  const Token& first = has_sign ? next() : current();
  if (first.kind == Token::kName && !SpellsInfinity(first)) return false;
  if (!has_sign && next().kind != Token::kRelation) return false;
  Lexer ahead = *this;
  ahead.TakeSigns();
  const Token side = ahead.Take();
  if (side.kind != Token::kNumber && !SpellsInfinity(side)) return false;
  if (ahead.Take().kind != Token::kRelation) return false;
  ahead.TakeSigns();
  if (side.kind == Token::kName && !dialect_.written) return true;
  return ahead.current().kind != Token::kNumber || !ahead.next().starts_line;
}

char LpCursor::TakeRelation() {
  if (current().kind != Token::kRelation) Expected("<=, >= or =");
  return Take().symbol;
}

double LpCursor::TakeBound() {
  const double sign = TakeSigns();
  if (current().kind != Token::kNumber && !SpellsInfinity(current())) Expected("a number");
  const Token bound = Take();
  return sign * source_.Bound(bound.line, bound.text);
}

void LpCursor::ExplainLookalike() {
  if (lookalike_.kind != Token::kName) return;
  source_.AddHint(absl::StrCat(Quote(lookalike_.text), " on line ", lookalike_.line,
                               " is read as a variable, since a keyword starts its line"));
}

}  // namespace cornercut::formats
