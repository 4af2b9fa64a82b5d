// What the tests of bounds and searches share.

#ifndef CORNERCUT_TESTS_CORE_SEARCH_SEARCH_CHECKS_H_
#define CORNERCUT_TESTS_CORE_SEARCH_SEARCH_CHECKS_H_

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <functional>
#include <set>
#include <string>

#include "core/search/slice.h"
#include "tests/core/bounds/written_model.h"

namespace cornercut::core {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr int kSlowdown = 25;
#else
inline constexpr int kSlowdown = 1;
#endif

inline int FromEnvironment(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::atoi(text);
}

// Their names. The empty one stands for all of them together.
inline std::set<std::string_view> MethodsOf(const PreparedModel& model) {
  std::set<std::string_view> names = {""};
  for (const auto& part : model.Unshrunk().parts()) {
    for (const auto& method : part->methods) names.insert(method->name());
  }
  return names;
}

inline Model InAnyForm(const testing::ExactModel& exact, std::mt19937_64& random, bool exhaustive) {
  Model model = Write(exact, static_cast<testing::Form>(random() % testing::kForms));
  model.exhaustive = exhaustive;
  return model;
}

// The reference's own rounding: its one division, or its logarithms.
inline long double Doubt(const testing::ExactModel& exact, long double value) {
  return exact.design.empty() ? 2e-19L * fabsl(value) : 1e-13L;
}

inline void ExpectValid(const testing::ExactModel& exact, std::optional<long double> best,
                        const BoundResult& result) {
  const double sense = exact.maximize ? 1 : -1;
  if (best.has_value()) {
    EXPECT_FALSE(result.infeasible);
    if (result.bound.has_value()) {
      EXPECT_GE(sense * *result.bound, *best - Doubt(exact, *best));
    }
  }
  if (result.solution.empty()) return;
  const std::optional<long double> value = ValueAt(exact, result.solution);
  ASSERT_TRUE(value.has_value());
  const long double reach = std::max(
      1.0,
      std::ranges::max(std::span(result.solution).first(exact.binaries + exact.others.size())));
  EXPECT_LE(sense * result.solution_value,
            value.value_or(0) + 1e-9L * (reach * exact.objective.Size() + exact.dimension * 100));
}

struct Ending {
  BoundResult last;
  std::vector<double> solution;
  std::optional<double> value;
  int64_t nodes = 0;
};

// Takes slices until the search is finished, or `most_slices` are done, and checks each reply.
// With `cold`, each goes to a replica that has seen none of the others.
inline Ending RunSlices(const PreparedModel& model, BoundTask task, int most_slices, bool cold,
                        const std::function<void(const BoundResult&)>& check,
                        Executor* executor = nullptr) {
  Ending ending;
  SearchCache cache(cold ? 0 : task.most_bytes);
  for (int slice = 0; slice < most_slices && !ending.last.advice.finished; ++slice) {
    const std::string state = ending.last.state;
    task.state = state;
    ending.last = BoundModel(model, task, cache, {.executor = executor});
    check(ending.last);
    ending.nodes += ending.last.nodes;
    if (ending.last.solution.empty()) continue;
    ending.solution = ending.last.solution;
    ending.value = ending.last.solution_value;
  }
  return ending;
}

// A slice of this length takes one step.
inline constexpr double kOneStep = 1e-9;

}  // namespace cornercut::core

#endif  // CORNERCUT_TESTS_CORE_SEARCH_SEARCH_CHECKS_H_
