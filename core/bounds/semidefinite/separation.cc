#include "core/bounds/semidefinite/separation.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace cornercut::core {
namespace {

constexpr float kLeastTriangleViolation = 0.035F;
constexpr float kLeastCliqueViolation = 0.1F;
// A side that has no multiples is cheap, so it is taken in before it is violated.
constexpr double kNearlyTight = 0.3;

// Keeps the `limit` most violated, and returns the least violation among them.
template <typename Item>
float KeepMostViolated(std::vector<Item>& items, size_t limit) {
  if (items.size() <= limit) return 0;
  std::ranges::nth_element(items, items.begin() + limit, std::greater<>(), &Item::violation);
  const float least = items[limit].violation;
  items.resize(limit);
  return least;
}

}  // namespace

void Separation::AddTriangles(const float* x, size_t limit, float& threshold, Meter& meter) {
  const LowRankShape& shape = node_.shape();
  triangles_.clear();
  threshold = std::max(kLeastTriangleViolation, 0.6F * threshold);
  for (auto i = static_cast<int32_t>(shape.size) - 1; i >= 2 && !meter.Stopped(); --i) {
    const size_t before = triangles_.size();
    FindTriangles(shape, x, i, threshold, triangles_);
    meter.Add(i * (6 + 0.12 * i) + 25 * static_cast<Work>(triangles_.size() - before));
    if (triangles_.size() > 3 * limit) threshold = KeepMostViolated(triangles_, limit);
  }
  if (const float least = KeepMostViolated(triangles_, limit); least > 0) threshold = least;
  meter.Add(25 * static_cast<Work>(triangles_.size() + inequalities_.triangles().size()));
  for (const auto [violation, i, j, k] : triangles_) {
    const float pair = x[i * shape.stride + j];
    const float b = x[i * shape.stride + k];
    const float c = x[j * shape.stride + k];
    const bool apart = std::abs(b - c) + pair > std::abs(b + c) - pair;
    const bool negative = (apart ? b - c : b + c) > 0;
    inequalities_.AddTriangle({2 * i, 2 * j + (apart ? 1 : 0), 2 * k + (negative ? 1 : 0)}, 0);
  }
}

void Separation::AddBest(size_t limit) {
  KeepMostViolated(candidates_, limit);
  for (const Candidate& candidate : candidates_) inequalities_.Add(candidate.name, 0);
  candidates_.clear();
}

void Separation::AddCliques(const float* x, int32_t size, size_t tries, size_t limit,
                            std::minstd_rand& random, Meter& meter) {
  const LowRankShape& shape = node_.shape();
  const std::vector<TriangleCut>& triangles = inequalities_.triangles();
  if (triangles.empty() || static_cast<int32_t>(shape.size) <= size) return;
  sum_.resize(shape.padded);
  mask_.assign(shape.padded, 0);
  std::fill_n(mask_.begin(), shape.size, 1.0F);
  for (; tries > 0 && !meter.Stopped(); --tries) {
    meter.Add(size * (120 + 0.9 * static_cast<Work>(shape.padded)));
    // `sum_` is X times the clique's vector b, and `square` is b . sum_.
    std::ranges::fill(sum_, 0);
    float square = 0;
    const auto join = [&](Spin spin) {
      const auto sign = static_cast<float>(SignOf(spin));
      square += 2 * sign * sum_[spin >> 1] + 1;
      AddScaled(shape.padded, sign, x + (spin >> 1) * shape.stride, sum_.data());
      mask_[spin >> 1] = 1 - mask_[spin >> 1];
      return spin;
    };
    const auto join_best = [&] {
      const auto best =
          static_cast<int32_t>(LargestMagnitude(shape.padded, sum_.data(), mask_.data()));
      return join(2 * best + (sum_[best] > 0 ? 1 : 0));
    };
    CutName name = {-1, size};
    const TriangleCut& seed = triangles[random() % triangles.size()];
    for (int32_t k = 0; k < size; ++k) name.spins[k] = k < 3 ? join(seed.spins[k]) : join_best();
    for (int32_t step = 0, settled = 1; settled < size && step < 3 * size; ++step) {
      Spin& spin = name.spins[step % size];
      const Spin old = join(spin ^ 1) ^ 1;
      spin = join_best();
      settled = spin == old ? settled + 1 : 1;
    }
    for (int32_t k = 0; k < size; ++k) mask_[name.spins[k] >> 1] = 1;
    if (1 - square > kLeastCliqueViolation) candidates_.push_back({1 - square, name});
  }
  AddBest(limit);
}

void Separation::AddSides(const float* x, size_t limit, Meter& meter) {
  constexpr float kLeastViolation = 1e-3F;
  const LowRankShape& shape = node_.shape();
  const std::vector<LiftedSide>& sides = node_.lifted().sides;
  sum_.resize(shape.padded);
  mask_.assign(shape.padded, 0);
  std::fill_n(mask_.begin() + 1, shape.size - 1, 1.0F);
  for (int32_t index = 0; index < std::ssize(sides) && !meter.Stopped(); ++index) {
    const LiftedSide& side = sides[index];
    if (side.multiplied || !node_.binding(index)) continue;
    const LiftedForm form = node_.side(index);
    const Work per_entry = side.linear ? 8 + 0.1 * static_cast<Work>(shape.padded) : 2;
    meter.Add(per_entry * static_cast<Work>(form.entries.size() + 4));
    if (!side.linear) {
      double value = form.constant;
      for (const auto [offset, coefficient] : form.entries) value += coefficient * x[offset];
      if (side.scale * value < kNearlyTight) inequalities_.Add({index}, 0);
      continue;
    }
    std::ranges::fill(sum_, 0);
    AddScaled(shape.padded, static_cast<float>(side.scale * form.constant), x, sum_.data());
    for (const auto [offset, coefficient] : form.entries) {
      AddScaled(shape.padded, static_cast<float>(side.scale * coefficient), x + offset,
                sum_.data());
    }
    const auto best =
        static_cast<int32_t>(LargestMagnitude(shape.padded, sum_.data(), mask_.data()));
    const float violation = std::abs(sum_[best]) - sum_[0];
    if (violation > kLeastViolation) {
      candidates_.push_back({violation, {index, 1, {2 * best + (sum_[best] > 0 ? 1 : 0)}}});
    }
  }
  AddBest(limit);
}

}  // namespace cornercut::core
