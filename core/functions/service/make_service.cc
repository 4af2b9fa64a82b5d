// Checks the tables of facility location and coverage, and makes their functions.

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/validate.h"
#include "core/functions/service/service.h"

namespace cornercut::core {
namespace {

struct WrittenTable {
  size_t Start(size_t row) const { return starts.empty() ? row * width : starts[row]; }
  size_t rows() const { return starts.empty() ? values.size() / width : starts.size() - 1; }
  int32_t Variable(size_t k) const {
    return starts.empty() ? static_cast<int32_t>(k % width) : variables[k];
  }

  size_t width;
  std::span<const double> values;
  std::span<const int32_t> starts;
  std::span<const int32_t> variables;
};

absl::Status ValidateLayout(const std::string& kind, const std::string& values,
                            const WrittenTable& table) {
  if (table.starts.empty() && table.variables.empty()) {
    if (table.values.size() % table.width == 0) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat(values, " has ", table.values.size(), " entries: with no row_starts it must ",
                     "have a multiple of num_variables, ", table.width));
  }
  const std::string variables = kind + ".variables";
  CORNERCUT_RETURN_IF_ERROR(ValidateLength(variables, table.variables.size(), table.values.size(),
                                           "one per entry of " + values));
  CORNERCUT_RETURN_IF_ERROR(
      ValidateStarts(kind + ".row_starts", table.starts, values, table.values.size()));
  CORNERCUT_RETURN_IF_ERROR(
      ValidateIndices(variables, table.variables, static_cast<int64_t>(table.width)));
  std::vector<size_t> last_rows(table.width, SIZE_MAX);
  for (size_t i = 0; i < table.rows(); ++i) {
    for (size_t k = table.Start(i); k < table.Start(i + 1); ++k) {
      if (std::exchange(last_rows[table.variables[k]], i) != i) continue;
      return absl::InvalidArgumentError(absl::StrCat(variables, "[", k, "] is ", table.variables[k],
                                                     ": must not repeat within row ", i));
    }
  }
  return absl::OkStatus();
}

// With `chances`, no weights means 1 each.
FunctionPtr FromWritten(const WrittenTable& written, bool chances,
                        std::span<const double> weights) {
  ServiceTable table;
  std::vector<ServiceEntry> row;
  for (size_t i = 0; i < written.rows(); ++i) {
    if (!weights.empty() && weights[i] == 0) continue;
    row.clear();
    for (size_t k = written.Start(i); k < written.Start(i + 1); ++k)
      row.push_back({.index = written.Variable(k), .value = written.values[k]});
    table.AddRow(row, !chances ? 0 : weights.empty() ? 1 : weights[i]);
  }
  table.Finish(written.width);
  return MakeServiceFunction(std::move(table));
}

constexpr char kNotNegativeRule[] = "be finite, at most 1e100 and not negative";

}  // namespace

absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const FacilityLocation& table) {
  CORNERCUT_RETURN_IF_ERROR(ValidateNumVariables(num_variables));
  const WrittenTable written = {static_cast<size_t>(num_variables), table.values, table.row_starts,
                                table.variables};
  const std::string field = "facility_location.values";
  CORNERCUT_RETURN_IF_ERROR(ValidateLayout("facility_location", field, written));
  CORNERCUT_RETURN_IF_ERROR(ValidateUpTo(field, table.values, kMaxMagnitude, kNotNegativeRule));
  return FromWritten(written, /*chances=*/false, {});
}

absl::StatusOr<FunctionPtr> MakeFunction(int32_t num_variables, const Coverage& table) {
  CORNERCUT_RETURN_IF_ERROR(ValidateNumVariables(num_variables));
  const WrittenTable written = {static_cast<size_t>(num_variables), table.chances, table.row_starts,
                                table.variables};
  CORNERCUT_RETURN_IF_ERROR(ValidateLayout("coverage", "coverage.chances", written));
  CORNERCUT_RETURN_IF_ERROR(ValidateUpTo("coverage.chances", table.chances, 1, "be from 0 to 1"));
  if (!table.weights.empty()) {
    CORNERCUT_RETURN_IF_ERROR(
        ValidateLength("coverage.weights", table.weights.size(), written.rows(), "one per row"));
  }
  CORNERCUT_RETURN_IF_ERROR(
      ValidateUpTo("coverage.weights", table.weights, kMaxMagnitude, kNotNegativeRule));
  return FromWritten(written, /*chances=*/true, table.weights);
}

}  // namespace cornercut::core
