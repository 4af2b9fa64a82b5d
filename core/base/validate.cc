#include "core/base/validate.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"

namespace cornercut::core {
namespace {

template <typename Value>
absl::Status BadEntry(std::string_view field, size_t position, Value value,
                      const std::string& rule) {
  return absl::InvalidArgumentError(
      absl::StrCat(std::string(field), "[", position, "] is ", value, ": must ", rule));
}

// The length of a prefix at which `fault` never has its top bit set. It ends less than
// a block short of the first position that does, or of `size`. The inner loop has a
// fixed length and no branch, so the compiler turns it into vector code.
template <typename Fault>
size_t SkipFaultless(size_t size, Fault fault) {
  constexpr size_t kBlock = 64;
  size_t begin = 0;
  for (; begin + kBlock <= size; begin += kBlock) {
    decltype(fault(0)) faults = 0;
    for (size_t k = 0; k < kBlock; ++k) faults |= fault(begin + k);
    if (std::countl_one(faults) > 0) break;
  }
  return begin;
}

// The top bit is set unless 0 <= low <= high.
uint32_t OutOfOrder(uint32_t low, uint32_t high) { return low | high | (high - low); }

}  // namespace

absl::Status ValidateFinite(std::string_view field, std::span<const double> values) {
  // Magnitudes are in the order of their bits, with NaN above all.
  const auto too_large = [values](size_t i) {
    return std::bit_cast<uint64_t>(kMaxMagnitude) - std::bit_cast<uint64_t>(std::abs(values[i]));
  };
  for (size_t i = SkipFaultless(values.size(), too_large); i < values.size(); ++i) {
    if (std::abs(values[i]) <= kMaxMagnitude) continue;
    return BadEntry(field, i, values[i],
                    std::isfinite(values[i]) ? "be at most 1e100 in magnitude" : "be finite");
  }
  return absl::OkStatus();
}

absl::Status ValidateUpTo(std::string_view field, std::span<const double> values, double most,
                          std::string_view rule) {
  for (size_t i = 0; i < values.size(); ++i) {
    if (!(values[i] >= 0 && values[i] <= most))
      return BadEntry(field, i, values[i], std::string(rule));
  }
  return absl::OkStatus();
}

absl::Status ValidateIndices(std::string_view field, std::span<const int32_t> indices,
                             int64_t end) {
  const auto last = static_cast<int32_t>(std::clamp<int64_t>(end - 1, -1, INT32_MAX));
  const auto outside = [indices, last](size_t i) { return OutOfOrder(indices[i], last); };
  for (size_t i = SkipFaultless(indices.size(), outside); i < indices.size(); ++i) {
    if (indices[i] >= 0 && indices[i] < end) continue;
    return BadEntry(field, i, indices[i], absl::StrCat("be in [0, ", end, ")"));
  }
  return absl::OkStatus();
}

absl::Status ValidateLength(std::string_view field, size_t length, size_t expected,
                            std::string_view rule) {
  if (length == expected) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(std::string(field), " has ", length,
                                                 " entries: must have ", expected, ", ",
                                                 std::string(rule)));
}

absl::Status ValidateStarts(std::string_view field, std::span<const int32_t> starts,
                            std::string_view entries_field, size_t entries) {
  const auto end_rule = [&] {
    return absl::StrCat(entries, ", the length of ", std::string(entries_field));
  };
  if (starts.empty()) {
    if (entries == 0) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat(std::string(field), " is empty: must begin at 0 and end at ", end_rule()));
  }
  if (starts[0] != 0) return BadEntry(field, 0, starts[0], "be 0");
  const auto falls = [starts](size_t i) { return OutOfOrder(starts[i], starts[i + 1]); };
  for (size_t i = SkipFaultless(starts.size() - 1, falls) + 1; i < starts.size(); ++i) {
    if (starts[i] >= starts[i - 1]) continue;
    return BadEntry(field, i, starts[i],
                    absl::StrCat("be at least the entry before it, ", starts[i - 1]));
  }
  if (static_cast<size_t>(starts.back()) == entries) return absl::OkStatus();
  return BadEntry(field, starts.size() - 1, starts.back(), "be " + end_rule());
}

absl::Status ValidateNumVariables(int32_t num_variables) {
  if (num_variables >= 1) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("num_variables is ", num_variables, ": must be at least 1"));
}

absl::Status ValidateCorner(const Corner& corner, int32_t num_variables) {
  const int64_t coordinates = int64_t{num_variables} + 1;
  CORNERCUT_RETURN_IF_ERROR(ValidateLength("corner.apex", corner.apex.size(), coordinates,
                                           "one per variable and one for t"));
  CORNERCUT_RETURN_IF_ERROR(ValidateFinite("corner.apex", corner.apex));
  CORNERCUT_RETURN_IF_ERROR(ValidateLength("corner.ray_values", corner.ray_values.size(),
                                           corner.ray_indices.size(),
                                           "one per entry of corner.ray_indices"));
  CORNERCUT_RETURN_IF_ERROR(ValidateStarts("corner.ray_starts", corner.ray_starts,
                                           "corner.ray_indices", corner.ray_indices.size()));
  CORNERCUT_RETURN_IF_ERROR(ValidateIndices("corner.ray_indices", corner.ray_indices, coordinates));
  CORNERCUT_RETURN_IF_ERROR(ValidateFinite("corner.ray_values", corner.ray_values));
  const size_t num_rays = corner.ray_starts.empty() ? 0 : corner.ray_starts.size() - 1;
  return ValidateIndices("corner.integer_rays", corner.integer_rays, num_rays);
}

}  // namespace cornercut::core
