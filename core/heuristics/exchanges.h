// Fedorov's exchanges for a design: swap one chosen vector for another while that gains.

#ifndef CORNERCUT_CORE_HEURISTICS_EXCHANGES_H_
#define CORNERCUT_CORE_HEURISTICS_EXCHANGES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/heuristics/design_point.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {

// The binary design with `fixings` that takes the largest `keys` that fit the knapsack.
std::vector<double> FillDesign(const DesignData& data, std::span<const Fixing> fixings,
                               std::span<const double> keys);

// Improves the binary design `x` and offers it. Returns false if `budget` ran out first.
bool ExchangeVectors(const DesignData& data, std::span<const Fixing> fixings, Work budget,
                     std::vector<double>& x, Finder& finder);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_EXCHANGES_H_
