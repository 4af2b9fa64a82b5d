#include "client/cli/start_file.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/solution_file.h"
#include "client/formats/input.h"
#include "client/formats/source.h"

namespace cornercut::cli {
namespace {

class StartReader {
 public:
  StartReader(formats::Source& source, std::span<const std::string> names)
      : source_(source), values_(names.size()), given_(names.size()) {
    for (size_t j = 0; j < names.size(); ++j) places_.emplace(names[j], j);
    for (size_t j = 0; j < names.size(); ++j) places_.emplace(AsOneWord(names[j]), j);
  }

  std::vector<double> Read(const std::string& bytes) && {
    const absl::string_view text = absl::StripLeadingAsciiWhitespace(source_.text());
    if (absl::StartsWith(text, "{")) {
      // Decoding would change the spaces and signs in a name.
      ReadJson(nlohmann::json::accept(bytes) ? absl::string_view(bytes) : text);
    } else if (absl::StartsWith(text, "<")) {
      ReadXml();
    } else {
      ReadLines();
    }
    if (std::ranges::count(given_, true) == 0 && !has_objective_)
      source_.FailAnywhere("expected the values of a solution, but found none");
    return std::move(values_);
  }

 private:
  // A file of one line has none to name.
  template <typename... Parts>
  void Fail(int64_t line, const Parts&... cause) {
    line > 0 ? source_.Fail(line, cause...) : source_.FailAnywhere(cause...);
  }

  void Set(int64_t line, absl::string_view name, double value) {
    const auto place = places_.find(name);
    if (place == places_.end())
      return Fail(line, "the problem has no variable ", formats::Quote(name));
    if (given_[place->second]) return Fail(line, formats::Quote(name), " has a second value");
    given_[place->second] = true;
    values_[place->second] = value;
  }

  void ReadJson(absl::string_view text) try {
    const nlohmann::json json = nlohmann::json::parse(text.begin(), text.end());
    const auto names = json.at("variables").get<std::vector<std::string>>();
    const auto values = json.at("solution").get<std::vector<double>>();
    if (names.size() != values.size()) return Fail(0, "variables and solution differ in length");
    for (size_t j = 0; j < names.size(); ++j) Set(0, names[j], values[j]);
    has_objective_ = true;
  } catch (const nlohmann::json::exception&) {
    Fail(0, "expected JSON with the lists variables and solution");
  }

  static std::optional<absl::string_view> Attribute(absl::string_view tag, const char* opening) {
    const size_t at = tag.find(opening);
    if (at == absl::string_view::npos) return std::nullopt;
    tag.remove_prefix(at + std::string_view(opening).size());
    return tag.substr(0, tag.find('"'));
  }

  void ReadXml() {
    int64_t line = 1;
    bool closed = false;
    for (const absl::string_view tag : absl::StrSplit(source_.text(), '<')) {
      // A file of several solutions has the best first.
      if ((closed = absl::StartsWith(tag, "/variables"))) break;
      if (absl::StartsWith(tag, "variable ")) {
        const auto name = Attribute(tag, " name=\"");
        const auto value = Attribute(tag, " value=\"");
        if (!name || !value) return Fail(line, "a variable needs a name and a value");
        Set(line,
            absl::StrReplaceAll(
                *name,
                {{"&amp;", "&"}, {"&lt;", "<"}, {"&gt;", ">"}, {"&quot;", "\""}, {"&apos;", "'"}}),
            source_.Number(line, *value));
      }
      line += std::ranges::count(tag, '\n');
    }
    if (!closed) Fail(0, "the list of variables is missing, or does not end");
  }

  void ReadLines() {
    int64_t line = 0;
    for (absl::string_view text : absl::StrSplit(source_.text(), '\n')) {
      ++line;
      text = absl::StripAsciiWhitespace(text);
      const std::vector<absl::string_view> words =
          absl::StrSplit(text, absl::ByAnyChar(" \t"), absl::SkipEmpty());
      if (words.empty() || (text[0] == '#' && !places_.contains(words[0]))) continue;
      if (words[0] == "=obj=" || absl::StartsWith(text, "objective value:") ||
          absl::StartsWith(text, "solution status:")) {
        has_objective_ = true;
      } else if (words.size() == 2 || (words.size() > 2 && absl::StartsWith(words[2], "(obj:"))) {
        Set(line, words[0], source_.Number(line, words[1]));
      } else {
        Fail(line, "expected a name and a value, but found ", formats::Quote(text));
      }
    }
  }

  formats::Source& source_;
  absl::flat_hash_map<std::string, size_t> places_;
  std::vector<double> values_;
  std::vector<bool> given_;
  // Then a file with no values is the solution of all zeros.
  bool has_objective_ = false;
};

}  // namespace

absl::StatusOr<std::vector<double>> ReadStart(const std::string& path,
                                              std::span<const std::string> names) {
  const absl::StatusOr<std::string> bytes = formats::ReadBytes(path);
  if (!bytes.ok()) return bytes.status();
  const absl::StatusOr<std::string> text = formats::DecodeText(*bytes, formats::InputName(path));
  if (!text.ok()) return text.status();
  formats::Source source(*text, formats::InputName(path));
  std::vector<double> values = StartReader(source, names).Read(*bytes);
  if (!source.ok()) return source.status();
  return values;
}

}  // namespace cornercut::cli
