// Reads a problem in any format of docs/formats.md.

#ifndef CORNERCUT_CLIENT_FORMATS_READ_PROBLEM_H_
#define CORNERCUT_CLIENT_FORMATS_READ_PROBLEM_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/formats/problem.h"
#include "client/formats/read_options.h"

namespace cornercut::formats {

// As ReadModel and ParseModel of named_model.h. A graph becomes its max-cut polynomial.
absl::StatusOr<Problem> ReadProblem(const std::string& path, const ReadOptions& options = {});
absl::StatusOr<Problem> ParseProblem(std::string_view bytes, const std::string& name,
                                     const ReadOptions& options = {});

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_READ_PROBLEM_H_
