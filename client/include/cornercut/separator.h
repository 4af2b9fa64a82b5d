// The conversation with the engine during one solve. Attach the separator to a
// solver (cornercut/cbc.h, cornercut/glpk.h), or call it from any other solver's
// callback. With nothing declared, the engine finds the model's products itself.
// Columns have the solver's own numbers.
//
// If the server is slow or gone, the separator warns once, gives no cuts, and
// tries again now and then. It never stops the solve.

#ifndef CORNERCUT_SEPARATOR_H_
#define CORNERCUT_SEPARATOR_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "cornercut/client.h"
#include "cornercut/functions.h"
#include "cornercut/result.h"
#include "cornercut/v1/bound.pb.h"
#include "cornercut/v1/separate.pb.h"

namespace cornercut {
namespace adapters {
class Driver;
}  // namespace adapters

struct SeparatorOptions {
  // The families and their settings. The default is FAMILY_AUTO.
  v1::Options cuts = {};
  // The longest that the solver waits for one reply. 0 leaves it to the client.
  double timeout_seconds = 5;
  // The most rounds at the root, and at each other node. 0 means no cuts there.
  int max_root_rounds = 2000;
  int max_node_rounds = 5;
  // If not empty, each request is written there as JSON, for replay. Bounds are
  // not, so FAMILY_AUTO then uses none.
  std::string record_directory = {};
  // Receives warnings. Empty means standard error.
  std::function<void(const std::string&)> warn = {};
  // Sees each request for cuts, and its reply. It must not call the separator.
  std::function<void(const v1::SeparateRequest&, const v1::SeparateResponse&)> observer = {};
  // CBC's and GLPK's adapters call it about once a second. It must not call them or the separator.
  std::function<void(const Result&)> progress = {};
  // If not null, setting it ends their solve with the best solution in the model. Another thread
  // or a signal handler may do that. It is yours to clear before the next solve.
  const std::atomic<bool>* stop = nullptr;
};

// Where the solver stands when it asks for cuts.
struct SolverState {
  // 0 at the root.
  int depth = 0;
  // The calls so far at this node, so 0 announces a new node.
  int round = 0;
  // The LP's objective value.
  double objective = 0;
  // If presolve renumbered the LP, the model's column for each of the LP's, or
  // -1. What was declared on a column that is gone is left out.
  std::span<const int> original_columns = {};
  // What is left of the solver's time limit. No call outlasts it.
  double seconds_left = std::numeric_limits<double>::infinity();
  // The LP is of the model that was last described, so what was found there holds.
  bool within_model = true;
};

// Fills in the point and the bounds and, if asked and able, the basis.
using DescribeLp = std::function<void(v1::Relaxation& lp, bool with_basis)>;

// Where the solver stands when it asks for a bound. Values are in the model's own
// sense, with its constant.
struct SearchState {
  enum class Pace : uint8_t {
    // Bound waits for a slice, unless the engine has advised a pause.
    kAdvised,
    // It does so even then.
    kAtOnce,
    // Another thread asks for one slice after another, and Bound only collects them. That thread
    // rests if Bound is not called for some seconds, and stops if it is called with no time left.
    kBeside
  };

  // The value of the best solution that the solver has accepted.
  std::optional<double> best_value = {};
  // The solver's own bound: on the node for BoundNode, or else on the whole model.
  std::optional<double> solver_bound = {};
  // What is left of the solver's time limit. No call outlasts it.
  double seconds_left = std::numeric_limits<double>::infinity();
  // If not null, setting it ends the call early, with no result.
  const std::atomic<bool>* cancelled = nullptr;
  Pace pace = Pace::kAdvised;
};

// Fills in a model and its options, or returns false if it cannot.
using DescribeModel = std::function<bool(v1::Model& model, v1::BoundOptions& options)>;

// Lists the columns whose bounds at the node are narrower than the model's.
using DescribeNode = std::function<void(v1::Node& node)>;

struct SeparatorStatistics {
  // The first four count bounds too, and a bound's cut is a row.
  int64_t requests = 0;
  int64_t failures = 0;
  int64_t rows = 0;
  // Describing the LP and waiting for replies.
  double seconds = 0;
  // The latest failure, if any.
  absl::Status last_error;
  // The requests for bounds alone, the nodes of the engine's own search, and the
  // method of the latest reply that named one.
  int64_t bound_requests = 0;
  int64_t bound_nodes = 0;
  v1::BoundMethod bound_method = v1::BOUND_METHOD_UNSPECIFIED;
};

// Safe to call from several threads, which take turns.
class Separator {
 public:
  explicit Separator(std::shared_ptr<Client> client, SeparatorOptions options = {});
  ~Separator();

