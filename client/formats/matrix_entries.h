// Entries "row column value", and the problems that they stand for.

#ifndef CORNERCUT_CLIENT_FORMATS_MATRIX_ENTRIES_H_
#define CORNERCUT_CLIENT_FORMATS_MATRIX_ENTRIES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "client/formats/limits.h"
#include "client/formats/problem.h"
#include "client/formats/source.h"

namespace cornercut::formats {

inline constexpr int64_t kMaxMatrixEntries = kMaxTermEntries / 2;

// Rows and columns count from 0.
struct MatrixEntry {
  int32_t row = 0;
  int32_t column = 0;
  double value = 0;
  int64_t line = 0;
};

inline bool IsLoop(const MatrixEntry& entry) {
  return entry.row == entry.column && entry.value != 0;
}

struct SparseMatrix {
  int64_t size = 0;
  int64_t header_line = 1;
  std::vector<MatrixEntry> entries;
  // Empty for x1 to xn.
  std::vector<std::string> names = {};
};

// For a format with no count line: fails at once if it has too many lines.
bool CheckLineCount(Source& source, const char* what);

// Whether there are entries off the diagonal, and each has an equal mirror image.
bool IsMirrored(const SparseMatrix& matrix);

// Keeps one of each edge of a graph that lists every edge in both directions.
void DropMirrorImages(SparseMatrix& graph);

// What the entry "i j v" adds to the objective. Repeated entries add up.
enum class Meaning : uint8_t {
  // v if the cut parts i and j, to be maximised. All other sums are minimised.
  kEdge,
  // v x_i x_j.
  kTerm,
  // The same, but twice if it is off the diagonal.
  kTriangle,
  // v s_i s_j, or on the diagonal v s_i, for the spins s = 2x - 1.
  kSpinTerm,
};

Problem MatrixProblem(Source& source, SparseMatrix matrix, Meaning meaning, double constant = 0);

// The maximum cut of an adjacency matrix, which is whole or one triangle.
Problem AdjacencyProblem(Source& source, SparseMatrix graph);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_MATRIX_ENTRIES_H_
