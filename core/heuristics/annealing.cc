// Simulated annealing with the moves of LocalSearch, in runs from random points. Every second
// run is short, every fourth twice as long, and so on, as the best length is not known.

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <random>
#include <vector>

#include "core/heuristics/heuristic.h"
#include "core/heuristics/metropolis.h"

namespace cornercut::core {
namespace {

// A run's last temperature, as a share of its first.
constexpr double kLastTemperature = 0.12;

struct AnnealingRun : WarmStart {
  size_t ByteSize() const override { return x.size() + best.size(); }

  enum class Stage : uint8_t { kRepair, kQuench, kCool, kPolish, kDone };
  Stage stage = Stage::kDone;
  uint64_t number = 0;
  LocalSearch::Cursor cursor;
  std::vector<uint8_t> x;
  size_t sweeps = 0;
  double first_temperature = 0;
  std::vector<uint8_t> best;
  double best_value = -kInfinite;
};

// Near what a typical move loses. It varies from run to run.
double FirstTemperature(LocalSearch& search, std::minstd_rand& random) {
  std::vector<double> losses;
  for (size_t k = std::min<size_t>(search.free().size(), 64); k > 0; --k) {
    const double loss = search.Loss(search.free()[random() % search.free().size()]);
    if (loss > 0) losses.push_back(loss);
  }
  if (losses.empty()) return 0;
  std::ranges::sort(losses);
  return losses[losses.size() / 2] * std::uniform_real_distribution(0.2, 0.8)(random);
}

// Returns false if it paused.
bool Cool(AnnealingRun& run, LocalSearch& search, std::minstd_rand& random) {
  Metropolis metropolis(random());
  const std::span<const int32_t> free = search.free();
  const FlipState& state = search.state();
  for (size_t& moves = run.cursor.moves; moves < run.sweeps * free.size();) {
    const double progress =
        static_cast<double>(moves) / static_cast<double>(run.sweeps * free.size());
    const double temperature = run.first_temperature * std::pow(kLastTemperature, progress);
    for (size_t place = moves % free.size(); place < free.size(); ++place, ++moves) {
      if (search.Paused()) return false;
      search.TryMove(free[place], metropolis.Threshold(temperature));
      // Copying a long point at every gain would take quadratic time.
      if (state.value() > run.best_value && (run.best.size() <= 1000 || place + 1 == free.size())) {
        run.best_value = state.value();
        run.best = state.x();
      }
    }
  }
  return true;
}

class Annealing : public Heuristic {
 public:
  explicit Annealing(const FlipTable& table) : table_(table) {}

  size_t ByteSize() const override { return 0; }
  Work SetupWork() const override { return table_.load_work; }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    using Stage = AnnealingRun::Stage;
    auto run = std::make_shared<AnnealingRun>();
    if (last != nullptr) *run = static_cast<const AnnealingRun&>(*last);
    if (run->stage == Stage::kDone) Restart(*run, finder);
    LocalSearch& search = finder.search();
    search.Load(run->x, budget);
    const auto enter = [&](Stage stage) {
      run->stage = stage;
      run->cursor = {};
    };
    // Rounding may have left a tight row just broken.
    if (!search.feasible() && run->stage != Stage::kRepair) enter(Stage::kRepair);
    if (run->stage == Stage::kRepair && search.Repair(run->cursor))
      enter(search.feasible() ? Stage::kQuench : Stage::kDone);
    if (run->stage == Stage::kQuench && search.Descend(run->cursor)) {
      run->first_temperature = FirstTemperature(search, finder.random());
      run->best = search.state().x();
      run->best_value = search.state().value();
      enter(run->first_temperature > 0 ? Stage::kCool : Stage::kDone);
    }
    if (run->stage == Stage::kCool && Cool(*run, search, finder.random())) {
      search.Load(run->best, budget / 2);
      enter(search.feasible() ? Stage::kPolish : Stage::kDone);
    }
    if (run->stage == Stage::kPolish && search.Descend(run->cursor)) enter(Stage::kDone);
    run->x = search.state().x();

    const bool has_solution = finder.incumbent().value() > -kInfinite;
    if (run->stage == Stage::kCool && !has_solution) search.Load(run->best, 0);
    // Completing a point is costly, so with priced columns only a run's end is offered.
    const bool cheap = table_.index.program().priced.empty();
    if (search.feasible() && (cheap || run->stage == Stage::kDone || !has_solution))
      finder.OfferSearched();
    return run;
  }

 private:
  void Restart(AnnealingRun& run, Finder& finder) const {
    const Program& program = table_.index.program();
    // A move that must mend rows, or touches long terms, costs far more than a flip.
    const size_t fewest_sweeps = program.rows.empty() && table_.long_terms.empty() ? 150 : 15;
    run.stage = AnnealingRun::Stage::kRepair;
    run.cursor = {};
    run.sweeps = fewest_sweeps << std::countr_zero(++run.number);
    run.x = finder.RandomPoint();
    // Choosing nothing is often feasible, and in a narrow valley that a random point is far from.
    if (run.number == 1) {
      for (const int32_t j : FreeVariables(finder.fixings())) run.x[j] = 0;
    }
  }

  const FlipTable& table_;
};

}  // namespace

std::unique_ptr<Heuristic> MakeAnnealing(const FlipTable& table) {
  // The moves see only the polynomial.
  if (table.index.program().concave.has_value()) return nullptr;
  return std::make_unique<Annealing>(table);
}

}  // namespace cornercut::core
