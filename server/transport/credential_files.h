// Reads the certificates, keys and tokens that both ends of a connection use.

#ifndef CORNERCUT_SERVER_TRANSPORT_CREDENTIAL_FILES_H_
#define CORNERCUT_SERVER_TRANSPORT_CREDENTIAL_FILES_H_

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <string>
#include <system_error>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace cornercut::server {

// `what` names the file in errors.
inline absl::Status ReadCredentialFile(const char* what, const std::string& path,
                                       std::string& content) {
  constexpr size_t kMaxBytes = 4 << 20;
  content.resize(kMaxBytes);
  std::ifstream file(path, std::ios::binary);
  file.read(content.data(), kMaxBytes);
  if (!file.eof()) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot read the ", what, " file ", path, ": ",
                     file.good() ? "it is 4 MiB or more" : std::generic_category().message(errno)));
  }
  content.resize(file.gcount());
  content.shrink_to_fit();
  return absl::OkStatus();
}

// `label` ends the PEM header that the file must hold. An empty `path` reads nothing.
inline absl::Status ReadPemFile(const char* what, const char* label, const std::string& path,
                                std::string& content) {
  if (path.empty()) return absl::OkStatus();
  absl::Status status = ReadCredentialFile(what, path, content);
  if (!status.ok() || absl::StrContains(content, absl::StrCat(label, "-----"))) return status;
  return absl::InvalidArgumentError(
      absl::StrCat("the ", what, " file ", path, " holds no ", label, " in PEM format"));
}

// An empty `path` reads nothing.
inline absl::Status ReadTokenFile(const std::string& path, std::string& token) {
  constexpr size_t kMaxLength = 4096;  // gRPC allows 8 KiB for all the headers of a call.
  if (path.empty()) return absl::OkStatus();
  std::string content;
  if (absl::Status status = ReadCredentialFile("token", path, content); !status.ok()) return status;
  token = std::string(absl::StripAsciiWhitespace(absl::StripPrefix(content, "\xEF\xBB\xBF")));
  if (token.empty() || token.size() > kMaxLength ||
      !std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(absl::StrCat("the token file ", path,
                                                   " must hold one word of 1 to ", kMaxLength,
                                                   " printable ASCII characters"));
  }
  return absl::OkStatus();
}

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_CREDENTIAL_FILES_H_