  // Declares that function(x) >= t at every feasible point. The x are binary.
  void AddConstraint(v1::Function function, const std::vector<int>& x_columns, int t_column);
  void AddConstraint(v1::Function function, const std::vector<int>& x_columns,
                     v1::LinearExpression t);

  // Declares that `column` equals the product of the binary columns `factors`.
  void AddProduct(int column, const std::vector<int>& factors);

  // Declares that `column` equals another function of two binary columns, as in
  // v1::Gates: the `truth_table` of XOR is 6.
  void AddGate(int column, int first_input, int second_input, int truth_table);

  // Whether anything is declared. If so, cuts rest on that alone.
  bool has_declarations() const;

  // What the engine has found in the model, in a sentence. Empty before the first
  // solve, and if anything is declared.
  std::string found() const;

  // The same in full, which it asks for if need be. Nothing if there is no model or
  // no answer, or if anything was declared before the model was set.
  std::optional<v1::Structure> FindStructure(
      double seconds_left = std::numeric_limits<double>::infinity());

  // One round of cuts, best first. `describe` is called only if a request is due.
  std::vector<v1::Row> Separate(const SolverState& state, const DescribeLp& describe);

  // For constraints that the LP does not hold (no polynomials): rows that cut off a
  // candidate solution, or none if it is feasible. A failure is returned, not
  // hidden, since accepting the candidate unchecked could give a wrong optimum.
  absl::StatusOr<std::vector<v1::Row>> Enforce(const DescribeLp& describe);
  // The same within the solver's time limit, or within a second if less is left,
  // since a solver that is out of time still checks its last candidate.
  absl::StatusOr<std::vector<v1::Row>> Enforce(const DescribeLp& describe, double seconds_left);

  // Whether the model is worth describing: the options ask for bounds, or nothing
  // is declared.
  bool WantsModel() const;

  // Begins a solve's bounds, and its search for products. The constraints and products declared so
  // far are added to `model`.
  void SetModel(v1::Model model, const v1::BoundOptions& options = {});

  // The same for an adapter, which must leave a model from SetModel in place. Says
  // whether `describe` was called and gave a model. `original_columns` is as in
  // SolverState. If the model and its options are the last ones, the engine's search goes on.
  bool SetModelUnlessGiven(const DescribeModel& describe,
                           std::span<const int> original_columns = {});

  // Has the engine work on the whole model for one slice, if one is due, and says
  // whether it did. Call it until it says no: before the solver starts, and then
  // from callbacks, as often as you like.
  bool Bound(const SearchState& state);

  // All the slices since SetModel as one reply: the tightest bound with its cut,
  // the best solution, and the latest advice and statistics.
  v1::BoundResponse bound_summary() const;

  // Whether the engine's judge says that the summary's bound leaves no room for a better value.
  // Its search stops by that rule, which may be wider than the solver's own.
  bool ProvesOptimal(double best_value);

  // A bound for one node, if the engine advises asking. Call it once a node.
  std::optional<v1::BoundResponse> BoundNode(const SearchState& state,
                                             const DescribeNode& describe);

  // Passes the message on to `options.warn`, the first time that it is given.
  void Warn(const std::string& message);

  SeparatorStatistics statistics() const;

 private:
  friend class adapters::Driver;
  class Session;
  std::unique_ptr<Session> session_;
};

}  // namespace cornercut

#endif  // CORNERCUT_SEPARATOR_H_
