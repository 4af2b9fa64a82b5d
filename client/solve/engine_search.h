// The engine's part in a solve: asks for its slices of work, and puts the solutions,
// bounds and counts that they bring on the board.

#ifndef CORNERCUT_CLIENT_SOLVE_ENGINE_SEARCH_H_
#define CORNERCUT_CLIENT_SOLVE_ENGINE_SEARCH_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "client/solve/scoreboard.h"
#include "client/solve/solver_share.h"
#include "client/solve/time_limit.h"
#include "cornercut/separator.h"

namespace cornercut::solve {

// Sets the families from "none" or a list of short names, such as odd_cycle, in any letter case.
absl::Status ParseFamilies(const std::string& list, v1::Options& options);

bool HasFamily(const v1::Options& options, v1::Family family);

class EngineSearch {
 public:
  // `limit` and `board` must outlive this. While there is no solution, it leaves `reserve`
  // seconds of the limit unused.
  EngineSearch(std::shared_ptr<Client> client, SeparatorOptions separator_options,
               v1::BoundOptions options, double reserve, const TimeLimit& limit, Scoreboard& board);

  // Without a model there are only cuts.
  void SetModel(const v1::Model& model) { separator_.SetModel(model, options_); }

  // Takes slices until it is the solver's turn. `solver_bound` is the solver's own.
  void Advance(std::optional<double> solver_bound = std::nullopt);
  void RecordTime();
  // The solver then starts only if the engine gives up.
  void KeepAllTurns() { alone_ = true; }
  // It is called whenever the board has taken a slice's results.
  void AfterEachSlice(std::function<void()> call) { after_slice_ = std::move(call); }

  Separator& separator() { return separator_; }
  // Of the latest slice.
  const v1::BoundAdvice& advice() const { return advice_; }
  // The search has ended, and no solver could narrow its gap.
  bool LeftOnlyRounding() const {
    return advice_.finished() && last_bound_ && board_.BelowSolverError();
  }

 private:
  SeparatorOptions CountingCuts(SeparatorOptions options);
  void Take(const v1::BoundResponse& summary);

  const v1::BoundOptions options_;
  // It takes no turns with a solver.
  bool alone_;
  const double reserve_;
  const TimeLimit& limit_;
  Scoreboard& board_;
  Separator separator_;
  // The value of its latest solution, by its own account and by the board's.
  std::optional<double> last_objective_;
  std::optional<double> own_best_;
  std::optional<double> last_bound_;
  SeparatorStatistics recorded_;
  v1::BoundAdvice advice_;
  SolverShare share_;
  std::function<void()> after_slice_;
  // Since when the solver has had its turn.
  std::optional<double> handed_over_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_ENGINE_SEARCH_H_
