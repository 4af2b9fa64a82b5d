// The requests for bounds on one model. The engine decides when and where bounds
// pay, so this only carries its state from slice to slice and obeys its advice.

#ifndef CORNERCUT_CLIENT_ADAPTERS_BOUND_ROUNDS_H_
#define CORNERCUT_CLIENT_ADAPTERS_BOUND_ROUNDS_H_

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "client/adapters/background_slices.h"
#include "client/adapters/engine_link.h"
#include "client/adapters/pause.h"
#include "client/clock.h"
#include "cornercut/separator.h"

namespace cornercut::adapters {

// `link` must outlive it. See Separator for the methods.
class BoundRounds {
 public:
  // With `finds`, registering the model also asks for its structure.
  BoundRounds(EngineLink& link, v1::Model model, v1::BoundOptions options, bool finds);

  // Says whether the arguments are the constructor's, and if so begins another solve.
  bool Resume(const v1::Model& model, const v1::BoundOptions& options, bool finds);

  // Registers the model now, if its structure is wanted and is not known.
  void FindStructure(double seconds_left);
  const std::optional<v1::Structure>& structure() const { return structure_; }

  bool Bound(const SearchState& state);
  std::optional<v1::BoundResponse> BoundNode(const SearchState& state,
                                             const DescribeNode& describe);
  bool ProvesOptimal(double best_value);

  const v1::BoundResponse& summary() const { return summary_; }
  bool omit_separation() const { return advice_.omit_separation(); }

 private:
  bool CanAsk(const SearchState& state) const;
  // Registers the model if need be, and says whether it is registered.
  bool Register(double seconds_left);
  v1::BoundRequest NextRequest();
  // Changes nothing, so another thread may call it.
  SliceReply Send(const SearchState& state, v1::BoundRequest& request) const;
  std::optional<v1::BoundResponse> Receive(SliceReply reply);
  // `stopped` says that the solver ended the call, which is no fault of the server's.
  void Fail(const absl::Status& status, double seconds, bool stopped);
  // Says whether the slice was done.
  bool Summarize(SliceReply reply);

  EngineLink& link_;
  const std::shared_ptr<const v1::Model> model_;
  const v1::BoundOptions options_;
  const bool finds_;
  std::string model_id_;
  std::optional<v1::Structure> structure_;
  // The engine has no bounds, or not for this model.
  bool refused_ = false;
  Pause pause_;

  std::string state_;
  // Of the latest reply, be it for a node. That of the latest slice is in `summary_`.
  v1::BoundAdvice advice_;
  v1::BoundResponse summary_;
  client::Clock::time_point last_reply_ = client::Clock::now();
  // From the latest slice until `last_reply_`.
  double solver_seconds_ = 0;
  // The last bound and value that the judge was asked about, and its answer.
  std::optional<std::pair<double, double>> judged_;
  bool optimal_ = false;
  // Last, since its thread reads the others.
  BackgroundSlices background_;
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_BOUND_ROUNDS_H_
