#include "client/cli/read_command.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/cli/exit_code.h"
#include "client/cli/output.h"
#include "client/cli/request_file.h"
#include "client/formats/json_text.h"
#include "client/formats/named_model.h"

namespace cornercut::cli {

absl::Status RunRead(const std::string& path, const formats::ReadOptions& options) {
  using formats::JsonString, formats::JsonStrings;
  const absl::StatusOr<formats::NamedModel> named = formats::ReadModel(path, options);
  if (!named.ok()) return BadInput(named.status());
  return WriteOutput(
      "-", absl::StrCat("{\"format\":", JsonString(named->format), ",\"names\":",
                        JsonStrings(named->own_names()), named->spin ? ",\"spin\":true" : "",
                        ",\"warnings\":", JsonStrings(named->warnings),
                        ",\"model\":", absl::StripSuffix(ToJson(named->model), "\n"), "}\n"));
}

}  // namespace cornercut::cli
