// Shares a solve between the engine and an attached solver. An adapter describes the model, says
// where its solver stands, and applies the solutions and rows that come back.

#ifndef CORNERCUT_CLIENT_ADAPTERS_DRIVER_H_
#define CORNERCUT_CLIENT_ADAPTERS_DRIVER_H_

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "client/adapters/engine_link.h"
#include "client/clock.h"
#include "cornercut/separator.h"

namespace cornercut::adapters {

// A solver during one callback. Values are in the sense of the described model.
class SolverView {
 public:
  virtual ~SolverView() = default;

  virtual std::optional<double> BestValue() const = 0;
  // Only if there is a best value.
  virtual std::vector<double> BestSolution() const = 0;
  virtual std::optional<double> Bound() const = 0;
  virtual double SecondsLeft() const = 0;
  // Whether its other limits are reached, counting the nodes of the engine's search.
  virtual bool AtLimit(int64_t /*engine_nodes*/) const { return false; }
  // The solver checks it.
  virtual void Offer(const v1::Solution& solution) = 0;
  // Silent if the solver is.
  virtual void Log(const std::string& line) = 0;
  virtual void Stop() = 0;
};

// The solved LP of one node.
struct NodeView {
  bool root = true;
  // This is the first call at the node.
  bool is_new = true;
  double objective = 0;
  // The solver wants only what is better than this.
  std::optional<double> cutoff = {};
  double seconds_left = 0;
  std::function<double(int column)> value;
  std::function<std::pair<double, double>(int column)> bounds;
};

// Each separator has one, which lasts from solve to solve. A solver with threads holds `mutex()`
// over each call.
class Driver {
 public:
  static Driver& Of(Separator& separator);
  Driver(Separator& separator, const EngineLink& link) : separator_(separator), link_(link) {}

  std::recursive_mutex& mutex() { return mutex_; }

  struct Setup {
    // As in SolverState.
    std::span<const int> original_columns = {};
    // Nothing that the model leaves out could be skipped by a solution from outside.
    bool takes_solutions = true;
    bool maximize = false;
    // The user's objective is the negative of the described one.
    bool negated = false;
    double seconds_left = 0;
  };
  // Begins a search, and returns what the engine has found in its model. If that is the model of
  // the last search, the engine goes on from there and the best solution is offered again.
  // With an empty `describe`, the solver works alone.
  std::optional<v1::Structure> Start(const DescribeModel& describe, const Setup& setup);
  // The search goes on with no model.
  void Forget();
  bool Describes(const v1::Model& model) const;

  // Whether the engine works on the model.
  bool active() const { return active_; }
  // Whether the user has asked for the solve to end.
  bool stopped() const;
  // Whether these bounds of the columns lie within the model's.
  bool Covers(const double* lower, const double* upper) const;

  // Call it wherever the solver takes solutions. It exchanges them with the engine, lets that work
  // or keeps it working, shows the progress, and stops the solver if the user has asked for that.
  void TakeTurn(SolverView& solver);
  // Stops the engine, and passes its last solution on to `solver` if that is not null.
  void Finish(SolverView* solver);
  // Whether the engine has proved that this value ends the search.
  bool IsOver(std::optional<double> best_value);
  // Gives the solver's log the proven figures as the search ends, once.
  void Close(SolverView& solver);

  // A row for the node's subtree, if any. One with no columns says that nothing there is wanted.
  std::optional<v1::Row> CutFor(const NodeView& node);
  std::optional<int> branch_column() const;

  // The solver's own account, in the user's sense, with what the engine has proved.
  Result Combine(Result own, bool maximize);

 private:
  bool IsBetter(double a, double b) const { return maximize_ ? a > b : a < b; }
  void Listen(const SolverView& solver);
  void Keep(const v1::Solution& solution);
  void PassOn(SolverView& solver);
  Result Standing(const SolverView& solver);
  void Show(SolverView& solver);
  bool Closes(const v1::BoundResponse& reply, std::optional<double> cutoff) const;
  bool IsSolved(std::optional<double> cutoff);

  Separator& separator_;
  const EngineLink& link_;
  std::recursive_mutex mutex_;

  // Of the model.
  bool active_ = false;
  size_t fingerprint_ = 0;
  bool maximize_ = false;
  bool incomplete_ = false;
  std::vector<double> lower_;
  std::vector<double> upper_;
  v1::BoundOptions options_;
  v1::BoundResponse summary_;
  // The best that the solver has accepted in any search.
  std::optional<v1::Solution> accepted_;

  // Of the search.
  bool takes_solutions_ = false;
  bool negated_ = false;
  client::Clock::time_point start_ = client::Clock::now();
  double seconds_ = 0;
  double last_shown_ = 0;
  bool closed_ = false;
  int64_t engine_nodes_at_start_ = 0;
  SearchState state_;
  // Waits for the solver's next turn.
  std::optional<v1::Solution> pending_;
  v1::BoundResponse at_node_;
  bool cut_taken_ = false;
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_DRIVER_H_
