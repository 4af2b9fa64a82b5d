#include "core/search/pacing.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cornercut::core {
namespace {

// The server's start, which it need not earn.
constexpr double kFreeSeconds = 0.15;
constexpr double kShortestSliceSeconds = 0.05;
// A slice adds this part to the server's time, so that long searches take few slices.
constexpr double kSliceGrowth = 0.25;
constexpr double kLongestSliceSeconds = 2;
// A share's slices are shorter, as an idle worker waits for one to end.
constexpr double kShareGrowth = 0.02;
// The server's seconds for each of the solver's.
constexpr double kShareBehind = 0.3;
constexpr double kShareHopeful = 3;
constexpr double kShareAhead = 6;
// A solver's turn may last as long as its longest LP, which a server that is nearly done is spared.
constexpr double kShareFinishing = 20;
// A solver's bound often stands still at its root, so until it has worked this long it does not
// count as stalled, and a lead is only a hope.
constexpr double kSolverTrialSeconds = 2;
// Early forecasts are too short far more often than too long. So a hope gets time only if little
// is staked on it, or if the server's gap is less than this part of the solver's.
constexpr double kSmallStakeSeconds = 0.2;
constexpr double kDecisiveGapRatio = 0.1;
// A server that has had too much time pays it back over pauses of up to so many times the usual.
constexpr double kLongestPause = 3;
// The server's bound is far stronger if its gap is less than this part of the solver's.
constexpr double kStrongGapRatio = 0.4;
// The server leads if it expects to need less than this part of what the solver needs.
constexpr double kLeadingTimeRatio = 0.5;
// In multiples of the time so far: what a solver is taken to need until its pace is known, and
// beyond what it counts as stalled.
constexpr double kHorizonWithoutPace = 6;
constexpr double kHorizon = 100;
// A row cannot be taken back, and may blind the solver's branching, so the lead must have lasted.
constexpr double kSecondsBeforeRow = 1;
// With fewer products for each variable, the solver's LP stays small and its cuts strong.
constexpr size_t kDenseProducts = 4;
// A bound at a node pays if it takes this part off the solver's gap there.
constexpr double kPayingGain = 0.2;
constexpr double kIdleBoundsBeforeSkipping = 6;

}  // namespace

BoundHistory BoundHistory::Read(ByteReader& in) {
  BoundHistory history = {in.Amount(), in.Amount(),      in.Amount(), in.Number(),
                          in.Number(), in.Count(2) != 0, in.Amount()};
  history.last_bound = in.Number();
  history.counted_seconds = in.Amount();
  history.ceded = in.Count(size_t{1} << 20);
  for (Mark& mark : history.marks) mark = {in.Amount(), in.Number()};
  return history;
}

std::string BoundHistory::Before(std::string_view search) const {
  ByteWriter out;
  for (const double number : {slices, server_seconds, solver_seconds, best_value, seconds_left})
    out.Number(number);
  out.Count(ahead ? 1 : 0);
  out.Number(idle_nodes);
  out.Number(last_bound);
  out.Number(counted_seconds);
  out.Count(ceded);
  for (const Mark& mark : marks) {
    out.Number(mark.seconds);
    out.Number(mark.bound);
  }
  return std::move(out).bytes().append(search);
}

Pacing::Pacing(const PreparedModel& model, bool has_method, BoundHistory& history)
    : program_(model.program()), has_method_(has_method), history_(history) {}

bool Pacing::IsDense() const {
  const auto products = std::ranges::count_if(program_.objective.terms,
                                              [](auto& term) { return term.literals.size() > 1; });
  return static_cast<size_t>(products) >= kDenseProducts * program_.num_variables;
}

bool Pacing::IsOnTrial() const { return history_.solver_seconds < kSolverTrialSeconds; }

double Pacing::SliceSeconds() const {
  if (history_.slices == 0) return kFreeSeconds;
  return std::clamp(kSliceGrowth * history_.server_seconds, kShortestSliceSeconds,
                    kLongestSliceSeconds);
}

