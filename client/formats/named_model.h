// Reads a problem file, in any format of docs/formats.md, as the contract's Model.

#ifndef CORNERCUT_CLIENT_FORMATS_NAMED_MODEL_H_
#define CORNERCUT_CLIENT_FORMATS_NAMED_MODEL_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/formats/read_options.h"
#include "cornercut/v1/model.pb.h"

namespace cornercut::formats {

struct NamedModel {
  // Valid, in the file's own sense and scale, and with no `products`. In each sum like terms are
  // merged and none is zero, and only the objective has a constant. A missing bound or side is
  // infinite. A function that is no polynomial is its only entry in `constraints`: f(x) >= t, where
  // t is the last column, is free, is in no row, and is maximised. The other columns are integer.
  v1::Model model;
  // One for each column.
  std::vector<std::string> names;
  // Where the file first names each column. 0 if it does not.
  std::vector<int64_t> lines;
  // So many leading columns are the file's variables. Results leave out the rest, which the
  // reader added: a function's t, a design's replicates, or 1 - x for OPB's ~x, with a row that
  // says so.
  int32_t own_columns = 0;
  // The file's variables are the spins 2x - 1 of the columns.
  bool spin = false;
  // As --format names it.
  std::string format;
  // Where the file could have meant something else. Each names the file.
  std::vector<std::string> warnings;

  std::span<const std::string> own_names() const { return std::span(names).first(own_columns); }
};

// "-" is standard input. Every failure is InvalidArgument, and names the file, the line and
// the cause.
absl::StatusOr<NamedModel> ReadModel(const std::string& path, const ReadOptions& options = {});

// The same for a file's bytes. `name` gives the extension and appears in errors.
absl::StatusOr<NamedModel> ParseModel(std::string_view bytes, const std::string& name,
                                      const ReadOptions& options = {});

struct Problem;
NamedModel ToNamedModel(Problem problem);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_NAMED_MODEL_H_
