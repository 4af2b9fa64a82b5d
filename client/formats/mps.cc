// The MPS format, free or fixed, with the solvers' sections for products.

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/decimal.h"
#include "client/formats/formats.h"
#include "client/formats/limits.h"
#include "client/formats/mps_columns.h"
#include "client/formats/mps_lines.h"
#include "client/formats/problem_builder.h"

namespace cornercut::formats {
namespace {

struct MpsRow {
  absl::string_view name;
  int64_t line = 0;
  // N, L, G or E.
  char type = 0;
  bool user_cut = false;
  std::vector<Term> terms = {};
  std::optional<double> side = {};
  std::optional<double> range = {};
};

double OtherSide(double side, double range) {
  if (std::isinf(side) || std::isinf(range)) return std::isinf(range) ? range : side;
  DecimalSum sum;
  sum.Add(side);
  sum.Add(range);
  if (!LooksRounded(range)) return sum.value();
  return BeforeRounding(sum.value(), std::abs(side) + std::abs(range));
}

class MpsParser {
 public:
  MpsParser(Source& source, MpsLayout layout)
      : source_(source),
        lines_(source.text(), layout),
        builder_(source, kContinuous),
        columns_(source, builder_) {}

  Problem Parse() {
    while (source_.ok() && section() != MpsSection::kEnd) {
      if (!lines_.Next()) {
        Fail("the file ends before ", heading_ == nullptr ? "a line NAME or ROWS" : "ENDATA");
      } else if (lines_.heading() != nullptr) {
        StartSection();
      } else {
        ParseFields();
      }
    }
    RefuseModelAfterEnd();
    if (!source_.ok()) return {};
    SettleSense();
    columns_.ApplyDefaults();
    AddRows();
    return builder_.Finish();
  }

  // Whether the error may stem from a name with a space in it.
  bool misfit() const { return misfit_; }

 private:
  using Fields = std::span<const absl::string_view>;

  // What is left of an entry of a matrix once its mirror image is taken off.
  struct Unmirrored {
    double value = 0;
    int64_t line = 0;
  };

  int64_t line() const { return lines_.number(); }
  MpsSection section() const { return heading_ == nullptr ? MpsSection::kName : heading_->section; }

  template <typename... Parts>
  void Fail(const Parts&... cause) {
    source_.Fail(line(), cause...);
  }

  bool CheckFields(bool fit, const char* layout) {
    if (fit) return true;
    const Fields fields = lines_.fields();
    if (fields.size() == 1 && !lines_.indented()) {
      Fail("the section ", Quote(fields[0]), " is not supported");
    }
    Fail("expected '", layout, "', but found ", fields.size(), " fields");
    return false;
  }

  // Null after an error.
  MpsRow* FindRow(absl::string_view name) {
    const auto found = row_indices_.find(name);
    if (found != row_indices_.end()) return &rows_[found->second];
    Fail("the row ", Quote(name), " is not in ROWS");
    return nullptr;
  }

  // Added if ROWS has none.
  MpsRow* ObjectiveRow() {
    if (!objective_name_.empty()) return FindRow(objective_name_);
    if (!first_free_row_) {
      first_free_row_ = rows_.size();
      rows_.push_back({"", line(), 'N'});
    }
    return &rows_[*first_free_row_];
  }

  void StartSection() {
    FinishSection();
    heading_ = lines_.heading();
    heading_line_ = line();
    const absl::string_view argument = lines_.argument();
    if (section() == MpsSection::kSense && !argument.empty()) ParseSense(argument);
    if (section() == MpsSection::kObjectiveName) objective_name_ = argument;
    if (section() < MpsSection::kTriangle || section() > MpsSection::kRowMatrix) return;
    if (section() == MpsSection::kRowMatrix && argument.empty()) Fail("QCMATRIX needs a row");
    const bool names_row = section() == MpsSection::kRowMatrix || row_indices_.contains(argument) ||
                           (heading_->word == "QSECTION" && !argument.empty());
    matrix_row_ = names_row ? FindRow(argument) : ObjectiveRow();
    if (section() == MpsSection::kRowMatrix && source_.ok() && matrix_row_->type == 'N') {
      source_.Warn(line(), "QCMATRIX on the objective is halved, as in Gurobi and Xpress");
    }
  }

