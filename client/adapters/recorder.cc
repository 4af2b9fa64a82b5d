#include "client/adapters/recorder.h"

#include <google/protobuf/util/json_util.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "absl/strings/str_format.h"

namespace cornercut::adapters {

absl::Status Recorder::Write(const v1::SeparateRequest& request) {
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(request, &json).ok()) {
    return absl::InternalError("a request has no JSON form");
  }
  json += '\n';
  std::error_code error;
  std::filesystem::create_directories(directory_, error);
  if (error) return absl::ErrnoToStatus(error.value(), directory_);

  std::string path;
  std::FILE* file = nullptr;
  do {
    path = absl::StrFormat("%s/%06d.request.json", directory_, next_number_++);
    file = std::fopen(path.c_str(), "wx");
  } while (file == nullptr && errno == EEXIST);
  if (file == nullptr) return absl::ErrnoToStatus(errno, path);
  const bool written = std::fwrite(json.data(), 1, json.size(), file) == json.size();
  if (std::fclose(file) == 0 && written) return absl::OkStatus();
  const int cause = errno;
  std::remove(path.c_str());
  return absl::ErrnoToStatus(cause, path);
}

}  // namespace cornercut::adapters
