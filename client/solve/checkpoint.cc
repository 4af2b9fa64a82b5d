#include "client/solve/checkpoint.h"

#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/formats/input.h"

namespace cornercut::solve {
namespace {

constexpr char kCheckpointTitle[] = "cornercut checkpoint ";
constexpr int kCheckpointVersion = 1;

std::string Checksum(absl::string_view body) {
  return absl::StrFormat("%08x",
                         crc32_z(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

absl::StatusOr<Checkpoint> ParseCheckpoint(absl::string_view text) try {
  if (!absl::ConsumePrefix(&text, kCheckpointTitle))
    return absl::OutOfRangeError("is no checkpoint, and is left as it is");
  const std::pair<absl::string_view, absl::string_view> lines =
      absl::StrSplit(text, absl::MaxSplits('\n', 1));
  const std::pair<absl::string_view, absl::string_view> head =
      absl::StrSplit(absl::StripAsciiWhitespace(lines.first), absl::MaxSplits(' ', 1));
  int version = 0;
  if (absl::SimpleAtoi(head.first, &version) && version > kCheckpointVersion) {
    return absl::OutOfRangeError(
        absl::StrFormat("is a checkpoint of version %d, but this release reads up to %d", version,
                        kCheckpointVersion));
  }
  const absl::string_view body = absl::StripAsciiWhitespace(lines.second);
  if (version < 1 || head.second != Checksum(body))
    return absl::OutOfRangeError("is damaged: its checksum differs");
  const nlohmann::json json = nlohmann::json::parse(body.begin(), body.end());
  Checkpoint read;
  json.at("model").get_to(read.model);
  json.at("name").get_to(read.name);
  json.at("solution").get_to(read.solution);
  if (!json.at("bound").is_null()) read.bound = json.at("bound").get<double>();
  json.at("method").get_to(read.method);
  json.at("gap").get_to(read.gap);
  json.at("absolute_gap").get_to(read.absolute_gap);
  if (!absl::Base64Unescape(json.at("state").get<std::string>(), &read.state)) read.state.clear();
  return read;
} catch (const nlohmann::json::exception&) {
  return absl::OutOfRangeError("is damaged: a field is missing or malformed");
}

bool WriteDurably(const std::string& path, const std::string& text) {
  std::FILE* const file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) return false;
  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size() &&
                       std::fflush(file) == 0 && fsync(fileno(file)) == 0;
  return std::fclose(file) == 0 && written;
}

}  // namespace

absl::StatusOr<std::optional<Checkpoint>> ReadCheckpoint(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return std::nullopt;
  if (!std::filesystem::is_regular_file(path, ignored))
    return absl::OutOfRangeError(path + " is no checkpoint, nor a regular file");
  const absl::StatusOr<std::string> text = formats::ReadBytes(path);
  if (!text.ok()) return absl::OutOfRangeError(text.status().message());
  if (text->empty()) return std::nullopt;
  absl::StatusOr<Checkpoint> read = ParseCheckpoint(*text);
  if (read.ok()) return *std::move(read);
  return absl::OutOfRangeError(absl::StrFormat("%s %s", path, read.status().message()));
}

absl::Status WriteCheckpoint(const std::string& path, const Checkpoint& checkpoint) {
  using Json = nlohmann::ordered_json;
  const Json json = {{"model", checkpoint.model},
                     {"name", checkpoint.name},
                     {"bound", checkpoint.bound ? Json(*checkpoint.bound) : Json()},
                     {"method", checkpoint.method},
                     {"solution", checkpoint.solution},
                     {"gap", checkpoint.gap},
                     {"absolute_gap", checkpoint.absolute_gap},
                     {"state", absl::Base64Escape(checkpoint.state)}};
  const std::string body = json.dump(-1, ' ', false, Json::error_handler_t::replace);
  const std::string text =
      absl::StrFormat("%s%d %s\n%s\n", kCheckpointTitle, kCheckpointVersion, Checksum(body), body);
  // Two solves of one file may both write. If it is a link, that stays one.
  std::error_code error;
  std::string target = std::filesystem::weakly_canonical(path, error);
  if (error) target = path;
  const std::string draft = absl::StrFormat("%s.%d.part", target, getpid());
  if (WriteDurably(draft, text) && std::rename(draft.c_str(), target.c_str()) == 0)
    return absl::OkStatus();
  const std::string cause = std::strerror(errno);
  std::remove(draft.c_str());
  return absl::UnknownError(absl::StrFormat("cannot write the checkpoint %s: %s", path, cause));
}

}  // namespace cornercut::solve
