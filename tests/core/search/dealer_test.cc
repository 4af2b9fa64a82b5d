// One search on several workers, whose shares come back in any order, unchanged, or never.

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "tests/core/search/exact_search.h"
#include "tests/core/search/search_checks.h"
#include "tests/core/search/search_models.h"

namespace cornercut::core {
namespace {

class Crew {
 public:
  Crew(const PreparedModel& model, BoundTask task, size_t workers,
       std::function<void(const BoundResult&)> check)
      : model_(model), task_(std::move(task)), workers_(workers), check_(std::move(check)) {}

  void Turn(std::mt19937_64& random) {
    Sharing sharing = {.returned = {}, .workers = workers_};
    std::string share;
    if (away_.empty()) {
      last = Ask(last.state, std::nullopt);
    } else {
      std::swap(away_[random() % away_.size()], away_.back());
      share = std::move(away_.back());
      away_.pop_back();
      const uint64_t fate = random() % 30;
      if (fate > 3) share = Ask(share, std::nullopt).state;
      if (fate > 0) sharing.returned.emplace_back(share);
      ++returned;
    }
    sharing.wanted = workers_ - away_.size();
    last = Ask(last.state, sharing);
    EXPECT_FALSE(last.unreadable);
    EXPECT_LE(last.shares.size(), sharing.wanted);
    away_.insert(away_.end(), last.shares.begin(), last.shares.end());
  }

  BoundResult last;
  int returned = 0;

 private:
  BoundResult Ask(const std::string& state, std::optional<Sharing> sharing) {
    task_.state = state;
    task_.sharing = std::move(sharing);
    BoundResult result = BoundModel(model_, task_, cache_, {});
    check_(result);
    return result;
  }

  const PreparedModel& model_;
  BoundTask task_;
  const size_t workers_;
  const std::function<void(const BoundResult&)> check_;
  SearchCache cache_{size_t{1} << 24};
  std::vector<std::string> away_;
};

// With solutions forbidden and a cutoff just below the optimum, a lost node shows in the bound.
TEST(Dealer, SharedSearchesEndAtTheOptimum) {
  const int first = FromEnvironment("CORNERCUT_BOUND_SEED", 0);
  const int seeds = FromEnvironment("CORNERCUT_MEDIUM_MODELS", 60 / kSlowdown);
  int shared = 0;
  for (int seed = first; seed < first + seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const testing::ExactModel exact = testing::MediumModel(random);
    const testing::ExactOptimum optimum = SearchExactly(exact, 400'000 / kSlowdown);
    if (!optimum.known || !optimum.units.has_value()) continue;
    const long double best = *optimum.units / powl(10, exact.objective.decimals);
    const double sense = exact.maximize ? 1 : -1;
    const PreparedModel model(InAnyForm(exact, random, /*exhaustive=*/false));
    if (!model.searchable()) continue;
    for (const std::string_view method : MethodsOf(model)) {
      SCOPED_TRACE(method);
      BoundTask task;
      task.method_name = method;
      task.most_seconds = kOneStep;
      task.no_local_search = random() % 2 == 0;
      task.forbid_solutions = random() % 2 == 0;
      if (task.forbid_solutions)
        task.best_value = sense * (static_cast<double>(best) - 2 * exact.objective.Real(1));
      Crew crew(model, task, 2 + random() % 5,
                [&](const BoundResult& result) { ExpectValid(exact, best, result); });
      for (int turn = 0; turn < 300 / kSlowdown && !crew.last.advice.finished; ++turn)
        crew.Turn(random);
      if (!crew.last.advice.finished || crew.returned == 0 || model.Unshrunk().parts().size() > 1)
        continue;
      ++shared;
      EXPECT_LE(sense * crew.last.bound.value_or(sense * kInfinite),
                best + 1e-8L * exact.objective.Size() + exact.objective.Real(1) / 2);
    }
  }
  EXPECT_GE(shared, kSlowdown > 1 ? 0 : seeds / 4);
}

TEST(Dealer, RefusesWhatIsNoWholeSearch) {
  const PreparedModel model(Write(testing::DenseGraph(30, 1), testing::Form::kPolynomials));
  SearchCache cache(0);
  BoundTask task;
  task.sharing.emplace();
  EXPECT_TRUE(BoundModel(model, task, cache, {}).unreadable);
}

}  // namespace
}  // namespace cornercut::core
