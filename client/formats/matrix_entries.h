// Entries "row column value", and the problems that they stand for.

#ifndef CORNERCUT_CLIENT_FORMATS_MATRIX_ENTRIES_H_
#define CORNERCUT_CLIENT_FORMATS_MATRIX_ENTRIES_H_

#include <cstdint>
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

struct SparseMatrix {
  int64_t size = 0;
  int64_t header_line = 1;
  std::vector<MatrixEntry> entries;
};

// For a format with no count line: fails at once if it has too many lines.
bool CheckLineCount(Source& source, const char* what);

// Whether there are entries off the diagonal, and each has an equal mirror image.
bool IsMirrored(const SparseMatrix& matrix);

// Keeps one of each edge of a graph that lists every edge in both directions, and says so.
void DropMirrorImages(Source& source, SparseMatrix& graph);

TermSum MergeEntries(Source& source, const SparseMatrix& matrix, std::vector<Term> terms);

// Fails if twice a whole number is not exact.
double Twice(Source& source, const MatrixEntry& entry);

// In the variables x1 to xn. Repeated edges add up, and loops count nothing.
Problem MaxCutProblem(Source& source, const SparseMatrix& graph);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_MATRIX_ENTRIES_H_
