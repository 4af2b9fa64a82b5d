// Generators of facility location, coverage and entropy, for sites at random places in a square.

#ifndef CORNERCUT_CLIENT_CLI_GENERATE_TABLES_H_
#define CORNERCUT_CLIENT_CLI_GENERATE_TABLES_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace cornercut::cli {

struct TableFlags {
  int32_t choices = 30;
  // Absent means as many as the choices.
  std::optional<int32_t> rows = {};
  // "table", or "corner" or "bound" for a request.
  std::string as = "table";
  // For a request. Absent means a fifth of the choices.
  std::optional<int32_t> budget = {};
  uint64_t seed = 1;
};

// `format` is "facility-location", "coverage" or "entropy".
absl::StatusOr<std::string> GenerateTable(const std::string& format, const TableFlags& flags);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_GENERATE_TABLES_H_
