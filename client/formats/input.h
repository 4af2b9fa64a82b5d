// The one place where the bytes of a user's file become text.

#ifndef CORNERCUT_CLIENT_FORMATS_INPUT_H_
#define CORNERCUT_CLIENT_FORMATS_INPUT_H_

#include <string>

#include "absl/status/statusor.h"

namespace cornercut::formats {

// What messages call the file at `path`, where "-" is standard input.
std::string InputName(const std::string& path);

// The bytes of a file, a pipe or standard input, up to kMaxInputBytes.
absl::StatusOr<std::string> ReadBytes(const std::string& path);

// Undoes gzip and converts to UTF-8: from UTF-16 or UTF-32, or from Latin-1 if
// the bytes are not UTF-8. Lines then end in \n alone. Byte-order marks are
// gone, and typographic spaces, minus signs and inequalities are plain ones. NumPy's
// square array becomes a table.
absl::StatusOr<std::string> DecodeText(std::string bytes, const std::string& name);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_INPUT_H_
