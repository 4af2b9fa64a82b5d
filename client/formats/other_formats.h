// Formats that are not read, but that a user of this field may hold.

#ifndef CORNERCUT_CLIENT_FORMATS_OTHER_FORMATS_H_
#define CORNERCUT_CLIENT_FORMATS_OTHER_FORMATS_H_

#include "absl/strings/string_view.h"
#include "client/formats/source.h"

namespace cornercut::formats {

// Fails if the extension or the first lines show one, and says what to do instead.
void RefuseOtherFormats(Source& source, absl::string_view extension);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_OTHER_FORMATS_H_
