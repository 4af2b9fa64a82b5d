#include "core/search/search.h"

#include <algorithm>
#include <cmath>

#include "absl/cleanup/cleanup.h"
#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// Of choosing a step, and of taking in its results.
constexpr Work kSchedulingWork = 2000;

// As many as the memory has room for.
int CountThreads(const PreparedModel& model, const SearchOptions& options) {
  size_t most = 1;
  for (const std::unique_ptr<const PreparedPart>& part : model.parts()) {
    size_t bytes = 0;
    for (const std::unique_ptr<Method>& method : part->methods)
      bytes += MayRun(*method, options) ? method->cost().workspace_bytes : 0;
    most = std::max(most, bytes);
  }
  return static_cast<int>(std::clamp<size_t>(options.most_bytes / (2 * most), 1, options.threads));
}

}  // namespace

std::vector<int32_t> Leaders(const PreparedModel& model, const SearchState& state,
                             const SearchOptions& options) {
  std::vector<int32_t> leaders;
  for (size_t index = 0; index < state.parts.size(); ++index) {
    const std::vector<TreeState>& trees = state.parts[index].trees;
    int32_t& leader = leaders.emplace_back(-1);
    const auto rank = [&](int32_t k) {
      return std::pair(trees[k].exhausted(), trees[k].account.spent);
    };
    for (int32_t k = 0; k < std::ssize(trees); ++k) {
      if (trees[k].account.steps == 0 || !MayRun(*model.parts()[index]->methods[k], options))
        continue;
      if (leader < 0 || rank(k) > rank(leader)) leader = k;
    }
  }
  return leaders;
}

Search::Search(const PreparedModel& model, const SearchOptions& options, SearchState& state)
    : model_(model),
      options_(options),
      state_(state),
      referee_(model, options.gaps, options.forbid_solutions) {
  options_.threads = CountThreads(model, options);
  options_.control.superseded = &over_;
  const size_t count = model.parts().size();
  if (count > 1) options_.until_solution = false;
  for (size_t index = 0; index < count; ++index) {
    if (count > 1) {
      part_referees_.push_back(std::make_unique<PartReferee>(
          model.parts()[index]->program, state.part_gap, options.forbid_solutions));
    }
    const Referee& referee =
        count > 1 ? static_cast<const Referee&>(*part_referees_.back()) : referee_;
    parts_.push_back(std::make_unique<PartSearch>(model, index, options_, referee, state));
  }
  // The caller's own value for our best solution may differ by rounding, and must change nothing.
  const double rounding = 1e-12 * std::abs(Value()) + model.program().values.noise;
  if (options_.known_value <= Value() + rounding) options_.known_value = -kInfinite;
  if (count == 1) parts_[0]->UpdateCutoff(options_.known_value);
  if (count > 1 && PartGap() < state.part_gap) SetPartGap();
  for (size_t index = 0; index < count; ++index) {
    turns_.push_back(TurnOf(index));
    if (!parts_[index]->finished()) waiting_.insert(turns_.back());
  }
  closed_ = Bound() <= Goal(options_.known_value);
}

Search::Turn Search::TurnOf(size_t part) const {
  if (parts_[part]->overdrawn()) return {-1, part};
  return {std::ilogb(1 + parts_[part]->situation().spent), part};
}

double Search::Bound() const {
  if (parts_.size() == 1) return parts_[0]->Bound();
  const Program& program = model_.program();
  double sum = program.objective.constant;
  for (const std::unique_ptr<PartSearch>& part : parts_) {
    if (part->Bound() == -kInfinite) return -kInfinite;
    sum = AddUp(sum, part->Bound());
  }
  return program.values.Sharpen(sum);
}

double Search::Value() const {
  double sum = parts_.size() == 1 ? 0 : model_.program().objective.constant;
  for (const PartState& part : state_.parts) sum += part.best_value;
  return sum;
}