  void FinishSection() {
    if (gate_) builder_.AddGate(*std::exchange(gate_, std::nullopt));
    if (unmirrored_.empty()) return;
    int64_t first = line();
    for (const auto& [place, entry] : unmirrored_) {
      first = std::min(first, entry.line);
    }
    source_.Fail(first, "this entry has no equal mirror image, but ", heading_->word,
                 " holds the whole of a symmetric matrix");
  }

  // CPLEX lets $ start a comment.
  void DropComment() {
    std::vector<absl::string_view>& fields = lines_.fields();
    for (size_t i = 2; i < fields.size(); ++i) {
      if (fields[i][0] == '$' && !row_indices_.contains(fields[i]) && !builder_.Knows(fields[i])) {
        fields.resize(i);
      }
    }
  }

  void ParseFields() {
    DropComment();
    const Fields fields = lines_.fields();
    switch (section()) {
      case MpsSection::kSense:
        return ParseSense(lines_.text());
      case MpsSection::kObjectiveName:
        objective_name_ = lines_.text();
        return;
      case MpsSection::kRows:
      case MpsSection::kUserCuts:
        ParseRow(fields);
        break;
      case MpsSection::kColumns:
        ParseColumn(fields);
        break;
      case MpsSection::kRightSides:
        ParseSides(fields, side_set_, &MpsRow::side);
        break;
      case MpsSection::kRanges:
        ParseSides(fields, range_set_, &MpsRow::range);
        break;
      case MpsSection::kBounds:
        if (CheckFields(fields.size() > 1, "type set column value")) {
          columns_.ParseBound(line(), fields);
        }
        break;
      case MpsSection::kTriangle:
      case MpsSection::kMatrix:
      case MpsSection::kRowMatrix:
        ParseProduct(fields);
        break;
      case MpsSection::kGeneralConstraints:
        return ParseGeneralConstraint(fields);
      case MpsSection::kUnsupported:
        return source_.Fail(heading_line_, "the section ", heading_->word,
                            " is not supported: it holds ", heading_->holds, ", such as ",
                            Quote(fields[fields.size() > 1 ? 1 : 0]), " on line ", line());
      default:
        // A title may start with the word "name".
        if (!rows_.empty()) Fail("expected a section, but found ", Quote(lines_.text()));
        return;
    }
    misfit_ = !source_.ok() && !source_.over_a_limit();
  }

  void ParseSense(absl::string_view word) {
    maximize_ = absl::StartsWithIgnoreCase(word, "max");
    if (!*maximize_ && !absl::StartsWithIgnoreCase(word, "min")) {
      Fail("expected MAX or MIN, but found ", Quote(word));
    }
  }

  // GLPK and CBC leave out the sense, even of a maximum. CBC's mark is the objective's name.
  void SettleSense() {
    const MpsLines::Marks& marks = lines_.marks();
    Problem& problem = builder_.problem();
    problem.states_sense = maximize_ || marks.maximize || marks.minimize;
    problem.maximize = maximize_.value_or(marks.maximize);
    if ((marks.glpk || row_indices_.contains("OBJROW")) && !problem.states_sense &&
        !source_.options().sense) {
      source_.Warn(1, marks.glpk ? "GLPK" : "CBC",
                   " writes no sense, so this is minimised; --sense leaves no doubt");
    }
  }

