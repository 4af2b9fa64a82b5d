// One parser for each format of docs/formats.md. A result means nothing unless
// the source is still ok.

#ifndef CORNERCUT_CLIENT_FORMATS_FORMATS_H_
#define CORNERCUT_CLIENT_FORMATS_FORMATS_H_

#include <string>

#include "absl/strings/string_view.h"
#include "client/formats/matrix_entries.h"
#include "client/formats/problem.h"
#include "client/formats/source.h"

namespace cornercut::formats {

Problem ParseGraph(Source& source);
Problem ParseQubo(Source& source);
Problem ParseBq(Source& source);
Problem ParseSpinGlass(Source& source);
Problem ParseBqp(Source& source);
Problem ParseMatrix(Source& source);
Problem ParseAdjacency(Source& source);
Problem ParseQaplib(Source& source);
Problem ParseDimod(Source& source);
Problem ParseDesign(Source& source);
Problem ParseCandidates(Source& source);
Problem ParseFacilityLocation(Source& source);
Problem ParseCoverage(Source& source);
Problem ParseWeightedCoverage(Source& source);
Problem ParseEntropy(Source& source);
Problem ParsePip(Source& source);
Problem ParseOpb(Source& source);
Problem ParseLp(Source& source);
Problem ParseMps(Source& source);
Problem ParseQplib(Source& source);
Problem ParseQbsolv(Source& source);
Problem ParseCoo(Source& source);
Problem ParseBinaryCoo(Source& source);
Problem ParseSpinCoo(Source& source);
Problem ParseDimacs(Source& source);
Problem ParseMatrixMarket(Source& source);
Problem ParseEdges(Source& source);
Problem ParseModelJson(Source& source);

// With both triangles of a symmetric matrix.
SparseMatrix ReadMatrixMarket(Source& source);

struct EdgeLayout;
// "matrix" or "adjacency" if the text is a square matrix, and otherwise empty. Fails if that
// is in doubt. `layout` is how it would be read as an edge list.
std::string DenseFormat(Source& source, const EdgeLayout& layout);
// "lp" or "pip" if a line starts with Minimize or Maximize, and otherwise empty.
std::string AlgebraicFormat(absl::string_view text);
// Whether it has the format's header, or a line that ends in a semicolon.
bool LooksLikeOpb(absl::string_view text);
// Whether a row follows a line ROWS.
bool LooksLikeMps(absl::string_view text);
// Whether it starts with a type such as QBL, a sense and counts.
bool LooksLikeQplib(absl::string_view text);
// Whether a comment at its top gives the vartype.
bool LooksLikeCoo(absl::string_view text);
// Whether it has the format's banner.
bool LooksLikeMatrixMarket(absl::string_view text);
// "dimod" or "model" if it starts as a JSON object does, and otherwise empty.
std::string JsonFormat(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_FORMATS_H_
