#include "client/formats/column_names.h"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace cornercut::formats {
namespace {

std::string Letters(absl::string_view name) {
  constexpr size_t kLongest = 40;
  std::string letters;
  for (const char c : name.substr(0, kLongest)) {
    if (absl::ascii_isalnum(c) || !absl::ascii_isascii(c)) letters += absl::ascii_tolower(c);
  }
  return letters;
}

bool IsOneOf(absl::string_view word, std::initializer_list<absl::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

}  // namespace

bool NameEnds(absl::string_view first, absl::string_view second) {
  static constexpr std::pair<absl::string_view, absl::string_view> kEnds[] = {
      {"source", "target"}, {"source", "destination"},
      {"source", "dest"},   {"src", "dst"},
      {"src", "dest"},      {"from", "to"},
      {"u", "v"},           {"i", "j"},
      {"tail", "head"},     {"head", "tail"},
      {"start", "end"},     {"row", "col"},
      {"row", "column"},    {"origin", "destination"},
  };
  const std::string a = Letters(first);
  const std::string b = Letters(second);
  if (a.empty() || b.empty() || absl::ascii_isdigit(a[0])) return false;
  if (a.ends_with('1') && b.ends_with('2')) {
    return a.size() > 1 && a.substr(0, a.size() - 1) == b.substr(0, b.size() - 1);
  }
  // The names may share a noun, as from_node and to_node do.
  return std::ranges::any_of(kEnds, [&](const auto& ends) {
    for (const auto consume : {absl::ConsumePrefix, absl::ConsumeSuffix}) {
      absl::string_view noun = a;
      absl::string_view other_noun = b;
      if (consume(&noun, ends.first) && consume(&other_noun, ends.second) && noun == other_noun &&
          IsOneOf(noun, {"", "id", "node", "nodeid", "vertex", "name", "label"})) {
        return true;
      }
    }
    return false;
  });
}

int WeightRank(absl::string_view name) {
  const std::string word = Letters(name);
  if (IsOneOf(word, {"weight", "weights", "edgeweight"})) return 2;
  return IsOneOf(word, {"w", "wt", "cost", "value", "val", "data", "capacity"}) ? 1 : 0;
}

bool IsUnnamed(absl::string_view name) {
  return name.empty() || absl::StartsWith(name, "Unnamed: ");
}

bool NamesAnIndex(absl::string_view name) {
  return IsUnnamed(name) ||
         IsOneOf(Letters(name), {"", "index", "idx", "id", "no", "nr", "key", "edge", "edgeid"});
}

}  // namespace cornercut::formats
