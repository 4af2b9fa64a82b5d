// The format of QPLIB: one value or entry to a line, in a fixed order. Three letters
// for the objective, the variables and the constraints say which parts are left out.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/formats.h"
#include "client/formats/limits.h"
#include "client/formats/lines.h"
#include "client/formats/problem_builder.h"

namespace cornercut::formats {
namespace {

constexpr size_t kMostCommentWords = 10;

bool StartsQplibComment(absl::string_view text) { return absl::StrContains("!%#", text[0]); }

bool NextQplibLine(Lines& lines) {
  while (lines.Next()) {
    if (!StartsQplibComment(lines.text())) return true;
  }
  return false;
}

// Moves to the line of the sense, and returns the three letters above it. Empty if
// there are none.
std::string FindQplibType(Lines& lines) {
  constexpr int kMostLines = 10;
  std::string type;
  for (int count = 0; count < kMostLines && NextQplibLine(lines); ++count) {
    absl::string_view line = lines.text();
    const std::string word = absl::AsciiStrToUpper(TakeWord(line).substr(0, 10));
    if (type.size() == 3 && absl::StrContains("LDCQ", type[0]) &&
        absl::StrContains("CBMIG", type[1]) && absl::StrContains("NBLDCQ", type[2]) &&
        word.size() == 8 && (word.starts_with("MINIMI") || word.starts_with("MAXIMI"))) {
      return type;
    }
    type = word;
  }
  return "";
}

class QplibParser {
 public:
  explicit QplibParser(Source& source)
      : source_(source), lines_(source.text()), builder_(source, kContinuous) {}

  Problem Parse() {
    const std::string type = FindQplibType(lines_);
    if (type.empty()) {
      source_.Fail(1, "expected a name, a type such as QBL, and minimize or maximize");
      return {};
    }
    builder_.problem().states_sense = true;
    builder_.problem().maximize = absl::StartsWithIgnoreCase(lines_.text(), "max");
    const bool has_rows = type[2] != 'N' && type[2] != 'B';
    const int64_t columns = Count("variables", kMaxVariables);
    for (int64_t j = 1; j <= columns; ++j) builder_.Add(absl::StrCat("x", j), line());
    if (has_rows) rows_.resize(Count("constraints", kMaxConstraints));
    const int64_t rows_line = line();
    ParseObjective(/*quadratic=*/type[0] != 'L');
    if (has_rows) ParseRowTerms(/*quadratic=*/type[2] != 'L');
    ParseInfinity();
    if (has_rows) ParseSides();
    ParseDomains(type[1]);
    // The starting point and its duals. Some files end without them, or without the names.
    if (!AtEnd()) {
      const auto ignore = [](int32_t /*index*/, double /*value*/) {};
      ParseVector("starting values", columns, &QplibParser::Bound, ignore);
      if (has_rows) ParseVector("starting duals", std::ssize(rows_), &QplibParser::Bound, ignore);
      ParseVector("starting duals of bounds", columns, &QplibParser::Bound, ignore);
    }
    if (!AtEnd()) ParseNames("variable names", variables());
    if (!AtEnd()) ParseNames("constraint names", rows_);
    if (!AtEnd() && Next(1, "") && ParseNumber(words_[0])) {
      source_.Fail(line(), "the model goes on after the constraint names");
    }
    for (Inequality& row : rows_) builder_.AddConstraint(rows_line, std::move(row));
    return builder_.Finish();
  }

 private:
  int64_t line() const { return lines_.number(); }
  std::vector<Variable>& variables() { return builder_.problem().variables; }

  bool AtEnd() const {
    Lines ahead = lines_;
    return !source_.ok() || !NextQplibLine(ahead);
  }

  // Moves to a line of `size` words. Any that follow them are a comment, unless all are numbers.
  bool Next(size_t size, const char* what) {
    if (!source_.ok()) return false;
    if (!NextQplibLine(lines_)) source_.Fail(line(), "the file ends before the end of its ", what);
    SplitWords(lines_.text(), size + kMostCommentWords, words_);
    const auto rest = words_.begin() + std::min(size, words_.size());
    const auto text = std::find_if_not(rest, words_.end(), [](absl::string_view word) {
      return !absl::ascii_isalpha(word[0]) && ParseNumber(word);
    });
    if (words_.size() < size ||
        (text != rest && (text == words_.end() || StartsQplibComment(*text)))) {
      source_.Fail(line(), "expected a line with ", size, size == 1 ? " value" : " values",
                   " for the ", what, ", but found ", Quote(lines_.text()));
    }
    return source_.ok();
  }

  double Number(absl::string_view word) { return source_.FortranNumber(line(), word); }

  int64_t Count(const char* what, int64_t limit) {
    return Next(1, what) ? source_.Count(line(), words_[0], what, 0, limit) : 0;
  }

  int32_t Column(size_t word) {
    return source_.Index(line(), words_[word], "variable", 1, std::ssize(variables()));
  }

  // A default, the number of other values, and those. `set` takes an index and a value.
  template <typename Set>
  void ParseVector(const char* what, int64_t size, double (QplibParser::*read)(absl::string_view),
                   const Set& set) {
    if (!Next(1, what)) return;
    const double usual = (this->*read)(words_[0]);
    for (int32_t index = 0; index < size && source_.ok(); ++index) set(index, usual);
    for (int64_t left = Count(what, size); left > 0 && Next(2, what); --left) {
      const int32_t index = source_.Index(line(), words_[0], "entry", 1, size);
      if (source_.ok()) set(index, (this->*read)(words_[1]));
    }
  }

