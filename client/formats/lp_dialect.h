// How the tools that write LP files differ. Most let a name hold characters that
// are operators in a typed file, so the comment at the top decides what "2x" is.

#ifndef CORNERCUT_CLIENT_FORMATS_LP_DIALECT_H_
#define CORNERCUT_CLIENT_FORMATS_LP_DIALECT_H_

#include "absl/strings/string_view.h"

namespace cornercut::formats {

// The default is that of PIP and OPB.
struct Dialect {
  // A name may hold ~, and operators within square brackets. A label may hold anything.
  bool wide_names = false;
  // A tool wrote the file. A name then runs up to a space or one of `separators`,
  // and may be spelled like a keyword.
  bool written = false;
  absl::string_view separators = {};
  bool digits_start_names = false;
  // A label may hold spaces, and so may a name after a comma within brackets.
  bool spaces_in_names = false;
  // Lists of names start in the same column as headings do.
  bool unindented_lists = false;
  // A person might have typed the same comment.
  bool tentative = false;
  // Under the heading Integers, unlike General, a variable with no bounds is binary.
  bool integers_are_binary = false;
  // CBC writes Integers for General, and "x <= u" and then "x Free" for no lower bound.
  bool from_cbc = false;
};

inline constexpr Dialect kTypedLp = {.wide_names = true};
// The format's own rules for names, to which most writers keep.
inline constexpr Dialect kStrictLp = {
    .wide_names = true, .written = true, .separators = "+-*^<>=[]:\\"};

// dimod writes no comment, but it ends this heading with a space.
inline constexpr absl::string_view kDimodHeading = "\nSubject To \n";

// kTypedLp unless the comments at the top of `text` name a writer.
Dialect DialectOf(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_LP_DIALECT_H_
