// Splits an MPS file into headings and the fields of the lines below them.

#ifndef CORNERCUT_CLIENT_FORMATS_MPS_LINES_H_
#define CORNERCUT_CLIENT_FORMATS_MPS_LINES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/formats/lines.h"

namespace cornercut::formats {

enum class MpsSection : uint8_t {
  kName,
  kSense,
  kObjectiveName,
  kRows,
  kUserCuts,
  kColumns,
  kRightSides,
  kRanges,
  kBounds,
  kTriangle,
  kMatrix,
  kRowMatrix,
  kGeneralConstraints,
  kUnsupported,
  kEnd,
};

struct MpsHeading {
  absl::string_view word;
  MpsSection section;
  bool takes_argument = false;
  // For an unsupported section, a plural noun.
  absl::string_view holds = {};
};

// What parts the fields. The last two allow spaces in names.
enum class MpsLayout : uint8_t { kFree, kFixedColumns, kWideGaps };

class MpsLines {
 public:
  // Skips the titles above the first heading.
  MpsLines(absl::string_view text, MpsLayout layout) : lines_(text), layout_(layout) {}

  // Moves to the next heading or line of fields. False at the end of the text.
  bool Next();

  int64_t number() const { return lines_.number(); }
  absl::string_view text() const { return lines_.text(); }
  // Null for a line of fields.
  const MpsHeading* heading() const { return heading_; }
  // What follows the heading on its line.
  absl::string_view argument() const { return argument_; }
  // Of a line below a heading, without empty ones. At least one.
  std::vector<absl::string_view>& fields() { return fields_; }
  // Whether the line starts further right than the headings do.
  bool indented() const { return heading_indent_ && Indent() > *heading_indent_; }

  // What the comments so far have shown.
  struct Marks {
    // PuLP's "*SENSE:Maximize".
    bool maximize = false;
    // PuLP's "*SENSE:Minimize", or the mark of CPLEX, which negates an objective to maximise.
    bool minimize = false;
    bool glpk = false;
  };
  const Marks& marks() const { return marks_; }

 private:
  size_t Indent() const { return lines_.whole().size() - lines_.text().size(); }
  void FindHeading();
  void SplitAtColumns();
  void SplitAtGaps();

  Lines lines_;
  MpsLayout layout_;
  std::optional<size_t> heading_indent_;
  MpsSection section_ = MpsSection::kName;
  const MpsHeading* heading_ = nullptr;
  absl::string_view argument_;
  std::vector<absl::string_view> fields_;
  Marks marks_;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_MPS_LINES_H_
