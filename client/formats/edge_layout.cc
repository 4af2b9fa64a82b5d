#include "client/formats/edge_layout.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/formats/column_names.h"
#include "client/formats/source.h"

namespace cornercut::formats {
namespace {

size_t UsualWidth(CellRows rows) {
  std::map<size_t, int> counts;
  size_t usual = 0;
  for (const CellRow& row : rows) {
    const size_t width = row.cells.size();
    if (width >= 2 && ++counts[width] >= counts[usual]) usual = width;
  }
  return usual;
}

std::optional<std::pair<size_t, size_t>> FindNamedEnds(const CellRow& row) {
  if (HasNumber(row)) return std::nullopt;
  for (size_t i = 0; i < row.cells.size(); ++i) {
    for (size_t j = 0; j < row.cells.size(); ++j) {
      if (NameEnds(row[i], row[j])) return std::pair(i, j);
    }
  }
  return std::nullopt;
}

// R gives its row numbers no cell in the header, and a last cell may be empty.
bool LacksIndexName(CellRows rows) {
  return rows.size() > 1 && rows[0].cells.size() >= 2 && !HasNumber(rows[0]) &&
         rows[0].cells.size() + 1 == rows[1].cells.size() && rows.size() > 2 &&
         (CountsRows(rows.subspan(1), 0) || CountsRows(rows.subspan(1), rows[0].cells.size()));
}

// Of the header or the first edge.
size_t FindTop(CellRows rows) {
  const size_t width = UsualWidth(rows);
  const auto is_named = [&](size_t i) {
    return i + 1 < rows.size() && rows[i + 1].cells.size() >= 2 &&
           rows[i].cells.size() >= rows[i + 1].cells.size() && FindNamedEnds(rows[i]);
  };
  size_t top = 0;
  while (rows[top].cells.size() != width && !is_named(top) && !LacksIndexName(rows.subspan(top))) {
    ++top;
  }
  // A title may happen to have as many words as the header.
  while (top + 2 < rows.size() && !HasNumber(rows[top + 1]) && !is_named(top) &&
         (width > 2 ? HasNumber(rows[top + 2]) : is_named(top + 1) && HasNumber(rows[top + 2]))) {
    ++top;
  }
  return top;
}

// As the row numbers of pandas are.
bool HasUnnamedColumn(CellRows rows) {
  if (rows.size() < 2) return false;
  const auto first_filled = [](const CellRow& row) {
    return std::ranges::find_if(row.cells, [](absl::string_view cell) { return !cell.empty(); }) -
           row.cells.begin();
  };
  return first_filled(rows[0]) > first_filled(rows[1]) && IsNumeric(rows[1][first_filled(rows[1])]);
}

// Whether the first row holds names. Among rows of text alone, that is for the labels
// of the whole file to confirm.
bool StartsWithHeader(CellRows rows) {
  if (rows.size() < 2) return false;
  const CellRow& top = rows[0];
  const CellRow& next = rows[1];
  if (!HasNumber(top)) return true;
  return next.cells.size() > 2 && IsNumeric(next.cells.back()) && !IsNumeric(top.cells.back());
}

void ChooseColumns(CellRows edges, EdgeLayout& layout) {
  const CellRow names = layout.has_header ? layout.top : CellRow();
  std::vector<size_t> left;
  for (size_t j = 0; j < layout.width; ++j) {
    const auto is_filled = [j](const CellRow& row) { return !row[j].empty(); };
    if (!names[j].empty() || std::ranges::any_of(edges, is_filled)) left.push_back(j);
  }
  if (const auto ends = FindNamedEnds(names)) {
    layout.named = true;
    std::tie(layout.tail, layout.head) = *ends;
    std::erase_if(left, [&](size_t j) { return j == layout.tail || j == layout.head; });
  }
  const size_t ends_left = layout.named ? 0 : 2;
  const auto rank = [&](size_t j) { return WeightRank(names[j]); };
  const auto heaviest = std::ranges::max_element(left, {}, rank);
  if (left.size() > ends_left && rank(*heaviest) > 0 &&
      std::ranges::count(left, rank(*heaviest), rank) == 1) {
    layout.weight = *heaviest;
    left.erase(heaviest);
  }
  const auto is_index = [&](size_t j) {
    if (layout.has_header) {
      return IsUnnamed(names[j]) ||
             (NamesAnIndex(names[j]) && (layout.named || CountsRows(edges, j)));
    }
    return j == left[0] && CountsRows(edges, j) &&
           (left.size() > 3 || !IsNumeric(edges[0][left.back()]));
  };
  for (size_t i = 0; i < left.size() && left.size() > ends_left;) {
    if (is_index(left[i])) {
      left.erase(left.begin() + i);
      if (!layout.has_header) break;
    } else {
      ++i;
    }
  }
  if (left.size() < ends_left) {
    layout.error = "an edge needs two columns for its ends";
    return;
  }
  if (!layout.named) {
    layout.tail = left[0];
    layout.head = left[1];
    left.erase(left.begin(), left.begin() + 2);
  }
  if (layout.named && !layout.weight) {
    std::erase_if(left, [&](size_t j) {
      const auto is_numeric = [j](const CellRow& row) { return IsNumeric(row[j]); };
      if (std::ranges::any_of(edges, is_numeric)) return false;
      layout.ignored = names[j];
      return true;
    });
  }
  if (!layout.weight && left.size() == 1) {
    layout.weight = left[0];
  } else if (!left.empty() && !(layout.named && layout.weight)) {
    layout.error = absl::StrCat("it is not clear which of the ", layout.width,
                                " columns hold the edges; name them source, target and weight");
  }
}

}  // namespace

EdgeLayout FindEdgeLayout(absl::string_view text) {
  EdgeLayout layout;
  layout.separator = FindSeparator(text);
  const std::vector<CellRow> sample = SampleRows(text, layout.separator);
  if (UsualWidth(sample) == 0) {
    layout.top.line = sample.empty() ? 1 : sample[0].line;
    layout.error = "expected edges such as 'source,target,weight', but no line has two columns";
    return layout;
  }
  const size_t top = FindTop(sample);
  if (top > 0) layout.title_line = sample[top - 1].line;
  const CellRows rows = CellRows(sample).subspan(top);
  layout.top = rows[0];
  if (std::vector<absl::string_view>& names = layout.top.cells; LacksIndexName(rows)) {
    names.insert(CountsRows(rows.subspan(1), 0) ? names.begin() : names.end(), "");
  }
  layout.certain = HasUnnamedColumn(rows) || LacksIndexName(rows);
  layout.has_header = layout.certain || StartsWithHeader(rows);
  layout.width = layout.top.cells.size();
  const CellRows edges = rows.subspan(layout.has_header ? 1 : 0);
  layout.regular = rows.size() >= 2 && std::ranges::all_of(edges, [&](const CellRow& row) {
                     return row.cells.size() == layout.width;
                   });
  ChooseColumns(edges, layout);
  if (layout.has_header && layout.top[0].empty() && layout.top[1] == edges[0][0] &&
      !edges[0][0].empty() && !IsNumeric(edges[0][0])) {
    layout.error =
        "this is an adjacency matrix; list one edge to a row, or pass --format=adjacency";
  }
  layout.certain |= (layout.weight && WeightRank(layout.top[*layout.weight]) > 0) ||
                    (layout.named && (layout.weight || layout.top[layout.tail].size() > 1));
  layout.starts_whole =
      edges[0].cells.size() > std::max({layout.tail, layout.head, layout.weight.value_or(0)});
  return layout;
}

}  // namespace cornercut::formats
