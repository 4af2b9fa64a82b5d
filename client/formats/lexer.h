// Splits the algebraic formats, LP, PIP and OPB, into tokens.

#ifndef CORNERCUT_CLIENT_FORMATS_LEXER_H_
#define CORNERCUT_CLIENT_FORMATS_LEXER_H_

#include <cstdint>

#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "client/formats/lp_dialect.h"
#include "client/formats/source.h"

namespace cornercut::formats {

struct Token {
  enum Kind : uint8_t { kEnd, kNumber, kName, kRelation, kSymbol };

  Kind kind = kEnd;
  // A symbol's character. For a relation in any spelling, '<', '>' or '='.
  char symbol = 0;
  bool starts_line = false;
  // The spaces before it, if it starts its line.
  int32_t indent = 0;
  int64_t line = 0;
  absl::string_view text;

  bool Is(char character) const { return kind == kSymbol && symbol == character; }
  // Ignores letter case.
  bool IsWord(absl::string_view word) const {
    return kind == kName && text.size() == word.size() && absl::EqualsIgnoreCase(text, word);
  }
};

// Whether a line, without its leading spaces, is a comment in any format.
bool IsCommentLine(absl::string_view line);

class Lexer {
 public:
  // Starts at `text`, which is line `line` of the source and all that follows.
  // `comment` starts a comment: '\\' anywhere, '*' only where no factor stands
  // before it on its line.
  Lexer(Source& source, absl::string_view text, int64_t line, char comment,
        const Dialect& dialect = {});

  const Token& current() const { return current_; }
  const Token& next() const { return next_; }
  // What follows `next`.
  absl::string_view unread() const { return rest_; }
  // Of the tokens that have been taken.
  int32_t deepest_indent() const { return deepest_indent_; }
  Token Take();
  bool TakeIf(char symbol);

  // Takes any run of + and -, and returns its product.
  double TakeSigns();
  // Takes a number with its signs.
  double TakeNumber();

  // Fails, naming what was expected and the current token.
  void Expected(absl::string_view what);

 private:
  void SkipSpace(Token& token);
  size_t NameLength() const;
  size_t LabelLength(const Token& token) const;
  size_t WrittenNameLength(bool spaced) const;
  Token Scan();

  Source& source_;
  absl::string_view rest_;
  int64_t line_;
  char comment_;
  Dialect dialect_;
  int32_t deepest_indent_ = 0;
  Token::Kind previous_ = Token::kEnd;
  Token current_;
  Token next_;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_LEXER_H_
