// Finds, from the first rows of an edge list, where its edges start and which columns
// hold their ends and weights.

#ifndef CORNERCUT_CLIENT_FORMATS_EDGE_LAYOUT_H_
#define CORNERCUT_CLIENT_FORMATS_EDGE_LAYOUT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "client/formats/cells.h"

namespace cornercut::formats {

struct EdgeLayout {
  char separator = ' ';
  // The row of column names, or else the first edge. Rows above it are titles.
  CellRow top;
  bool has_header = false;
  // It is a header even if its names are also labels.
  bool certain = false;
  // The header's names are usual ones for the ends of an edge.
  bool named = false;
  // The first edge has all its cells, as a count line below column names has not.
  bool starts_whole = false;
  // The first rows, from `top` on, are at least two and all of one width.
  bool regular = false;
  // The line of the last title, or 0.
  int64_t title_line = 0;

  size_t width = 0;
  size_t tail = 0;
  size_t head = 1;
  std::optional<size_t> weight;
  // The name of a column that could have been the weights, but holds text.
  absl::string_view ignored;

  // Why the columns cannot be told. Empty if they can.
  std::string error;
};

EdgeLayout FindEdgeLayout(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_EDGE_LAYOUT_H_
