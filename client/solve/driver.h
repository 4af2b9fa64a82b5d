// One solve of a model. The engine goes first. A solver takes turns with it if that is not enough,
// and the exact search checks small models. The engine's judge has the last word on every
// solution and on "optimal".

#ifndef CORNERCUT_CLIENT_SOLVE_DRIVER_H_
#define CORNERCUT_CLIENT_SOLVE_DRIVER_H_

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/solve/engine_search.h"
#include "client/solve/model_view.h"
#include "client/solve/options.h"
#include "client/solve/resumption.h"
#include "client/solve/scoreboard.h"
#include "client/solve/solvers/backend.h"
#include "client/solve/time_limit.h"
#include "cornercut/separator.h"

namespace cornercut::solve {

class Driver {
 public:
  // `model` is as formats::NamedModel describes it, and `limit` must outlive this. `solvers` are
  // those that it may call, in order of preference.
  Driver(v1::Model model, SolveOptions options, const TimeLimit& limit,
         const std::vector<Backend>& solvers = Backends());

  // Bounds and cuts come from `server`, or from the embedded engine if that is null. The families
  // of `cuts` come from the options. It returns at the solver's first callback after the limit
  // is reached, and fails only for bad options or a bad checkpoint: any other ending is in the
  // result.
  absl::Status Run(std::shared_ptr<Client> server = nullptr, SeparatorOptions cuts = {});

  // Before Run: a solution to start from, with a value for each column. False if it is infeasible.
  bool Offer(std::span<const double> values) { return board_.Offer(values); }

  // The best so far. Another thread may ask during Run.
  SolveResult Result() const;

  const ModelView& view() const { return view_; }

 private:
  void Search();
  void Connect(std::shared_ptr<Client> server, SeparatorOptions cuts);
  v1::BoundOptions EngineOptions() const;
  // Adds the workers and the checkpoint to a search of the whole model.
  std::shared_ptr<Client> Extend(std::shared_ptr<Client> client);
  void SaveSlices(EngineSearch& search);
  void RunEngineAlone(bool solutions_only);
  // False if it finds the objective unbounded.
  bool TryExactSearch(int64_t max_work);
  SolverEnd RunSolver(bool first_lp_only);
  void Conclude(SolverEnd end);
  std::string CauseOfGap() const;
  void End(SolveStatus status, std::string cause = "");
  bool Done() const { return limit_.Reached() || board_.Settled(); }

  const SolveOptions options_;
  const TimeLimit& limit_;
  const v1::Model model_;
  const ModelView view_;
  const absl::StatusOr<Backend> backend_;
  const std::shared_ptr<Client> embedded_;
  Scoreboard board_;
  // Absent with no checkpoint.
  std::optional<Resumption> resumption_;
  v1::Options families_;
  bool wants_bounds_ = false;
  // Absent with no cuts.
  std::optional<EngineSearch> engine_;
  // Why a solver or the embedded engine broke off, if one did.
  std::string failure_;

  mutable std::mutex mutex_;
  // What the result is called unless it is proved.
  SolveStatus open_status_ = SolveStatus::kTimeLimit;
  std::string cause_;
  std::atomic<bool> solver_finished_ = false;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_DRIVER_H_
