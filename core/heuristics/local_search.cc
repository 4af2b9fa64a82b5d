#include "core/heuristics/local_search.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {
namespace {

constexpr size_t kLongestChain = 10;
// Of a long row, only so many variables are tried.
constexpr size_t kMostCandidates = 128;

}  // namespace

LocalSearch::LocalSearch(const FlipTable& table, std::span<const Fixing> fixings,
                         std::minstd_rand& random, Meter& meter)
    : table_(table),
      fixings_(fixings),
      free_(FreeVariables(fixings)),
      random_(random),
      meter_(meter),
      state_(table, meter) {}

int32_t LocalSearch::ChooseRelief(int32_t row) {
  const std::vector<int32_t>& variables = table_.row_variables[row];
  if (variables.empty()) return -1;
  meter_.Add(20 + 4 * static_cast<Work>(std::min(variables.size(), kMostCandidates)));
  int32_t best = -1;
  double best_score = -kInfinite;
  size_t place = random_() % variables.size();
  for (size_t tried = std::min(variables.size(), kMostCandidates); tried > 0; --tried) {
    const int32_t variable = variables[place];
    place = place + 1 == variables.size() ? 0 : place + 1;
    if (fixings_[variable] != Fixing::kFree || std::ranges::count(chain_, variable) > 0) continue;
    const FlipState::Relief relief = state_.ReliefOf(variable, row);
    const double score = state_.Gain(variable) + penalty_ * relief.total;
    if (relief.of_row <= 0 || score <= best_score) continue;
    best_score = score;
    best = variable;
  }
  return best;
}

void LocalSearch::Load(std::span<const uint8_t> x, Work budget) {
  state_.Load(x);
  pause_at_ = meter_.spent() + budget;
  penalty_ = 1e-100;
  for (const int32_t variable : free_)
    penalty_ = std::max(penalty_, 8 * std::abs(state_.Gain(variable)));
}

bool LocalSearch::Repair(Cursor& cursor) {
  chain_.clear();
  for (; cursor.moves < 4 * free_.size() + 20 && !feasible(); ++cursor.moves) {
    if (Paused()) return false;
    const int32_t row = state_.violated()[random_() % state_.violated().size()];
    int32_t variable = ChooseRelief(row);
    const std::vector<int32_t>& variables = table_.row_variables[row];
    if (variable < 0 && !variables.empty()) variable = variables[random_() % variables.size()];
    if (variable < 0 || fixings_[variable] != Fixing::kFree) continue;
    state_.Flip(variable);
    // The last few flips are barred, so that they are not undone at once.
    if (chain_.size() > random_() % 4) chain_.erase(chain_.begin());
    chain_.push_back(variable);
  }
  return true;
}

bool LocalSearch::TryMove(int32_t variable, double threshold) {
  meter_.Add(10);
  if (table_.effects[variable].empty()) {
    last_gain_ = state_.Gain(variable);
    if (last_gain_ > threshold) state_.Flip(variable);
    return last_gain_ > threshold;
  }
  const double before = state_.value();
  chain_.clear();
  while (variable >= 0) {
    state_.Flip(variable);
    chain_.push_back(variable);
    if (state_.violated().empty()) {
      last_gain_ = state_.value() - before;
      if (last_gain_ > threshold) return true;
      break;
    }
    variable = chain_.size() < kLongestChain ? ChooseRelief(state_.violated().front()) : -1;
  }
  for (size_t k = chain_.size(); k-- > 0;) state_.Flip(chain_[k]);
  // Rounding in the activities can leave a tight row just broken.
  if (!state_.violated().empty()) state_.Load(std::vector<uint8_t>(state_.x()));
  return false;
}

double LocalSearch::Loss(int32_t variable) {
  last_gain_ = 0;
  TryMove(variable, kInfinite);
  return -last_gain_;
}

bool LocalSearch::Descend(Cursor& cursor) {
  const double least_gain =
      std::max(table_.index.program().values.noise, 1e-12 * std::abs(state_.value()));
  for (; cursor.failures < free_.size() && cursor.moves < 50 * free_.size(); ++cursor.moves) {
    if (Paused()) return false;
    const bool moved = TryMove(free_[cursor.moves % free_.size()], least_gain);
    cursor.failures = moved ? 0 : cursor.failures + 1;
  }
  return true;
}

}  // namespace cornercut::core