  void ParseRow(Fields fields) {
    const char type = absl::ascii_toupper(fields[0][0]);
    // Gurobi and CPLEX add a priority, a weight and two tolerances to each.
    if (type == 'N' && fields.size() == 6) return Fail("multiple objectives are not supported");
    if (!CheckFields(fields.size() == 2, "type row")) return;
    if (fields[0].size() != 1 || !absl::StrContains("NLGE", type)) {
      return Fail("the row type ", Quote(fields[0]), " is none of N, L, G and E");
    }
    if (!source_.CheckLimit(line(), rows_.size(), kMaxConstraints, "constraints")) return;
    if (!row_indices_.try_emplace(fields[1], rows_.size()).second) {
      return Fail("a second row is named ", Quote(fields[1]));
    }
    if (type == 'N' && !first_free_row_) first_free_row_ = rows_.size();
    const bool user_cut = section() == MpsSection::kUserCuts;
    if (user_cut && (rows_.empty() || !rows_.back().user_cut)) {
      source_.Warn(heading_line_, kUserCutsWarning);
    }
    rows_.push_back({fields[1], line(), type, user_cut});
  }

  void ParseColumn(Fields fields) {
    if (columns_.TakeMarker(line(), fields) ||
        !CheckFields(fields.size() == 3 || fields.size() == 5, "column row value")) {
      return;
    }
    const int32_t column = columns_.Declare(line(), fields[0]);
    for (size_t i = 1; i < fields.size(); i += 2) {
      MpsRow* row = FindRow(fields[i]);
      const double value = source_.FortranNumber(line(), fields[i + 1]);
      if (value != 0 && builder_.Admit(line(), 1, 1)) row->terms.push_back({value, {column}});
    }
  }

  // The set's name may be left out.
  void ParseSides(Fields fields, MpsSet& set, std::optional<double> MpsRow::*part) {
    if (!CheckFields(fields.size() >= 2 && fields.size() <= 5, "set row value")) return;
    if (fields.size() % 2 == 1) set.Check(source_, line(), fields[0]);
    for (size_t i = fields.size() % 2; i < fields.size(); i += 2) {
      MpsRow* row = FindRow(fields[i]);
      if (row == nullptr) return;
      const double value = row->type == 'N' && row == ObjectiveRow()
                               ? source_.FortranNumber(line(), fields[i + 1])
                               : source_.Bound(line(), fields[i + 1]);
      if ((row->*part).value_or(value) != value) {
        Fail("the row ", Quote(fields[i]), " has a second value in ", heading_->word);
      }
      row->*part = value;
    }
  }

  // A triangle stands for x'Qx / 2 with its mirror image, QMATRIX for x'Qx / 2, and
  // QCMATRIX for x'Qx, except in the objective.
  void ParseProduct(Fields fields) {
    if (!CheckFields(fields.size() == 3 || fields.size() == 5, "column column value")) return;
    for (size_t i = 1; i < fields.size() && builder_.Admit(line(), 1, 2); i += 2) {
      const int32_t a = columns_.Use(line(), fields[0]);
      const int32_t b = columns_.Use(line(), fields[i]);
      const double value = source_.FortranNumber(line(), fields[i + 1]);
      const bool triangle = section() == MpsSection::kTriangle;
      const bool halved =
          triangle ? a == b : section() == MpsSection::kMatrix || matrix_row_->type == 'N';
      matrix_row_->terms.push_back({halved ? value / 2 : value, {a, b}});
      builder_.NoteProduct(line(), matrix_row_->terms.back());
      if (triangle || a == b) continue;
      const auto entry = unmirrored_.try_emplace(std::minmax(a, b), Unmirrored{0, line()}).first;
      entry->second.value += a < b ? value : -value;
      if (std::abs(entry->second.value) <= 1e-9 * std::abs(value)) unmirrored_.erase(entry);
    }
  }

