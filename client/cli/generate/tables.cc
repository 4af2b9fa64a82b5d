#include "client/cli/generate/tables.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/generate/random.h"
#include "client/cli/request_file.h"
#include "client/formats/limits.h"
#include "client/formats/named_model.h"

namespace cornercut::cli {
namespace {

double Fraction(Random& random) { return static_cast<double>(random.Below(10'001)) / 10'000; }

std::vector<std::pair<double, double>> Places(int32_t count, Random& random) {
  std::vector<std::pair<double, double>> places(count);
  for (auto& place : places) place = {Fraction(random), Fraction(random)};
  return places;
}

// Each entry falls with the distance. A covariance has noise on its diagonal.
std::string TableText(const std::string& format, int32_t rows, int32_t choices, Random& random) {
  const auto sites = Places(choices, random);
  const auto others = format == "entropy" ? sites : Places(rows, random);
  std::string text;
  for (int32_t j = 0; j < choices; ++j)
    absl::StrAppend(&text, "s", j + 1, j + 1 < choices ? "," : "\n");
  for (int32_t i = 0; i < rows; ++i) {
    for (int32_t j = 0; j < choices; ++j) {
      const double across = others[i].first - sites[j].first;
      const double along = others[i].second - sites[j].second;
      const double square = across * across + along * along;
      const double value = format == "coverage"  ? std::max(0.9 - 15 * square, 0.0)
                           : format == "entropy" ? 1 / (1 + 40 * square) + (i == j ? 0.1 : 0)
                                                 : 1 / (1 + 10 * square);
      absl::StrAppendFormat(&text, "%.5g%c", value, j + 1 < choices ? ',' : '\n');
    }
  }
  return text;
}

// An apex with about `budget` chosen and t at `height`. Each ray trades one choice for two others,
// and the last lowers only t.
v1::Corner RandomCorner(int32_t choices, int32_t budget, double height, Random& random) {
  v1::Corner corner;
  for (int32_t j = 0; j < choices; ++j)
    corner.add_apex(std::min(2 * Fraction(random) * budget / choices, 1.0));
  corner.add_apex(height);
  corner.add_ray_starts(0);
  for (int32_t j = 0; j <= choices; ++j) {
    for (int k = 0; k < 3 && j < choices; ++k) {
      corner.add_ray_indices(k == 0 ? j : static_cast<int32_t>(random.Below(choices)));
      corner.add_ray_values(k == 0 ? 1 : -0.5);
    }
    corner.add_ray_indices(choices);
    corner.add_ray_values(j < choices ? -Fraction(random) : -1);
    corner.add_ray_starts(corner.ray_indices_size());
  }
  return corner;
}

}  // namespace

absl::StatusOr<std::string> GenerateTable(const std::string& format, const TableFlags& flags) {
  const int32_t rows = flags.rows.value_or(flags.choices);
  if (int64_t{rows} * flags.choices > formats::kMaxTermEntries / 2) {
    return absl::InvalidArgumentError(
        absl::StrCat("--rows times --choices must be at most ", formats::kMaxTermEntries / 2));
  }
  if (flags.as == "table" && flags.budget.has_value())
    return absl::InvalidArgumentError("a table holds no budget; give --budget to solve");
  Random random(flags.seed);
  std::string text = TableText(format, rows, flags.choices, random);
  if (flags.as == "table") return text;
  const int32_t budget = flags.budget.value_or((flags.choices + 4) / 5);
  absl::StatusOr<formats::NamedModel> named =
      formats::ParseModel(text, "--budget", {.format = format, .budget = budget});
  if (!named.ok()) return named.status();
  if (flags.as == "bound") {
    v1::BoundRequest request;
    *request.mutable_model() = std::move(named->model);
    return ToJson(request);
  }
  v1::SeparateRequest request;
  *request.mutable_function() = named->model.constraints(0).function();
  // No row gives more than 1, and no variance is above 1.1.
  const double height = format == "entropy" ? 0.2 * budget + 1 : rows;
  *request.mutable_corner() = RandomCorner(flags.choices, budget, height, random);
  return ToJson(request);
}

}  // namespace cornercut::cli
