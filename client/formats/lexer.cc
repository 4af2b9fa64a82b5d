#include "client/formats/lexer.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/lines.h"
#include "client/formats/symbols.h"

namespace cornercut::formats {
namespace {

bool StartsName(char c) {
  return absl::ascii_isalpha(c) || !absl::ascii_isascii(c) || c == '_' || c == '$' || c == '@';
}

bool IsRelationCharacter(char c) { return c == '<' || c == '>' || c == '='; }

}  // namespace

bool IsCommentLine(absl::string_view line) {
  return !line.empty() && (absl::StrContains("\\#%", line[0]) || absl::StartsWith(line, "//"));
}

Lexer::Lexer(Source& source, absl::string_view text, int64_t line, char comment,
             const Dialect& dialect)
    : source_(source), rest_(text), line_(line), comment_(comment), dialect_(dialect) {
  next_ = Scan();
  Take();
}

Token Lexer::Take() {
  const Token taken = current_;
  previous_ = taken.kind;
  deepest_indent_ = std::max(deepest_indent_, taken.indent);
  current_ = next_;
  next_ = Scan();
  if (!source_.ok()) current_ = next_;
  return taken;
}

bool Lexer::TakeIf(char symbol) {
  if (!current_.Is(symbol)) return false;
  Take();
  return true;
}

double Lexer::TakeSigns() {
  double sign = 1;
  while (current_.Is('+') || current_.Is('-')) sign *= Take().Is('-') ? -1 : 1;
  return sign;
}

double Lexer::TakeNumber() {
  const double sign = TakeSigns();
  if (current_.kind != Token::kNumber) Expected("a number");
  const double value = source_.Number(current_.line, current_.text);
  Take();
  return sign * value;
}

void Lexer::Expected(absl::string_view what) {
  const char* hint = "";
  if (current_.Is(',')) {
    hint = previous_ == Token::kNumber && next_.kind == Token::kNumber
               ? "; use a decimal point and no thousands separator"
               : "; spaces or line ends separate the parts, not commas";
  }
  if (current_.Is(';') && comment_ == '\\') {
    hint = "; if this is lp_solve's LP format, have lp_solve write MPS";
  }
  if (current_.kind == Token::kSymbol && current_.text.size() > 1) {
    hint = "; write powers, products and signs in ASCII, as in x^2 - x * y";
  }
  if (current_.Is('(') || current_.Is('[')) {
    hint = "; brackets are not supported, except for '+ [ ... ]' in LP: multiply them out";
  }
  source_.Fail(current_.line, "expected ", what, ", but found ",
               current_.kind == Token::kEnd ? "the end of the file" : Quote(current_.text), hint);
  Take();
}

// `next_` is still the token before this one.
void Lexer::SkipSpace(Token& token) {
  token.starts_line = next_.line == 0;
  while (!rest_.empty()) {
    if (absl::ascii_isspace(rest_[0])) {
      const absl::string_view before = rest_;
      const int64_t ends = SkipBlank(rest_);
      line_ += ends;
      token.starts_line |= ends > 0;
      if (token.starts_line) {
        const absl::string_view blank = before.substr(0, before.size() - rest_.size());
        token.indent = blank.size() - (blank.rfind('\n') + 1);
      }
      continue;
    }
    const bool between_statements = token.starts_line || next_.Is(';');
    // "#1" might be meant as a name, so it is left for the parser to refuse.
    const bool foreign =
        between_statements && IsCommentLine(rest_) &&
        (comment_ == '*' || rest_.size() == 1 ||
         (dialect_.written ? absl::ascii_isspace(rest_[1]) : !absl::ascii_isalnum(rest_[1])));
    if (!foreign && !(rest_[0] == comment_ && (comment_ == '\\' || between_statements))) return;
    rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
  }
}

// Brackets belong to a name if they close within it, as in x[1,2].
size_t Lexer::NameLength() const {
  // Brackets that never close would otherwise be searched again for each token.
  constexpr int kDeepest = 16;
  size_t length = 0;
  int depth = 0;
  bool square = false;
  for (size_t i = 0; i < rest_.size(); ++i) {
    const char c = rest_[i];
    if (!absl::ascii_isascii(c) && SymbolLength(rest_.substr(i)) > 0) break;
    if (!absl::ascii_isalnum(c) && !StartsName(c)) {
      if (c == '(' || c == '[' || c == '{') {
        if (depth++ == 0) square = c == '[';
        if (depth > kDeepest) break;
      } else if (depth > 0 && (c == ')' || c == ']' || c == '}')) {
        --depth;
      } else if (!absl::StrContains("#.!%&?'|", c) && !(depth > 0 && c == ',')) {
        const bool is_sign = c == '-' && depth > 0 && absl::StrContains("(,_", rest_[i - 1]);
        const bool is_index = depth > 0 && square && absl::StrContains("+-/:;\"", c);
        if (!dialect_.wide_names || !(c == '~' || is_sign || is_index)) break;
      }
    }
    if (depth == 0) length = i + 1;
  }
  return length;
}

// Of a label that starts its line, without the colon. 0 if there is none.
size_t Lexer::LabelLength(const Token& token) const {
  if (!dialect_.wide_names || !token.starts_line) return 0;
  absl::string_view rest = rest_;
  absl::string_view word = TakeWord(rest);
  // The terms of a line that goes on start with a sign.
  if (dialect_.spaces_in_names && token.indent > 0 && !absl::StrContains("+-", word[0])) {
    absl::string_view line = rest_.substr(0, rest_.find('\n'));
    word = TakeWord(line);
    while (!word.empty() && word.back() != ':' && !absl::StrContains("+-\\", word[0])) {
      word = TakeWord(line);
    }
  }
  return absl::EndsWith(word, ":") && !absl::StrContains(word, '\\')
             ? word.end() - rest_.begin() - 1
             : 0;
}

// Of a name as the dialect's tool writes them. 0 if something else starts here.
size_t Lexer::WrittenNameLength(bool spaced) const {
  const char first = rest_[0];
  if (!dialect_.written || absl::StrContains("+-*^<>=[]/:", first) || SymbolLength(rest_) > 0) {
    return 0;
  }
  const bool numeric = absl::ascii_isdigit(first) || first == '.';
  if (numeric && !(spaced && dialect_.digits_start_names)) return 0;
  size_t length = 0;
  int depth = 0;
  for (; length < rest_.size(); ++length) {
    const char c = rest_[length];
    if (absl::ascii_isalnum(c)) continue;
    depth += (c == '(' || c == '[') - (c == ')' || c == ']');
    if (c == ' ' && dialect_.spaces_in_names && depth > 0 && rest_[length - 1] == ',') continue;
    if (absl::ascii_isspace(c) || absl::StrContains(dialect_.separators, c)) break;
  }
  absl::string_view name = rest_.substr(0, length);
  if (absl::EndsWith(name, ":") || absl::EndsWith(name, ",")) name.remove_suffix(1);
  if (name == "(" || name == ")") return 0;
  if (!numeric) return name.size();
  // A separator may be the sign of an exponent.
  double ignored = 0;
  return std::from_chars(rest_.begin(), rest_.end(), ignored).ptr >= name.end() ? 0 : name.size();
}

Token Lexer::Scan() {
  Token token;
  const size_t unread = rest_.size();
  SkipSpace(token);
  if (rest_.empty() || !source_.ok()) {
    token.line = std::max<int64_t>(next_.line, 1);
    token.starts_line = true;
    return token;
  }
  token.line = line_;
  const char first = rest_[0];
  const char second = rest_.size() > 1 ? rest_[1] : ' ';
  size_t length = LabelLength(token);
  if (length == 0) length = WrittenNameLength(/*spaced=*/rest_.size() < unread);
  if (length > 0) {
    token.kind = Token::kName;
  } else if (absl::ascii_isdigit(first) || (first == '.' && absl::ascii_isdigit(second))) {
    token.kind = Token::kNumber;
    double ignored = 0;
    const char* end = std::from_chars(rest_.begin(), rest_.end(), ignored).ptr;
    // "1.234.5" is one bad number, not two good ones.
    while (end != rest_.end() && (*end == '.' || absl::ascii_isdigit(*end))) ++end;
    length = end - rest_.begin();
  } else if (SymbolLength(rest_) > 0) {
    token.kind = Token::kSymbol;
    length = SymbolLength(rest_);
  } else if (StartsName(first) || (dialect_.wide_names && first == '~')) {
    token.kind = Token::kName;
    length = NameLength();
  } else if (IsRelationCharacter(first)) {
    token.kind = Token::kRelation;
    length = IsRelationCharacter(second) && (first == '=' || second == '=') ? 2 : 1;
    token.symbol = first == '=' ? rest_[length - 1] : first;
  } else {
    token.kind = Token::kSymbol;
    token.symbol = first;
    length = 1;
  }
  token.text = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return token;
}

}  // namespace cornercut::formats
