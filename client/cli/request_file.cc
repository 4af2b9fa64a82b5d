#include "client/cli/request_file.h"

#include <google/protobuf/util/json_util.h>

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/formats/input.h"
#include "client/formats/json_text.h"

namespace cornercut::cli {
namespace {

absl::StatusOr<v1::SeparateRequest> OnlySeparation(absl::StatusOr<AnyRequest> request,
                                                   const std::string& name) {
  if (!request.ok()) return request.status();
  if (auto* separation = std::get_if<v1::SeparateRequest>(&*request)) return std::move(*separation);
  return absl::InvalidArgumentError(
      name + ": not a SeparateRequest in JSON: it names a model, so it is a BoundRequest");
}

}  // namespace

absl::StatusOr<AnyRequest> ParseAnyRequest(std::string bytes, const std::string& name) {
  const absl::StatusOr<std::string> text = formats::DecodeText(std::move(bytes), name);
  if (!text.ok()) return text.status();
  const formats::JsonObject object = formats::CheckJson(*text);
  AnyRequest request;
  if (object.Find("model") != nullptr || object.Find("modelid") != nullptr) {
    request.emplace<v1::BoundRequest>();
  }
  google::protobuf::Message* message =
      std::visit([](google::protobuf::Message& each) { return &each; }, request);
  const std::string error =
      object.error.empty() ? formats::FillMessage(*text, *message) : object.error;
  if (!error.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, ": not a ", message->GetDescriptor()->name(), " in JSON: ", error));
  }
  return request;
}

absl::StatusOr<AnyRequest> ReadAnyRequest(const std::string& path) {
  absl::StatusOr<std::string> bytes = formats::ReadBytes(path);
  if (!bytes.ok()) return bytes.status();
  return ParseAnyRequest(*std::move(bytes), formats::InputName(path));
}

absl::StatusOr<v1::SeparateRequest> ParseRequest(std::string bytes, const std::string& name) {
  return OnlySeparation(ParseAnyRequest(std::move(bytes), name), name);
}

absl::StatusOr<v1::SeparateRequest> ReadRequest(const std::string& path) {
  return OnlySeparation(ReadAnyRequest(path), formats::InputName(path));
}

std::string ToJson(const google::protobuf::Message& message) {
  std::string json;
  // It fails only for well-known types, which the contract does not use.
  static_cast<void>(google::protobuf::util::MessageToJsonString(message, &json));
  return json + "\n";
}

}  // namespace cornercut::cli
