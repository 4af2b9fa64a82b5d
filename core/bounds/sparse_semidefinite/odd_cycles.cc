#include "core/bounds/sparse_semidefinite/odd_cycles.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// A cycle's penalty is this over its length, times the least strength of its vertices.
constexpr float kCyclePenalty = 1.6F;
// Shortest paths count this much more for each edge, so that they prefer short cycles.
constexpr float kStepToll = 0.06F;
constexpr float kLeastCycleViolation = 0.05F;
// Of the vertices, those from which a round looks for cycles.
constexpr float kSourceShare = 0.06F;
constexpr float kUnreached = std::numeric_limits<float>::infinity();

}  // namespace

void OddCycles::Add(std::span<const Spin> walk, float multiplier) {
  size_t first = walk.size();
  path_.clear();
  for (const Spin spin : walk) {
    const int32_t place = places_[spin >> 1];
    if (place >= 0 && path_[place] != spin) {
      first = place;
      break;
    }
    // An even loop only adds slack.
    for (; place >= 0 && std::ssize(path_) > place; path_.pop_back())
      places_[path_.back() >> 1] = -1;
    places_[spin >> 1] = static_cast<int32_t>(path_.size());
    path_.push_back(spin);
  }
  for (const Spin spin : path_) places_[spin >> 1] = -1;
  if (first + 3 > path_.size()) return;
  path_.push_back(path_[first] ^ 1);

  const size_t begin = steps_.size();
  uint64_t hash = 0;
  float strength = kUnreached;
  for (size_t k = first; k + 1 < path_.size(); ++k) {
    const int32_t edge = graph_.EdgeBetween(path_[k] >> 1, path_[k + 1] >> 1);
    if (edge < 0) return steps_.resize(begin);
    steps_.push_back(2 * edge + ((path_[k] ^ path_[k + 1]) & 1));
    const uint64_t mixed = (steps_.back() + 1) * 0x9e3779b97f4a7c15;
    hash += (mixed ^ mixed >> 29) * mixed;
    strength = std::min(strength, graph_.strength(path_[k] >> 1));
  }
  if (!hashes_.insert(hash).second) {
    if (multiplier > 0) std::ranges::find(cycles_, hash, &Cycle::hash)->multiplier += multiplier;
    return steps_.resize(begin);
  }
  tails_.insert(tails_.end(), path_.begin() + first, path_.end() - 1);
  const float penalty = kCyclePenalty * strength / static_cast<float>(steps_.size() - begin);
  cycles_.push_back({static_cast<int32_t>(steps_.size()), penalty, multiplier, 0, hash});
}

void OddCycles::Load(const SavedCycles& saved, Meter& meter) {
  cycles_.clear();
  tails_.clear();
  steps_.clear();
  hashes_.erase(hashes_.begin(), hashes_.end());
  places_.assign(graph_.size(), -1);
  labels_.assign(2 * graph_.size(), {kUnreached, 0, 0});
  for (size_t c = 0, k = 0; c < saved.ends.size(); ++c) {
    walk_.clear();
    for (; std::cmp_less(k, saved.ends[c]); ++k)
      walk_.push_back(graph_.spins().Enter(saved.spins[k]));
    walk_.push_back(walk_[0] ^ 1);
    Add(walk_, saved.multipliers[c]);
  }
  meter.Add(static_cast<Work>(25 * saved.spins.size() + 3 * graph_.size()));
}

SavedCycles OddCycles::Save() const {
  SavedCycles saved = {tails_, {}, {}};
  for (Spin& spin : saved.spins) spin = graph_.spins().Leave(spin);
  for (const Cycle& cycle : cycles_) {
    saved.ends.push_back(cycle.end);
    saved.multipliers.push_back(cycle.multiplier);
  }
  return saved;
}

