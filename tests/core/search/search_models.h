// Models for whole searches: too large to enumerate, and some with a planted optimum.

#ifndef CORNERCUT_TESTS_CORE_SEARCH_SEARCH_MODELS_H_
#define CORNERCUT_TESTS_CORE_SEARCH_SEARCH_MODELS_H_

#include <cstdint>
#include <random>
#include <string>

#include "tests/core/bounds/exact_model.h"

namespace cornercut::testing {

// Of 20 to 50 binaries, with rows of every kind. Some fall into independent parts.
ExactModel MediumModel(std::mt19937_64& random);

enum class Planting : uint8_t { kCliques, kStrip, kKnapsack, kAssignment, kSeveralParts };
inline constexpr int kPlantings = 5;

// Of 100 to 250 binaries. It minimises a sum of parts that are never negative, and that are
// all 0 at one feasible point, plus `optimum`.
ExactModel PlantedModel(Planting planting, int64_t optimum, std::mt19937_64& random);

// Unweighted, with half of all edges.
ExactModel DenseGraph(int vertices, uint64_t seed);

// For storing a model that once failed, whatever becomes of the generators.
std::string ToText(const ExactModel& model);
ExactModel FromText(const std::string& text);

}  // namespace cornercut::testing

#endif  // CORNERCUT_TESTS_CORE_SEARCH_SEARCH_MODELS_H_
