// Writes requests to numbered files, as proto3 JSON that `cornercut separate` and
// `cornercut loadtest` replay.

#ifndef CORNERCUT_CLIENT_ADAPTERS_RECORDER_H_
#define CORNERCUT_CLIENT_ADAPTERS_RECORDER_H_

#include <cstdint>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "cornercut/v1/separate.pb.h"

namespace cornercut::adapters {

class Recorder {
 public:
  explicit Recorder(std::string directory) : directory_(std::move(directory)) {}

  // Makes the directory if need be. Never replaces a file, and leaves no partial one.
  absl::Status Write(const v1::SeparateRequest& request);

 private:
  std::string directory_;
  int64_t next_number_ = 1;
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_RECORDER_H_
