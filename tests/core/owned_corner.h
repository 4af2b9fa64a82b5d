// A corner that owns its arrays.

#ifndef CORNERCUT_TESTS_CORE_OWNED_CORNER_H_
#define CORNERCUT_TESTS_CORE_OWNED_CORNER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "cornercut/core.h"

namespace cornercut::core {

struct OwnedCorner {
  using Entries = std::vector<std::pair<int32_t, double>>;

  OwnedCorner() = default;
  explicit OwnedCorner(std::vector<double> point, const std::vector<Entries>& rays = {})
      : apex(std::move(point)) {
    for (const Entries& ray : rays) AddRay(ray);
  }

  void AddRay(const Entries& entries) {
    for (const auto& [index, value] : entries) {
      indices.push_back(index);
      values.push_back(value);
    }
    starts.push_back(static_cast<int32_t>(indices.size()));
  }

  int32_t num_rays() const { return static_cast<int32_t>(starts.size() - 1); }
  Corner view() const { return {apex, starts, indices, values, integer_rays}; }

  std::vector<double> apex;
  std::vector<int32_t> starts = {0};
  std::vector<int32_t> indices;
  std::vector<double> values;
  std::vector<int32_t> integer_rays;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_TESTS_CORE_OWNED_CORNER_H_
