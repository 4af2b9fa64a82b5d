// What the name of a column in an edge list says about it. Letter case, spaces and
// punctuation are ignored.

#ifndef CORNERCUT_CLIENT_FORMATS_COLUMN_NAMES_H_
#define CORNERCUT_CLIENT_FORMATS_COLUMN_NAMES_H_

#include "absl/strings/string_view.h"

namespace cornercut::formats {

// Such as source and target, or node1 and node2.
bool NameEnds(absl::string_view first, absl::string_view second);

// Higher for "weight" than for such as "cost", and 0 for any other name.
int WeightRank(absl::string_view name);

// Whether pandas calls the row numbers so.
bool IsUnnamed(absl::string_view name);
// The same, or such as "id".
bool NamesAnIndex(absl::string_view name);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_COLUMN_NAMES_H_
