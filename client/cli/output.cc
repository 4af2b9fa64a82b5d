#include "client/cli/output.h"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "absl/strings/str_cat.h"

namespace cornercut::cli {

absl::Status WriteOutput(const std::string& path, const std::string& text) {
  std::FILE* file = path == "-" ? stdout : std::fopen(path.c_str(), "wb");
  if (file != nullptr) {
    const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
    if ((file == stdout ? std::fflush(file) : std::fclose(file)) == 0 && written) {
      return absl::OkStatus();
    }
  }
  return absl::UnknownError(absl::StrCat("cannot write ", path == "-" ? "standard output" : path,
                                         ": ", std::strerror(errno)));
}

}  // namespace cornercut::cli
