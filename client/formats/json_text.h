// JSON: its check, its way into a message of the contract, and its strings.

#ifndef CORNERCUT_CLIENT_FORMATS_JSON_TEXT_H_
#define CORNERCUT_CLIENT_FORMATS_JSON_TEXT_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace cornercut::formats {

struct JsonField {
  // In lower case and with no underscores, since ray_starts is also spelled rayStarts.
  std::string key;
  absl::string_view value;
};

struct JsonObject {
  // Why the text is refused. Empty if it is not.
  std::string error;
  // After an error, those that were met before it.
  std::vector<JsonField> fields;

  // Null if there is none.
  const JsonField* Find(absl::string_view key) const;
};

// The text must be one object within the limits, with no repeated field. If it is for a
// message of the contract, no list may hold a list or a null. The result points into it.
JsonObject CheckJson(absl::string_view text, bool for_a_message = true);

// For text that passed the check. Returns why it is refused, or nothing.
std::string FillMessage(absl::string_view text, google::protobuf::Message& message);

// A list of strings. Nothing if the text is anything else.
std::optional<std::vector<std::string>> ParseJsonStrings(absl::string_view text);

// In quotes. Bytes that are not UTF-8 are replaced.
std::string JsonString(const std::string& text);
// A list of them.
std::string JsonStrings(std::span<const std::string> texts);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_JSON_TEXT_H_