// Dijkstra's method on the spins. By symmetry, the way from a spin's negative to the source is also
// one from the spin to the source's negative, so it needs to go only half way.
void OddCycles::SeparateFrom(int32_t source, Meter& meter) {
  constexpr size_t kMostReached = 600;
  const float limit = 2 - kLeastCycleViolation;
  heap_ = {{0, 2 * source}};
  reached_ = {2 * source};
  labels_[reached_[0]] = {0, 0, -1};
  struct Meeting {
    float distance;
    Spin near, far;
  } best = {kUnreached, 0, 0};
  size_t read = 0;
  while (!heap_.empty() && reached_.size() < kMostReached) {
    std::ranges::pop_heap(heap_, std::greater<>());
    const auto [distance, spin] = heap_.back();
    heap_.pop_back();
    if (2 * distance >= best.distance) break;
    if (distance > labels_[spin].distance) continue;
    const std::span<const GraphArc> arcs = graph_.ArcsOf(spin >> 1);
    // Other paths reach a hub too, and meet this one there.
    if (arcs.size() > kMostReached) continue;
    read += 10 + arcs.size();
    const float behind = labels_[spin].length;
    for (const auto [head, edge] : arcs) {
      for (const int32_t flip : {0, 1}) {
        const Spin next = 2 * head + ((spin & 1) ^ flip);
        const float step = std::max(1 - signed_products_[2 * edge + flip], 0.0F);
        const Label label = {distance + step + kStepToll, behind + step, spin};
        if (label.length >= limit) continue;
        const Label& back = labels_[next ^ 1];
        if (label.distance + back.distance < best.distance && label.length + back.length < limit)
          best = {label.distance + back.distance, spin, next ^ 1};
        if (2 * label.length >= limit || label.distance >= labels_[next].distance) continue;
        if (labels_[next].distance == kUnreached) reached_.push_back(next);
        labels_[next] = label;
        heap_.emplace_back(label.distance, next);
        std::ranges::push_heap(heap_, std::greater<>());
      }
    }
  }
  if (best.distance < kUnreached) {
    walk_.clear();
    for (Spin spin = best.near; spin >= 0; spin = labels_[spin].before) walk_.push_back(spin);
    std::ranges::reverse(walk_);
    for (Spin spin = best.far; spin >= 0; spin = labels_[spin].before) walk_.push_back(spin ^ 1);
    Add(walk_, 0);
  }
  for (const Spin spin : reached_) labels_[spin].distance = kUnreached;
  meter.Add(static_cast<Work>(200 + 7 * read));
}

void OddCycles::SetProducts(std::span<const float> products) {
  signed_products_.resize(2 * products.size());
  for (size_t e = 0; e < products.size(); ++e) {
    signed_products_[2 * e] = products[e];
    signed_products_[2 * e + 1] = -products[e];
  }
}

void OddCycles::Separate(std::span<const float> products, std::minstd_rand& random, Meter& meter) {
  SetProducts(products);
  const auto sources = static_cast<size_t>(kSourceShare * static_cast<float>(graph_.size())) + 4;
  for (size_t k = 0; k < sources && !meter.Stopped(); ++k)
    SeparateFrom(static_cast<int32_t>(random() % graph_.size()), meter);
}

double OddCycles::AddPenaltyGradient(std::span<const float> products, std::span<float> weights) {
  SetProducts(products);
  forces_.assign(2 * products.size(), 0);
  double loss = 0;
  int32_t begin = 0;
  for (Cycle& cycle : cycles_) {
    auto slack = static_cast<float>(cycle.end - begin - 2);
    for (int32_t k = begin; k < cycle.end; ++k) slack -= signed_products_[steps_[k]];
    const float next = cycle.next = std::max(cycle.multiplier - cycle.penalty * slack, 0.0F);
    loss += next * next / (2 * cycle.penalty);
    for (; begin < cycle.end; ++begin) forces_[steps_[begin]] += next;
  }
  for (size_t e = 0; e < weights.size(); ++e) weights[e] += forces_[2 * e + 1] - forces_[2 * e];
  return loss;
}

double OddCycles::UpdateMultipliers() {
  double total = 0;
  size_t kept = 0;
  int32_t kept_steps = 0;
  int32_t begin = 0;
  for (Cycle cycle : cycles_) {
    int32_t k = std::exchange(begin, cycle.end);
    if (!(cycle.next > 0)) {
      hashes_.erase(cycle.hash);
      continue;
    }
    total += cycle.next * (cycle.multiplier - cycle.next) / cycle.penalty;
    for (; k < cycle.end; ++k, ++kept_steps) {
      steps_[kept_steps] = steps_[k];
      tails_[kept_steps] = tails_[k];
    }
    cycles_[kept++] = {kept_steps, cycle.penalty, cycle.next, cycle.next, cycle.hash};
  }
  cycles_.resize(kept);
  steps_.resize(kept_steps);
  tails_.resize(kept_steps);
  return total;
}

double OddCycles::AddTerms(std::span<double> weights) const {
  double constant = 0;
  double size = 0;
  for (const double weight : weights) size += std::abs(weight);
  int32_t begin = 0;
  for (const Cycle& cycle : cycles_) {
    const double multiplier = cycle.multiplier;
    constant += multiplier * (cycle.end - begin - 2);
    size += 2 * multiplier * (cycle.end - begin);
    for (; begin < cycle.end; ++begin)
      weights[steps_[begin] >> 1] -= SignOf(steps_[begin]) * multiplier;
  }
  return constant + static_cast<double>(cycles_.size() + 2) * kEpsilon * size;
}

void OddCycles::AddCurvature(std::span<float> curvatures) const {
  int32_t begin = 0;
  for (const Cycle& cycle : cycles_) {
    for (; begin < cycle.end; ++begin) curvatures[tails_[begin] >> 1] += cycle.penalty;
  }
}

}  // namespace cornercut::core
