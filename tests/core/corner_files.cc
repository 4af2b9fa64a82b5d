#include "tests/core/corner_files.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <nlohmann/json.hpp>
#include <stdexcept>

namespace cornercut::core {
namespace {

using nlohmann::json;

std::vector<int32_t> IntegerField(const json& message, const char* field) {
  return message.value(field, std::vector<int32_t>());
}

std::vector<double> RealField(const json& message, const char* field) {
  return message.value(field, std::vector<double>());
}

absl::StatusOr<FunctionPtr> FunctionFromJson(const json& function) {
  const int32_t size = function.at("numVariables");
  if (const auto graph = function.find("maxCut"); graph != function.end()) {
    return MakeFunction(size, MaxCut{IntegerField(*graph, "tails"), IntegerField(*graph, "heads"),
                                     RealField(*graph, "weights")});
  }
  if (const auto terms = function.find("multilinear"); terms != function.end()) {
    return MakeFunction(
        size, Multilinear{RealField(*terms, "coefficients"), IntegerField(*terms, "termStarts"),
                          IntegerField(*terms, "variables")});
  }
  const json& design = function.at("dOptimal");
  return MakeFunction(size,
                      DOptimal{design.at("dimension"), design.at("regularization"),
                               RealField(design, "columns"), IntegerField(design, "columnCounts")});
}

}  // namespace

double CornerFile::Disagreement(const std::vector<double>& coefficients) const {
  if (coefficients.size() != expected.size()) return std::numeric_limits<double>::infinity();
  double difference = 0;
  for (size_t j = 0; j < expected.size(); ++j) {
    if (!std::isfinite(coefficients[j])) return std::numeric_limits<double>::infinity();
    difference = std::max(difference, std::abs(coefficients[j] - expected[j]));
  }
  return difference / std::ranges::max(expected);
}

std::vector<CornerFile> ReadCornerFiles(const std::filesystem::path& directory) {
  std::vector<CornerFile> files;
  for (const auto& entry : std::filesystem::directory_iterator(directory)) {
    if (!entry.path().string().ends_with(".request.json")) continue;
    const json request = json::parse(std::ifstream(entry.path()));
    CornerFile& file = files.emplace_back();
    file.name = entry.path().stem().stem();
    const absl::StatusOr<FunctionPtr> function = FunctionFromJson(request.at("function"));
    if (!function.ok()) throw std::runtime_error(file.name + ": " + function.status().ToString());
    file.function = *function;
    const json& corner = request.at("corner");
    file.corner.apex = RealField(corner, "apex");
    file.corner.starts = IntegerField(corner, "rayStarts");
    file.corner.indices = IntegerField(corner, "rayIndices");
    file.corner.values = RealField(corner, "rayValues");
    file.expected = RealField(
        json::parse(std::ifstream(directory / (file.name + ".expected.json"))), "coefficients");
    file.tolerance = request.at("function").contains("dOptimal") ? 1e-7 : 1e-9;
  }
  std::ranges::sort(files, {}, &CornerFile::name);
  return files;
}

}  // namespace cornercut::core
