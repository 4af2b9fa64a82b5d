#include "core/relaxation/memory.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

namespace cornercut::core {
namespace {

// Replicas of different versions may serve one solve. Change the tag with the layout.
constexpr std::string_view kMemoryTag = "cc-mem-1";

using HistoryValues = std::array<double, sizeof(History) / sizeof(double)>;

}  // namespace

Memory Memory::Parse(std::string_view bytes) {
  if (!bytes.starts_with(kMemoryTag)) return {};
  bytes.remove_prefix(kMemoryTag.size());
  if (bytes.size() < sizeof(History) || bytes.size() % sizeof(double) != 0) return {};
  std::vector<double> values(bytes.size() / sizeof(double));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return {};
  HistoryValues history;
  std::copy_n(values.begin(), history.size(), history.begin());
  return {std::bit_cast<History>(history), {values.begin() + history.size(), values.end()}};
}

std::string Memory::Serialize() const {
  std::string bytes(kMemoryTag);
  bytes.append(reinterpret_cast<const char*>(&history), sizeof(history));
  bytes.append(reinterpret_cast<const char*>(centers.data()), centers.size() * sizeof(double));
  return bytes;
}

}  // namespace cornercut::core
