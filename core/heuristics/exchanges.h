// Exchanges for a concave term, as Fedorov's for designs and Teitz and Bart's for sites: each
// chosen variable in turn gives way to the one that gains most, if the rows allow that.

#ifndef CORNERCUT_CORE_HEURISTICS_EXCHANGES_H_
#define CORNERCUT_CORE_HEURISTICS_EXCHANGES_H_

#include <span>

#include "core/heuristics/finder.h"
#include "core/model/knapsack.h"

namespace cornercut::core {

// Takes the variables with the largest `keys` that fit the knapsack, and improves that point, if
// improving has not had its share of the work. The keys are about 0 to 1. It suits any program.
void RoundAndExchange(const Knapsack& knapsack, std::span<const double> keys, Finder& finder);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_EXCHANGES_H_
