#include "client/formats/json_text.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/formats/limits.h"
#include "client/formats/lines.h"
#include "client/formats/source.h"

namespace cornercut::formats {
namespace {

constexpr size_t kMaxDepth = 16;
constexpr size_t kMaxFields = 64;

std::string PlainKey(absl::string_view name) {
  return absl::AsciiStrToLower(absl::StrReplaceAll(name.substr(0, 100), {{"_", ""}}));
}

std::string OneLine(absl::string_view cause) {
  std::string line(cause.substr(0, 300));
  std::ranges::replace_if(line, absl::ascii_iscntrl, ' ');
  return line;
}

// Counts entries against the limits, and finds the outermost fields. It looks at
// punctuation alone, so it refuses a huge file long before a parser would.
class JsonOutline {
 public:
  JsonOutline(absl::string_view text, JsonObject& object) : text_(text), object_(object) {}

  void Scan() {
    for (size_t i = 0; i < text_.size(); ++i) {
      const char c = text_[i];
      if (c == ',') {
        if (levels_.size() == 1) EndField(i);
        if (++entries_ >= kMaxJsonEntries) return Refuse("the file", kMaxJsonEntries, "entries");
        if (!levels_.empty() && ++levels_.back().commas >= levels_.back().limit) {
          return Refuse("the field " + Quote(levels_.back().key), levels_.back().limit, "entries");
        }
      } else if (c == '"') {
        i = SkipString(i);
      } else if (c == ':') {
        key_ = string_;
        if (levels_.size() == 1) value_start_ = i + 1;
      } else if (c == '{' || c == '[') {
        if (levels_.size() > kMaxDepth) return;
        if (++nests_ > kMaxJsonNests) return Refuse("the file", kMaxJsonNests, "objects and lists");
        if (levels_.size() == 1) outer_key_ = key_;
        levels_.push_back({key_, LimitOf(key_)});
      } else if ((c == '}' || c == ']') && !levels_.empty()) {
        if (levels_.size() == 1) EndField(i);
        levels_.pop_back();
        if (levels_.size() == 1) key_ = outer_key_;
      }
    }
  }

 private:
  struct Level {
    absl::string_view key;
    int64_t limit = 0;
    int64_t commas = 0;
  };

  // A list of starts has one more entry than there are terms.
  static int64_t LimitOf(absl::string_view key) {
    if (key == "tails" || key == "heads" || key == "weights" ||
        absl::StartsWith(key, "quadratic_")) {
      return kMaxTermEntries / 2;
    }
    return kMaxTermEntries + (absl::EndsWith(key, "tarts") ? 1 : 0);
  }

  // Returns the place of the closing quote.
  size_t SkipString(size_t opening) {
    size_t i = opening + 1;
    while (i < text_.size() && text_[i] != '"') i += text_[i] == '\\' ? 2 : 1;
    string_ = text_.substr(opening + 1, i - opening - 1);
    return i;
  }

  void EndField(size_t end) {
    if (value_start_ == 0 || object_.fields.size() > kMaxFields) return;
    object_.fields.push_back({PlainKey(key_), text_.substr(value_start_, end - value_start_)});
    value_start_ = 0;
  }

  void Refuse(const std::string& whole, int64_t limit, const char* parts) {
    object_.error = absl::StrCat(whole, " has more ", parts, " than the limit of ", limit);
    if (levels_.size() > 1) key_ = outer_key_;
    EndField(text_.size());
  }

  absl::string_view text_;
  JsonObject& object_;
  std::vector<Level> levels_;
  absl::string_view string_;
  absl::string_view key_;
  absl::string_view outer_key_;
  size_t value_start_ = 0;
  int64_t entries_ = 0;
  int64_t nests_ = 0;
};

// Protobuf's parser gives no line for a syntax error. It also joins repeated
// keys, flattens nested lists and drops nulls from lists, each of which would
// shift a request's parallel arrays unnoticed. This pass refuses them first.
class JsonChecker final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit JsonChecker(bool flat) : flat_(flat) {}

  const std::string& error() const { return error_; }

  bool null() override { return !InFlatList() || Refuse("holds a null"); }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }

  bool start_object(size_t /*size*/) override { return Open(false); }
  bool start_array(size_t /*size*/) override {
    return InFlatList() ? Refuse("holds a list, but must be flat") : Open(true);
  }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    levels_.pop_back();
    return true;
  }

  bool key(string_t& name) override {
    key_ = name;
    std::set<std::string>& fields = levels_.back().fields;
    if (fields.size() > kMaxFields) return Refuse("is one of more fields than any message has");
    return fields.insert(PlainKey(name)).second || Refuse("is given twice");
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const absl::string_view text = error.what();
    error_ = OneLine(text.substr(text.find("] ") + 2));
    return false;
  }

 private:
  struct Level {
    bool list = false;
    std::set<std::string> fields;
  };

  bool InFlatList() const { return flat_ && !levels_.empty() && levels_.back().list; }

  bool Open(bool list) {
    levels_.push_back({list, {}});
    return levels_.size() <= kMaxDepth || Refuse("is nested too deeply");
  }

  bool Refuse(const char* cause) {
    error_ = absl::StrCat("the field ", Quote(key_), " ", cause);
    return false;
  }

  bool flat_;
  std::vector<Level> levels_;
  std::string key_;
  std::string error_;
};

}  // namespace

const JsonField* JsonObject::Find(absl::string_view key) const {
  const auto field = std::ranges::find(fields, key, &JsonField::key);
  return field == fields.end() ? nullptr : &*field;
}

JsonObject CheckJson(absl::string_view text, bool for_a_message) {
  JsonObject object;
  JsonOutline(text, object).Scan();
  if (!object.error.empty()) return object;
  JsonChecker checker(for_a_message);
  if (!nlohmann::json::sax_parse(text.begin(), text.end(), &checker)) {
    object.error = checker.error();
  } else if (SkipBlank(text); text[0] != '{') {
    object.error = "it must be one object";
  }
  return object;
}

std::string FillMessage(absl::string_view text, google::protobuf::Message& message) {
  google::protobuf::util::JsonParseOptions options;
  options.case_insensitive_enum_parsing = true;
  const auto status =
      google::protobuf::util::JsonStringToMessage({text.data(), text.size()}, &message, options);
  return status.ok() ? "" : OneLine(status.message().ToString());
}

std::optional<std::vector<std::string>> ParseJsonStrings(absl::string_view text) {
  const auto list = nlohmann::json::parse(text.begin(), text.end(), nullptr, false);
  if (!list.is_array()) return std::nullopt;
  std::vector<std::string> strings;
  for (const nlohmann::json& entry : list) {
    if (!entry.is_string()) return std::nullopt;
    strings.push_back(entry.get<std::string>());
  }
  return strings;
}

std::string JsonString(const std::string& text) {
  if (std::ranges::all_of(text, absl::ascii_isalnum)) return absl::StrCat("\"", text, "\"");
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string JsonStrings(std::span<const std::string> texts) {
  const auto write = [](std::string* out, const std::string& each) { *out += JsonString(each); };
  return absl::StrCat("[", absl::StrJoin(texts, ",", write), "]");
}

}  // namespace cornercut::formats
