#include "client/formats/mps_lines.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/lexer.h"

namespace cornercut::formats {
namespace {

// One more than any line has.
constexpr size_t kMostMpsFields = 7;

constexpr MpsHeading kMpsHeadings[] = {
    {"NAME", MpsSection::kName, true},
    {"OBJSENSE", MpsSection::kSense, true},
    {"OBJSENS", MpsSection::kSense, true},
    {"OBJNAME", MpsSection::kObjectiveName, true},
    {"ROWS", MpsSection::kRows},
    {"LAZYCONS", MpsSection::kRows, true},
    {"DELAYEDROWS", MpsSection::kRows},
    {"USERCUTS", MpsSection::kUserCuts},
    {"MODELCUTS", MpsSection::kUserCuts},
    {"COLUMNS", MpsSection::kColumns},
    {"RHS", MpsSection::kRightSides},
    {"RANGES", MpsSection::kRanges},
    {"BOUNDS", MpsSection::kBounds},
    {"QUADOBJ", MpsSection::kTriangle, true},
    {"QSECTION", MpsSection::kTriangle, true},
    {"QMATRIX", MpsSection::kMatrix, true},
    {"QCMATRIX", MpsSection::kRowMatrix, true},
    {"GENCONS", MpsSection::kGeneralConstraints},
    {"SOS", MpsSection::kUnsupported, false, "SOS constraints"},
    {"SETS", MpsSection::kUnsupported, false, "SOS constraints"},
    {"INDICATORS", MpsSection::kUnsupported, false, "indicator constraints"},
    {"PWLOBJ", MpsSection::kUnsupported, false, "piecewise-linear objectives"},
    {"PWLCON", MpsSection::kUnsupported, false, "piecewise-linear constraints"},
    {"PWLNAM", MpsSection::kUnsupported, false, "piecewise-linear constraints"},
    {"CSECTION", MpsSection::kUnsupported, true, "cones"},
    {"SCENARIOS", MpsSection::kUnsupported, true, "scenarios"},
    {"ENDATA", MpsSection::kEnd},
};

}  // namespace

void MpsLines::FindHeading() {
  heading_ = nullptr;
  // No entries follow NAME, so the next heading may stand further right.
  if (indented() && section_ != MpsSection::kName) return;
  argument_ = text();
  const absl::string_view word = TakeWord(argument_);
  SkipBlank(argument_);
  for (const MpsHeading& heading : kMpsHeadings) {
    if (word.size() != heading.word.size() || !absl::EqualsIgnoreCase(word, heading.word)) continue;
    if (!heading.takes_argument && !argument_.empty()) return;
    if (heading_indent_
            ? heading.section == MpsSection::kName && section_ > MpsSection::kObjectiveName
            : heading.section > MpsSection::kRows) {
      return;
    }
    heading_ = &heading;
    section_ = heading.section;
    heading_indent_ = Indent();
    return;
  }
}

void MpsLines::SplitAtColumns() {
  constexpr size_t kStarts[] = {0, 4, 14, 24, 39, 49, absl::string_view::npos};
  const absl::string_view line = lines_.whole();
  for (const size_t* start = kStarts; *start < line.size(); ++start) {
    // A word that runs into the next field shows another layout, and a lone field is refused.
    if (*start > 0 && line[*start - 1] != ' ') return fields_.assign(1, text());
    const absl::string_view field =
        absl::StripAsciiWhitespace(line.substr(*start, start[1] - *start));
    if (!field.empty()) fields_.push_back(field);
  }
}

void MpsLines::SplitAtGaps() {
  absl::string_view rest = text();
  if (section_ == MpsSection::kRows || section_ == MpsSection::kUserCuts ||
      section_ == MpsSection::kBounds) {
    fields_.push_back(TakeWord(rest));
  }
  for (SkipBlank(rest); !rest.empty() && fields_.size() < kMostMpsFields; SkipBlank(rest)) {
    fields_.push_back(rest.substr(0, rest.find("  ")));
    rest.remove_prefix(fields_.back().size());
  }
}

bool MpsLines::Next() {
  while (lines_.Next()) {
    const absl::string_view line = text();
    // A name may start with any of these marks.
    const bool alone = line.size() == 1 || absl::ascii_isspace(line[1]);
    if ((line[0] == '*' && (alone || !indented())) ||
        (alone && !indented() && IsCommentLine(line))) {
      marks_.maximize |= absl::StartsWithIgnoreCase(line, "*SENSE:Max");
      marks_.minimize |= absl::StartsWithIgnoreCase(line, "*SENSE:Min") ||
                         absl::StartsWithIgnoreCase(line, "* ENCODING=");
      marks_.glpk |= absl::StartsWithIgnoreCase(line, "* Non-zeros:");
      continue;
    }
    FindHeading();
    if (heading_ != nullptr) return true;
    if (!heading_indent_) continue;
    fields_.clear();
    if (layout_ == MpsLayout::kFree) SplitWords(line, kMostMpsFields, fields_);
    if (layout_ == MpsLayout::kFixedColumns) SplitAtColumns();
    if (layout_ == MpsLayout::kWideGaps) SplitAtGaps();
    return true;
  }
  return false;
}

}  // namespace cornercut::formats