  // The library's files list each product once, and the sum is halved.
  Term Product(size_t first_word) {
    Term term = {Number(words_[first_word + 2]) / 2, {Column(first_word), Column(first_word + 1)}};
    if (builder_.Admit(line(), 1, 2)) builder_.NoteProduct(line(), term);
    return term;
  }

  void ParseObjective(bool quadratic) {
    const int64_t first_line = line();
    std::vector<Term> terms;
    constexpr char kProducts[] = "quadratic terms in the objective";
    for (int64_t left = quadratic ? Count(kProducts, kMaxTerms) : 0; left > 0 && Next(3, kProducts);
         --left) {
      terms.push_back(Product(0));
    }
    std::vector<double> costs(variables().size());
    ParseVector("linear coefficients in the objective", std::ssize(costs), &QplibParser::Number,
                [&](int32_t j, double value) { costs[j] = value; });
    for (int32_t j = 0; j < std::ssize(costs); ++j) {
      if (costs[j] != 0 && builder_.Admit(line(), 1, 1)) terms.push_back({costs[j], {j}});
    }
    if (Next(1, "objective constant")) terms.push_back({Number(words_[0]), {}});
    builder_.SetObjective(first_line, std::move(terms));
  }

  void AddToRow(Term term) {
    const int32_t row = source_.Index(line(), words_[0], "constraint", 1, std::ssize(rows_));
    if (source_.ok()) rows_[row].body.push_back(std::move(term));
  }

  void ParseRowTerms(bool quadratic) {
    constexpr char kProducts[] = "quadratic terms in the constraints";
    for (int64_t left = quadratic ? Count(kProducts, kMaxTerms) : 0; left > 0 && Next(4, kProducts);
         --left) {
      AddToRow(Product(1));
    }
    constexpr char kLinear[] = "linear terms in the constraints";
    for (int64_t left = Count(kLinear, kMaxTerms); left > 0 && Next(3, kLinear); --left) {
      if (builder_.Admit(line(), 1, 1)) AddToRow({Number(words_[2]), {Column(1)}});
    }
  }

  void ParseInfinity() {
    if (!Next(1, "value for infinity")) return;
    infinity_ = source_.Bound(line(), words_[0]);
    if (infinity_ <= 0) source_.Fail(line(), "the value for infinity must be positive");
  }

  double Bound(absl::string_view word) {
    const double value = source_.Bound(line(), word);
    return std::abs(value) >= infinity_ ? std::copysign(kInfinity, value) : value;
  }

  void ParseSides() {
    ParseVector("left sides", std::ssize(rows_), &QplibParser::Bound,
                [&](int32_t i, double value) { rows_[i].lower = value; });
    ParseVector("right sides", std::ssize(rows_), &QplibParser::Bound,
                [&](int32_t i, double value) { rows_[i].upper = value; });
  }

  void ParseDomains(char kind) {
    const int64_t columns = std::ssize(variables());
    if (kind != 'B') {
      ParseVector("lower bounds", columns, &QplibParser::Bound,
                  [&](int32_t j, double value) { builder_.NoteBound(line(), j).lower = value; });
      ParseVector("upper bounds", columns, &QplibParser::Bound,
                  [&](int32_t j, double value) { builder_.NoteBound(line(), j).upper = value; });
    }
    constexpr double kInteger = 1;
    constexpr double kBinary = 2;
    std::vector<double> types(columns, kind == 'B' ? kBinary : kind == 'I' ? kInteger : 0);
    if (kind == 'M' || kind == 'G') {
      ParseVector("variable types", columns, &QplibParser::Number, [&](int32_t j, double value) {
        types[j] = value;
        if (types[j] != 0 && types[j] != kInteger && types[j] != kBinary) {
          source_.Fail(line(), "the variable type ", value, " is none of 0, 1 and 2");
        }
      });
    }
    for (int32_t j = 0; j < columns; ++j) {
      variables()[j].integer = types[j] != 0;
      if (types[j] == kBinary) builder_.NoteBinary(j);
    }
  }

  template <typename Named>
  void ParseNames(const char* what, std::vector<Named>& all) {
    for (int64_t left = Count(what, std::ssize(all)); left > 0 && Next(2, what); --left) {
      const int32_t index = source_.Index(line(), words_[0], "entry", 1, std::ssize(all));
      all[index].name = std::string{words_[1]};
    }
  }

  Source& source_;
  Lines lines_;
  ProblemBuilder builder_;
  std::vector<absl::string_view> words_;
  std::vector<Inequality> rows_;
  double infinity_ = kInfinity;
};

}  // namespace

bool LooksLikeQplib(absl::string_view text) {
  Lines lines(text);
  if (FindQplibType(lines).empty() || !NextQplibLine(lines)) return false;
  absl::string_view line = lines.text();
  // A title of three letters may stand above an LP's sense, but no lone count below it.
  if (!ParseNumber(TakeWord(line)) || !NextQplibLine(lines)) return false;
  line = lines.text();
  return absl::ascii_isdigit(line[0]) ||
         ParseNumber(absl::StripAsciiWhitespace(line.substr(0, line.find('#'))));
}

Problem ParseQplib(Source& source) { return QplibParser(source).Parse(); }

}  // namespace cornercut::formats
