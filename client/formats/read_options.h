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
};

// The values of --format.
std::vector<std::string> FormatNames();

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_READ_OPTIONS_H_