std::optional<ModelSolution> Search::Solution() const {
  Point whole = {std::vector<uint8_t>(model_.program().num_variables), {}};
  for (size_t index = 0; index < parts_.size(); ++index) {
    const Point* const best = state_.parts[index].best.get();
    if (best == nullptr) return std::nullopt;
    const std::vector<int32_t>& variables = model_.parts()[index]->variables;
    for (size_t j = 0; j < variables.size(); ++j) whole.x[variables[j]] = best->x[j];
    whole.priced = best->priced;
  }
  return model_.Recover(std::move(whole));
}

double Search::PartGap() const {
  return 0.9 * referee_.LeastGap(Value(), Bound()) / static_cast<double>(parts_.size());
}

void Search::SetPartGap() {
  state_.part_gap = PartGap();
  for (const std::unique_ptr<PartSearch>& part : parts_) part->UpdateCutoff();
  std::erase_if(waiting_, [&](const Turn& turn) { return parts_[turn.second]->finished(); });
}

void Search::Run(Clock::time_point last_start) {
  if (options_.threads > 1) {
    options_.control.executor->Run(options_.threads - 1, [&] { Serve(last_start); });
  } else {
    Serve(last_start);
  }
}

std::unique_ptr<Step> Search::Begin(size_t& part) {
  // Each thread has a part to itself, as long as there are enough.
  for (const bool shared : {false, true}) {
    auto turn = waiting_.begin();
    for (int tried = 0; tried < options_.threads && turn != waiting_.end(); ++tried, ++turn) {
      part = turn->second;
      if (!shared && parts_[part]->running() > 0) continue;
      if (std::unique_ptr<Step> step = parts_[part]->Begin()) return step;
    }
  }
  return nullptr;
}

void Search::Serve(Clock::time_point last_start) {
  const Control& control = options_.control;
  Bench bench;
  size_t bench_part = 0;
  // Also if memory runs out, so that no other thread waits for ever.
  const absl::Cleanup wake_others = [&] { changed_.notify_all(); };
  std::unique_lock lock(mutex_);
  while (!finished() && !over_ && !control.Cancelled() &&
         (steps_ + running_ == 0 || (Clock::now() < last_start && !control.Expired()))) {
    size_t index = 0;
    const std::unique_ptr<Step> step = Begin(index);
    if (step == nullptr) {
      if (running_ == 0) break;
      changed_.wait(lock);
      continue;
    }
    PartSearch& part = *parts_[index];
    Findings findings = part.findings();
    Meter meter(control, step->budget());
    ++running_;
    lock.unlock();
    if (std::exchange(bench_part, index) != index) bench = {};
    try {
      step->Run(bench, findings, meter);
    } catch (...) {
      lock.lock();
      over_ = true;
      throw;
    }
    lock.lock();
    --running_;
    // What a step has proved holds wherever it was cut short. It is kept if the slice would
    // otherwise bring nothing, and where threads have made the order vary anyway.
    if (control.ShouldStop() && steps_ > 0 && options_.threads == 1) {
      part.Abandon(*step);
    } else {
      const double value = part.situation().value;
      part.Commit(*step, findings, meter.spent() + kSchedulingWork);
      ++steps_;
      AfterStep(index);
      if (finished() || (options_.until_solution && part.situation().value > value)) over_ = true;
    }
    changed_.notify_all();
  }
}

void Search::AfterStep(size_t part) {
  if (waiting_.empty()) return;
  const int round = waiting_.begin()->first;
  waiting_.erase(turns_[part]);
  turns_[part] = TurnOf(part);
  if (!parts_[part]->finished()) waiting_.insert(turns_[part]);
  if (parts_.size() == 1 || waiting_.empty()) return;
  if (parts_[part]->Bound() == -kInfinite) closed_ = true;
  // These read all parts, so they wait for the end of a round.
  if (waiting_.begin()->first == round) return;
  SetPartGap();
  closed_ |= Bound() <= Goal(std::max(Value(), options_.known_value));
}

}  // namespace cornercut::core
