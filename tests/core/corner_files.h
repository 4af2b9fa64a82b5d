// Reads a directory of NAME.request.json and NAME.expected.json files.

#ifndef CORNERCUT_TESTS_CORE_CORNER_FILES_H_
#define CORNERCUT_TESTS_CORE_CORNER_FILES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "cornercut/core.h"
#include "tests/core/owned_corner.h"

namespace cornercut::core {

struct CornerFile {
  // The largest difference from `expected`, over the largest expected coefficient.
  double Disagreement(const std::vector<double>& coefficients) const;

  std::string name;
  FunctionPtr function;
  OwnedCorner corner;
  std::vector<double> expected;
  // The disagreement that is allowed.
  double tolerance = 0;
};

// In the order of their names. Throws if a file is missing or malformed.
std::vector<CornerFile> ReadCornerFiles(const std::filesystem::path& directory);

}  // namespace cornercut::core

#endif  // CORNERCUT_TESTS_CORE_CORNER_FILES_H_