  // A line with the kind and the name, then one with the result, then one for each input.
  void ParseGeneralConstraint(Fields fields) {
    absl::string_view rest = lines_.text();
    const absl::string_view kind = TakeWord(rest);
    if (!rest.empty() || !gate_) {
      FinishSection();
      gate_ = {.line = line(), .name = std::string{TakeWord(rest)}, .kind = kind};
      builder_.Supports(*gate_);
    } else if (gate_->result < 0) {
      gate_->result = columns_.Use(line(), fields[0]);
    } else if (builder_.Admit(line(), 1, 1)) {
      gate_->inputs.push_back(columns_.Use(line(), fields[0]));
    }
  }

  // Some files hold their products as a second problem.
  void RefuseModelAfterEnd() {
    while (source_.ok() && lines_.Next()) {
      if (lines_.heading() != nullptr && lines_.heading()->section != MpsSection::kEnd) {
        Fail("the model goes on after ENDATA on line ", heading_line_);
      }
    }
  }

  // Other rows of type N are left out.
  void AddRows() {
    MpsRow* objective = ObjectiveRow();
    if (objective == nullptr) return;
    if (objective->type != 'N') source_.Fail(objective->line, "OBJNAME must name a row of type N");
    if (std::isinf(objective->side.value_or(0))) {
      source_.Fail(objective->line, "the objective's constant is infinite");
    }
    objective->terms.push_back({(lines_.marks().glpk ? 1 : -1) * objective->side.value_or(0), {}});
    builder_.SetObjective(objective->line, std::move(objective->terms));
    for (MpsRow& row : rows_) {
      if (row.type == 'N' || row.user_cut) continue;
      Inequality constraint = {std::string{row.name}, std::move(row.terms)};
      const double side = row.side.value_or(0);
      const double range = row.range.value_or(row.type == 'E' ? 0 : kInfinity);
      const bool downward = row.type == 'L' || (row.type == 'E' && range < 0);
      constraint.lower = downward ? OtherSide(side, -std::abs(range)) : side;
      constraint.upper = downward ? side : OtherSide(side, std::abs(range));
      builder_.AddConstraint(row.line, std::move(constraint));
    }
  }

  Source& source_;
  MpsLines lines_;
  ProblemBuilder builder_;
  MpsColumns columns_;
  const MpsHeading* heading_ = nullptr;
  int64_t heading_line_ = 0;
  std::optional<bool> maximize_;
  absl::string_view objective_name_;
  std::vector<MpsRow> rows_;
  absl::flat_hash_map<absl::string_view, size_t> row_indices_;
  std::optional<size_t> first_free_row_;
  MpsSet side_set_;
  MpsSet range_set_;
  // Of the current section.
  MpsRow* matrix_row_ = nullptr;
  absl::flat_hash_map<std::pair<int32_t, int32_t>, Unmirrored> unmirrored_;
  std::optional<Gate> gate_;
  bool misfit_ = false;
};

}  // namespace

bool LooksLikeMps(absl::string_view text) {
  constexpr int kMostLines = 1000;
  Lines lines(text);
  for (int count = 0; count < kMostLines && lines.Next(); ++count) {
    if (!absl::EqualsIgnoreCase(lines.text(), "ROWS")) continue;
    while (lines.Next() && lines.text()[0] == '*') {
    }
    absl::string_view line = lines.text();
    const absl::string_view word = TakeWord(line);
    return absl::EqualsIgnoreCase(word, "COLUMNS") ||
           (word.size() == 1 && !line.empty() && absl::StrContains("NLGEnlge", word[0]));
  }
  return false;
}

// Of the layouts that fail, the one that came furthest gives the error.
Problem ParseMps(Source& source) {
  const Source fresh = source;
  for (const MpsLayout layout :
       {MpsLayout::kFree, MpsLayout::kFixedColumns, MpsLayout::kWideGaps}) {
    Source attempt = fresh;
    MpsParser parser(attempt, layout);
    Problem problem = parser.Parse();
    if (!parser.misfit() || attempt.error_line() > source.error_line()) source = attempt;
    if (!parser.misfit()) return problem;
  }
  return {};
}

}  // namespace cornercut::formats
