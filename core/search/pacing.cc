#include "core/search/pacing.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {
namespace {

constexpr double kFirstSliceSeconds = 0.85;
// The start lasts up to this long if the forecast says that the search will end by then.
constexpr double kLongestStartSeconds = 3;
constexpr double kShortSliceSeconds = 0.25;
// The server's seconds for each of the solver's.
constexpr double kShareBehind = 0.12;
constexpr double kShareAhead = 12;
// The server is ahead if its gap is less than this part of the solver's.
constexpr double kAheadGapRatio = 0.4;
// With fewer products for each variable, the solver's LP stays small and its cuts strong.
constexpr size_t kDenseProducts = 4;
// A bound at a node pays if it takes this part off the solver's gap there.
constexpr double kPayingGain = 0.2;
constexpr double kIdleBoundsBeforeSkipping = 6;

}  // namespace

BoundHistory BoundHistory::Read(ByteReader& in) {
  return {in.Amount(), in.Amount(),      in.Amount(), in.Number(),
          in.Number(), in.Count(2) != 0, in.Amount()};
}

void BoundHistory::Write(ByteWriter& out) const {
  for (const double number : {slices, server_seconds, solver_seconds, best_value, seconds_left})
    out.Number(number);
  out.Count(ahead ? 1 : 0);
  out.Number(idle_nodes);
}

Pacing::Pacing(const PreparedModel& model, bool has_method, BoundHistory& history)
    : program_(model.program()),
      incomplete_(model.reduction().model().incomplete),
      has_method_(has_method),
      history_(history) {}

bool Pacing::IsDense() const {
  const auto products = std::ranges::count_if(program_.objective.terms,
                                              [](auto& term) { return term.literals.size() > 1; });
  return static_cast<size_t>(products) >= kDenseProducts * program_.num_variables;
}

bool Pacing::IsAheadByStructure() const {
  if (!has_method_ || incomplete_) return false;
  return program_.concave.has_value() ||
         (IsDense() && program_.priced.empty() &&
          std::ranges::all_of(program_.rows, &ProgramRow::equation));
}

double Pacing::SliceSeconds() const {
  // Short at first, so that the progress can be seen.
  return history_.slices == 0 || history_.ahead || IsAheadByStructure()
             ? std::max(history_.server_seconds, kFirstSliceSeconds)
             : kShortSliceSeconds;
}

double Pacing::NodeSeconds() { return 0.1; }

BoundAdvice Pacing::Advise(bool finished) const {
  BoundAdvice advice;
  const bool by_structure = IsAheadByStructure();
  const bool ahead = by_structure || history_.ahead;
  advice.finished = finished;
  advice.as_row = finished || ahead;
  advice.omit_separation = ahead && IsDense();
  const bool nearly_done = history_.server_seconds + history_.seconds_left < kLongestStartSeconds;
  if (!finished && !by_structure && !nearly_done) {
    const double share = ahead ? kShareAhead : kShareBehind;
    const double next = std::min(SliceSeconds(), 2.0);
    advice.pause_seconds = std::max(
        (history_.server_seconds + next - kFirstSliceSeconds) / share - history_.solver_seconds,
        0.0);
    advice.pause_seconds = std::min(advice.pause_seconds, next / share);
  }
  // Once the server has seen all that it can, what is left lies in the solver's own tree.
  advice.ask_at_nodes = has_method_ && finished;
  if (history_.idle_nodes >= kIdleBoundsBeforeSkipping) {
    advice.skip_nodes = static_cast<int32_t>(
        std::min(std::exp2(history_.idle_nodes - kIdleBoundsBeforeSkipping), 1000.0));
  }
  return advice;
}

BoundAdvice Pacing::AfterSlice(const Standing& standing, bool finished) {
  if (standing.solver_bound.has_value() && std::isfinite(standing.best_value)) {
    const double own_gap = standing.bound - standing.best_value;
    const double solver_gap = *standing.solver_bound - standing.best_value;
    // Once the solver has had the bound as a row, its own is no weaker than the last.
    history_.ahead = own_gap < (history_.ahead ? 1.001 : kAheadGapRatio) * solver_gap;
  }
  BoundAdvice advice = Advise(finished);
  advice.ask_at_nodes &= !standing.closed;
  advice.omit_separation |= finished && IsDense() && has_method_;
  return advice;
}

BoundAdvice Pacing::AfterNode(const Standing& standing, bool finished) {
  const double solver_bound = standing.solver_bound.value_or(kInfinite);
  const double floor =
      std::isfinite(standing.accepted_value) ? standing.accepted_value : standing.best_value;
  // A solution that is better than the solver's keeps the node open, but is pay in itself.
  const bool paid = standing.closed || standing.best_value > standing.accepted_value ||
                    std::isinf(solver_bound) ||
                    solver_bound - standing.bound > kPayingGain * (solver_bound - floor);
  history_.idle_nodes = paid ? 0 : history_.idle_nodes + 1;
  BoundAdvice advice = Advise(finished);
  advice.ask_at_nodes = has_method_;
  advice.omit_separation |= history_.idle_nodes < kIdleBoundsBeforeSkipping && IsDense();
  advice.as_row = true;
  return advice;
}

}  // namespace cornercut::core
