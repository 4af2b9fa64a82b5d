// Tells what a token of an LP or PIP file is where it stands: a keyword, a label, a
// variable or an infinity.

#ifndef CORNERCUT_CLIENT_FORMATS_LP_CURSOR_H_
#define CORNERCUT_CLIENT_FORMATS_LP_CURSOR_H_

#include <cstdint>
#include <string>

#include "client/formats/lexer.h"
#include "client/formats/lp_keywords.h"
#include "client/formats/problem_builder.h"

namespace cornercut::formats {

class LpCursor : public Lexer {
 public:
  // Starts at the objective's keyword. Variables are added to `builder`.
  LpCursor(Source& source, const ObjectiveStart& start, const Dialect& dialect,
           ProblemBuilder& builder);

  // Null if the current token starts no section.
  const Keyword* AtKeyword() const;
  // Takes the heading at which the cursor stands, and returns its first word.
  Token TakeHeading();
  bool InSection() const;

  bool AtLabel() const;
  // Empty if there is none.
  std::string TakeLabel();

  bool AtVariable() const;
  int32_t TakeVariable();

  // At the word inf, unless it is a variable's name.
  bool AtInfinity() const;
  // Whether a constraint goes on as "number <= sum <= number".
  bool AtRange() const;
  char TakeRelation();
  // A number with its signs, or an infinity.
  double TakeBound();

  // Adds to an error that a keyword was read as a variable, if one was.
  void ExplainLookalike();

 private:
  // At a word that is spelled like a keyword and is no variable so far, in a typed file.
  bool AtLookalike() const;
  bool IsVariableLikeKeyword() const;

  Source& source_;
  const Dialect dialect_;
  ProblemBuilder& builder_;
  const int32_t heading_indent_;
  Section section_ = Section::kMinimize;
  Token lookalike_;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_LP_CURSOR_H_
