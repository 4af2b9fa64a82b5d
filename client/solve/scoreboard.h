// The best solution and the best bound of a running solve, and the judge's verdict on them. They
// are written as it goes, so that they can be reported whatever ends it.

#ifndef CORNERCUT_CLIENT_SOLVE_SCOREBOARD_H_
#define CORNERCUT_CLIENT_SOLVE_SCOREBOARD_H_

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/solve/model_view.h"
#include "client/solve/options.h"
#include "client/solve/precision.h"
#include "client/solve/time_limit.h"
#include "cornercut/client.h"

namespace cornercut::solve {

class Completion;

// One thread writes, and any may call Result. Values are in the model's own sense, and a bound
// that is worse than every value says that there is no solution.
class Scoreboard {
 public:
  // The references must outlive this. If `judge` fails, so does the solve.
  Scoreboard(const v1::Model& model, const ModelView& view, const SolveOptions& options,
             const TimeLimit& limit, Client& judge, TrustedSpreads trusted);
  ~Scoreboard();

  // Rounds the integer columns, gives the continuous ones their best values if they are few, and
  // keeps the point if it is no worse than the best so far. Returns whether it is feasible.
  bool Offer(std::span<const double> values);
  // A bound that rests on no tolerance. `method` names what proved it.
  void ProvenBound(double bound, const std::string& method);
  // A proven bound that is shown, and that counts as the root's until the solver leaves it.
  void EngineBound(double bound, const std::string& method);

  // A solver's bounds cover only the solutions that are better than its cutoff. They
  // are loosened by its tolerances, and all forgotten if a solution refutes one.
  void SolverCutoff(double value);
  // The first is the first LP's.
  void RootBound(double bound);
  void EndRoot();
  void TreeBound(double bound, int64_t nodes);

  // Lets `change` write the fields that are counts, times and names.
  void Record(const std::function<void(SolveResult&)>& change);

  // Empty if the judge has refused the model.
  const std::string& model_id() const { return model_id_; }
  const Precision& precision() const { return precision_; }
  // Worse than every value.
  double worst() const { return -sense_ * kInfinity; }
  std::optional<double> best_value() const { return result_.objective; }
  const std::vector<double>& best_solution() const { return result_.solution; }
  // Nothing better is left to look for, or the solve has failed.
  bool Settled() const { return !error_.empty() || optimal_ || bound_ == worst(); }
  // The gap is so small that a solver's tolerances would leave it too.
  bool BelowSolverError() const;

  // `status` and `cause` are for a solve that has proved neither an optimum nor that there is
  // none. Only kRoot stands even if the gap is closed, since the solver says it was not done.
  SolveResult Result(SolveStatus status, const std::string& cause = "") const;

 private:
  // How much better `a` is than `b`.
  double Gain(double a, double b) const { return sense_ * (a - b); }
  double Tighter(double a, double b) const { return Gain(a, b) < 0 ? a : b; }
  double Looser(double a, double b) const { return Gain(a, b) > 0 ? a : b; }

  v1::JudgeResponse Ask(v1::JudgeRequest request);
  // Against the best value, within the user's gaps.
  v1::JudgeResponse JudgeBound(double bound);
  Precision MakePrecision(TrustedSpreads trusted);
  double Loosen(double bound);
  void Rejudge();
  void AddRound(double bound);
  void Show(const char* stage, int64_t count, double min_interval);

  const v1::Model& model_;
  const ModelView& view_;
  const SolveOptions& options_;
  const TimeLimit& limit_;
  Client& judge_;
  const double sense_;
  std::string model_id_;
  // Null if there are no continuous columns, or many.
  std::unique_ptr<Completion> completion_;
  std::optional<double> last_shown_;

  // Guards writing to what follows, and reading it from another thread.
  mutable std::recursive_mutex mutex_;
  std::string error_;
  const Precision precision_;
  SolveResult result_;
  double proven_bound_ = -worst();
  double solver_bound_ = -worst();
  double solver_cutoff_ = worst();
  // The tighter of the two that is believed.
  double bound_ = -worst();
  bool believes_solver_ = true;
  bool optimal_ = false;
  bool root_ended_ = false;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SCOREBOARD_H_
