// It starts from about the order of the Fiedler vector, which runs along a long, thin graph.
// Randomised greedy passes then take, of the next few vertices, the one that adds least to the
// front.

#include "core/bounds/sweep/sweep_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

namespace cornercut::core {
namespace {

using Adjacency = std::vector<std::vector<int32_t>>;

// The steps from `source`, by way of no hub.
std::vector<double> Distances(const Adjacency& neighbors, const std::vector<bool>& hubs,
                              int32_t source) {
  std::vector<double> distances(neighbors.size(), -1);
  std::vector<int32_t> queue = {source};
  distances[source] = 0;
  for (size_t next = 0, unseen = 0; next < neighbors.size(); ++next) {
    if (next == queue.size()) {
      while (distances[unseen] >= 0) ++unseen;
      distances[unseen] = distances[queue.back()] + 1;
      queue.push_back(static_cast<int32_t>(unseen));
    }
    if (hubs[queue[next]]) continue;
    for (const int32_t other : neighbors[queue[next]]) {
      if (distances[other] >= 0 || hubs[other]) continue;
      distances[other] = distances[queue[next]] + 1;
      queue.push_back(other);
    }
  }
  return distances;
}

// Averaging over neighbours wears away all but the slowest mode.
void Smooth(const Adjacency& neighbors, const std::vector<bool>& hubs, int rounds,
            std::vector<double>& places) {
  for (; rounds > 0; --rounds) {
    for (size_t vertex = 0; vertex < places.size(); ++vertex) {
      double sum = places[vertex];
      double count = 1;
      for (const int32_t other : neighbors[vertex]) {
        sum += hubs[other] ? 0 : places[other];
        count += hubs[other] ? 0 : 1;
      }
      if (!hubs[vertex]) places[vertex] = sum / count;
    }
  }
}

// With a `window` of 1 it only measures `base`. It gives up beyond `most_entries`.
SweepOrder Greedy(const Adjacency& neighbors, std::vector<int32_t> base, size_t window,
                  double drift, double most_entries, std::minstd_rand& random) {
  // A vertex is touched once it has entered the front.
  std::vector<uint8_t> touched(base.size());
  std::vector<int32_t> untouched(base.size());
  std::vector<double> ages(base.size());
  for (size_t place = 0; place < base.size(); ++place) {
    untouched[base[place]] = static_cast<int32_t>(neighbors[base[place]].size()) + 1;
    ages[base[place]] = drift * (static_cast<double>(place) + static_cast<double>(random() % 8));
  }
  int front = 0;
  const auto touch = [&](int32_t vertex) {
    if (std::exchange(touched[vertex], 1) != 0) return;
    ++front;
    --untouched[vertex];
    for (const int32_t other : neighbors[vertex]) --untouched[other];
  };
  SweepOrder order = {{}, 0, 0};
  for (auto next = base.begin(); next != base.end(); ++next) {
    const auto best =
        std::ranges::min_element(next, next + std::min<size_t>(window, base.end() - next), {},
                                 [&](int32_t vertex) { return untouched[vertex] + ages[vertex]; });
    std::rotate(next, best, best + 1);
    touch(*next);
    const int before = front--;
    for (const int32_t other : neighbors[*next]) touch(other);
    order.width = std::max({order.width, before, front});
    order.entries += std::ldexp(1.0, std::min(std::max(before, front), 200));
    if (order.entries >= most_entries) return {};
  }
  order.vertices = std::move(base);
  return order;
}

}  // namespace

SweepOrder FindSweepOrder(const Adjacency& neighbors, int widest, const Control& control) {
  const size_t count = neighbors.size();
  std::vector<bool> hubs(count);
  for (size_t vertex = 0; vertex < count; ++vertex)
    hubs[vertex] = std::ssize(neighbors[vertex]) > 2 * widest;
  if (std::ranges::count(hubs, true) > widest / 2) return {};
  // From one far end to the other.
  std::vector<double> places(count);
  std::vector<double> back;
  for (int pass = 0; pass < 3; ++pass) {
    for (size_t vertex = 0; vertex < count; ++vertex)
      places[vertex] = hubs[vertex] ? -1 : places[vertex];
    const auto end = static_cast<int32_t>(std::ranges::max_element(places) - places.begin());
    back = std::exchange(places, Distances(neighbors, hubs, end));
  }
  for (size_t vertex = 0; vertex < count; ++vertex)
    places[vertex] = hubs[vertex] ? 1e18 : places[vertex] - back[vertex];

  std::minstd_rand random(1);
  SweepOrder best;
  const auto consider = [&](std::vector<int32_t> base, bool reversed) {
    if (reversed)
      std::reverse(base.begin(), std::stable_partition(base.begin(), base.end(),
                                                       [&](int32_t v) { return !hubs[v]; }));
    const size_t window = 8 + random() % (4 * widest);
    const double drift = std::ldexp(1.0, -static_cast<int>(2 + random() % 7));
    SweepOrder order = Greedy(neighbors, std::move(base), window, drift, best.entries, random);
    if (order.entries < best.entries) best = std::move(order);
  };
  std::vector<std::vector<int32_t>> bases;
  for (const int rounds : {4, 30, 200}) {
    Smooth(neighbors, hubs, rounds, places);
    std::vector<int32_t>& base = bases.emplace_back(count);
    std::iota(base.begin(), base.end(), 0);
    std::ranges::stable_sort(base, {}, [&](int32_t vertex) { return places[vertex]; });
    for (const bool reversed : {false, true}) consider(base, reversed);
    if (best.vertices.empty() || best.width > 3 * widest || control.ShouldStop()) return {};
  }
  // A better order is worth seeking only while the tables cost far more than seeking does.
  constexpr int kMostPasses = 2000;
  const double pass_entries = 20'000 * static_cast<double>(count);
  for (int pass = 0; pass < kMostPasses && pass * pass_entries < best.entries; ++pass) {
    if (best.width > widest + 400 / (pass + 40) || control.ShouldStop()) break;
    consider(pass % 2 == 0 ? best.vertices : bases[random() % bases.size()], random() % 2 == 0);
  }
  return best.width <= widest ? best : SweepOrder();
}

}  // namespace cornercut::core
