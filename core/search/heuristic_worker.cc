#include "core/search/heuristic_worker.h"

#include <algorithm>
#include <utility>

namespace cornercut::core {
namespace {

// A better solution is worth far less than a proof, and gets rarer with each one found. So the
// next counts as this many times the work since the last away.
constexpr double kScepticism = 2e4;

}  // namespace

class HeuristicWorker::Turn : public Step {
 public:
  Turn(HeuristicWorker& worker, Work budget)
      : worker_(worker),
        budget_(budget),
        options_(worker.options_),
        last_(worker.state_.last_step) {
    options_.seed = SeedOf(options_.seed, worker.state_.account);
    worker.busy_ = true;
  }

  Work budget() const override { return budget_; }

  void Run(Bench& /*bench*/, Findings& findings, Meter& meter) override {
    Finder finder(worker_.part_.flips, options_, findings, meter);
    last_ = worker_.heuristic_.Step(last_.get(), budget_, finder);
  }

  void Commit(Work spent, bool improved) override {
    HeuristicState& state = worker_.state_;
    state.last_step = std::move(last_);
    state.account.spent += spent;
    ++state.account.steps;
    if (improved) state.fruitful = state.account.spent;
    worker_.busy_ = false;
  }

  void Abandon() override { worker_.busy_ = false; }

 private:
  HeuristicWorker& worker_;
  const Work budget_;
  Finder::Options options_;
  WarmStartPtr last_;
};

Outlook HeuristicWorker::outlook(const Situation& situation) const {
  const Work spent = state_.account.spent;
  const Work fruitless = std::max(spent - state_.fruitful, spent / 8) + heuristic_.SetupWork();
  // Bounds can close nothing without a solution.
  const double scepticism = situation.value == -kInfinite ? 10 : kScepticism;
  return {.spent = spent, .expected = scepticism * fruitless, .auxiliary = true};
}

std::unique_ptr<Step> HeuristicWorker::Begin(const Situation& situation) {
  // The first steps are short, so that each of many parts soon has a solution.
  const Work least = std::min(30 * heuristic_.SetupWork(), kMillisecond);
  const Work budget = std::clamp(situation.spent / 16, least, kStepWork);
  return std::make_unique<Turn>(*this, std::max(budget, 4 * heuristic_.SetupWork()));
}

bool HeuristicWorker::stalled() const {
  const Work patience = std::min(500 * heuristic_.SetupWork(), kSecond / 2);
  return state_.account.spent > 2 * state_.fruitful + patience;
}

}  // namespace cornercut::core
