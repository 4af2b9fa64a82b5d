// What a user can say about a problem file that the file may not say itself.

#ifndef CORNERCUT_CLIENT_FORMATS_READ_OPTIONS_H_
#define CORNERCUT_CLIENT_FORMATS_READ_OPTIONS_H_

#include <optional>
#include <string>
#include <vector>

namespace cornercut::formats {

enum class Sense { kMinimize, kMaximize };

struct ReadOptions {
  // One of FormatNames. Empty means by the extension, or else by the content.
  std::string format = {};
  // For a file that states none. One that states the other sense is refused.
  std::optional<Sense> sense = {};
  // Which problem of a file that holds several, from 1. With 0 such a file is refused.
  int instance = 0;
  // For a function that is no polynomial: how many to choose in all, how often each of a design's
  // points may be chosen, and the names of those that are chosen already, once for each time.
  std::optional<int> budget = {};
  int replicates = 1;
  std::vector<std::string> fixed = {};
};

// The values of --format.
std::vector<std::string> FormatNames();

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_READ_OPTIONS_H_
