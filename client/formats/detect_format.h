// Tells a file's format from its content.

#ifndef CORNERCUT_CLIENT_FORMATS_DETECT_FORMAT_H_
#define CORNERCUT_CLIENT_FORMATS_DETECT_FORMAT_H_

#include <string>

#include "client/formats/source.h"

namespace cornercut::formats {

// One of FormatNames. Fails if the content fits none, or two that differ in meaning.
std::string FormatByContent(Source& source);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_DETECT_FORMAT_H_