double Pacing::ShareSeconds() const {
  return std::clamp(kShareGrowth * history_.server_seconds, kShortestSliceSeconds,
                    kLongestSliceSeconds / 2);
}

double Pacing::NodeSeconds() { return 0.1; }

double Pacing::SolverSecondsLeft(const Standing& standing) {
  const double seconds = history_.solver_seconds;
  const double elapsed = history_.server_seconds + seconds;
  const double bound = standing.solver_bound.value_or(kInfinite);
  if (!std::isfinite(bound) || seconds == 0) return kHorizonWithoutPace * elapsed;
  auto& [earlier, later] = history_.marks;
  if (seconds >= 2 * later.seconds) earlier = std::exchange(later, {seconds, bound});
  const BoundHistory::Mark& since = std::isfinite(earlier.bound) ? earlier : later;
  if (seconds <= since.seconds) return kHorizonWithoutPace * elapsed;
  // A search takes about as much off its gap each time that its work doubles.
  const double gain = (since.bound - bound) / std::log2(seconds / since.seconds);
  const double gap = std::max(bound - standing.best_value, 0.0);
  const double left = gain > 0 ? seconds * (std::exp2(gap / gain) - 1) : kInfinite;
  return IsOnTrial() ? std::min(left, kHorizonWithoutPace * elapsed) : left;
}

BoundAdvice Pacing::Advise(bool finished, bool leads) const {
  BoundAdvice advice;
  advice.finished = finished;
  advice.as_row = finished || history_.ahead;
  advice.omit_separation = history_.ahead && IsDense();
  if (!finished) {
    // The solver works before the slice that it pays for. What it has had too much of counts.
    const bool finishing = history_.seconds_left < 2 * history_.server_seconds;
    const double share = !leads        ? kShareBehind
                         : finishing   ? kShareFinishing
                         : IsOnTrial() ? kShareHopeful
                                       : kShareAhead;
    const double next = SliceSeconds();
    const double owed =
        (history_.server_seconds + next - kFreeSeconds) / share - history_.solver_seconds;
    advice.pause_seconds = std::clamp(owed, 0.0, kLongestPause * next / share);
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
  const double solver_bound = standing.solver_bound.value_or(kInfinite);
  const double own_gap = standing.bound - standing.best_value;
  const double solver_gap = solver_bound - standing.best_value;
  // Once the solver has had the bound as a row, its own is no weaker than the last.
  const bool strong =
      has_method_ && own_gap < (history_.ahead ? 1.001 : kStrongGapRatio) * solver_gap;
  const double solver_left = SolverSecondsLeft(standing);
  // A bound that came from the server says nothing of the solver's pace.
  const bool borrowed = history_.ahead && solver_bound <= history_.last_bound + 1e-3 * own_gap;
  const double horizon = kHorizon * (history_.server_seconds + history_.solver_seconds);
  const bool stalled = borrowed || solver_left > horizon;
  const bool sooner = own_gap < solver_gap &&
                      history_.seconds_left < kLeadingTimeRatio * std::min(solver_left, horizon);
  const bool credible = !IsOnTrial() || history_.seconds_left < kSmallStakeSeconds ||
                        own_gap < kDecisiveGapRatio * solver_gap;
  const bool leads = history_.solver_seconds >= kShortestSliceSeconds && credible &&
                     (sooner || (strong && stalled));
  history_.ahead =
      strong && std::isfinite(solver_bound) &&
      (history_.ahead || (leads && !IsOnTrial() && history_.server_seconds > kSecondsBeforeRow));
  history_.last_bound = standing.bound;
  BoundAdvice advice = Advise(finished, leads);
  advice.ask_at_nodes &= !standing.closed;
  advice.omit_separation |= (strong || finished) && has_method_ && IsDense();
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
  BoundAdvice advice = Advise(finished, history_.ahead);
  advice.ask_at_nodes = has_method_;
  advice.omit_separation |= history_.idle_nodes < kIdleBoundsBeforeSkipping && IsDense();
  advice.as_row = true;
  return advice;
}

}  // namespace cornercut::core
