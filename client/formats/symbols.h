// Tells typed mathematical symbols from the letters that a name may hold.

#ifndef CORNERCUT_CLIENT_FORMATS_SYMBOLS_H_
#define CORNERCUT_CLIENT_FORMATS_SYMBOLS_H_

#include <cstddef>

#include "absl/strings/string_view.h"

namespace cornercut::formats {

// The bytes of the character that starts `text`, if it is a symbol beyond ASCII,
// such as a superscript, a dash or a multiplication sign. Otherwise 0.
size_t SymbolLength(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_SYMBOLS_H_
