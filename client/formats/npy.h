// NumPy's .npy files.

#ifndef CORNERCUT_CLIENT_FORMATS_NPY_H_
#define CORNERCUT_CLIENT_FORMATS_NPY_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace cornercut::formats {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

// A square array as text that loses no digit: its size, and then a line for each row. One
// in Fortran's order is transposed, which changes neither x'Qx nor a cut.
absl::StatusOr<std::string> NpyAsText(std::string_view bytes);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_NPY_H_
