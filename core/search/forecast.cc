#include "core/search/forecast.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

namespace cornercut::core {
namespace {

// The number of nodes below `now`, if `visited` nodes have led there from `then`.
double NodesLeft(const std::vector<double>& then, const std::vector<double>& now, double cutoff,
                 double visited) {
  constexpr double kUnknown = std::numeric_limits<double>::infinity();
  // Nodes that are in both would only add rounding.
  std::vector<double> gone, come;
  std::ranges::set_difference(then, now, std::back_inserter(gone));
  std::ranges::set_difference(now, then, std::back_inserter(come));
  if (gone.empty() || !std::isfinite(gone.back() - cutoff) || gone.back() <= cutoff)
    return kUnknown;
  // With the rate as the logarithm of the largest subtree that has gone.
  const auto nodes_below = [&](const std::vector<double>& bounds, double rate) {
    double nodes = 0;
    for (const double bound : bounds) {
      if (bound > cutoff) nodes += std::exp(rate * (bound - cutoff) / (gone.back() - cutoff));
    }
    return nodes;
  };
  const auto too_high = [&](double rate) {
    return nodes_below(gone, rate) - nodes_below(come, rate) >= visited;
  };
  double low = 0;
  double high = 40;
  if (!too_high(high)) return kUnknown;
  while (high - low > 0.1) (too_high((low + high) / 2) ? high : low) = (low + high) / 2;
  return nodes_below(now, high);
}

}  // namespace

std::optional<Work> Forecast::Update(std::vector<double> bounds, double cutoff, int64_t nodes,
                                     Work spent) {
  std::ranges::sort(bounds);
  Moment now = {std::move(bounds), nodes, spent};
  if (first_spent_ < 0) {
    first_spent_ = spent;
    next_update_ = spent + 1;
    earlier_ = later_ = std::move(now);
    return std::nullopt;
  }
  next_update_ = spent + std::max(0.2 * (spent - first_spent_), kMillisecond / 2);
  const auto visited = static_cast<double>(std::max<int64_t>(nodes - earlier_.nodes, 1));
  const Work left = NodesLeft(earlier_.bounds, now.bounds, cutoff, visited) *
                    (spent - earlier_.spent + 1) / visited;
  if (spent - first_spent_ >= 2 * (later_.spent - first_spent_))
    earlier_ = std::exchange(later_, std::move(now));
  return left;
}

}  // namespace cornercut::core
