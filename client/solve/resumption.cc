#include "client/solve/resumption.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/formats/source.h"
#include "client/forwarding_client.h"

namespace cornercut::solve {
namespace {

// A kill loses the slice that is running, and what came since the file was saved.
constexpr double kLongestSavedSlice = 1;
constexpr double kSecondsBetweenSaves = 0.8;
// On a slow disk, the time between two saves is this many times that of one.
constexpr double kSavingPatience = 20;

}  // namespace

class Resumption::Follower final : public client::ForwardingClient {
 public:
  Follower(std::shared_ptr<Client> client, std::string& state)
      : ForwardingClient(std::move(client)), state_(state) {}

  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    if (request.has_node()) return next().Bound(request, cancelled);
    v1::BoundRequest sent = request;
    if (sent.state().empty()) sent.set_state(state_);
    if (const double budget = sent.options().time_budget_seconds();
        budget == 0 || budget > kLongestSavedSlice) {
      sent.mutable_options()->set_time_budget_seconds(kLongestSavedSlice);
    }
    absl::StatusOr<v1::BoundResponse> response = next().Bound(sent, cancelled);
    if (response.ok()) state_ = response->state();
    return response;
  }

 private:
  std::string& state_;
};

absl::Status Resumption::Load() {
  // The judge has refused the model, which the result will say.
  if (board_.model_id().empty()) return absl::OkStatus();
  absl::StatusOr<std::optional<Checkpoint>> read = ReadCheckpoint(options_.checkpoint);
  if (!read.ok()) return read.status();
  if (std::optional<Checkpoint>& saved = *read; saved.has_value()) {
    if (saved->model != board_.model_id()) {
      return absl::OutOfRangeError(absl::StrCat(
          options_.checkpoint, " is the checkpoint of another model, which was read from ",
          formats::Quote(saved->name), "; name another file, or delete it to start afresh"));
    }
    checkpoint_ = *std::move(saved);
    board_.Offer(checkpoint_.solution);
    if (checkpoint_.bound.has_value()) board_.ProvenBound(*checkpoint_.bound, checkpoint_.method);
    // Nodes that were closed within a wider gap cannot be opened again.
    if (checkpoint_.gap > options_.gap || checkpoint_.absolute_gap > options_.absolute_gap)
      checkpoint_.state.clear();
    if (options_.note) options_.note("resuming from " + options_.checkpoint);
  }
  checkpoint_.model = board_.model_id();
  checkpoint_.name = options_.name;
  checkpoint_.gap = options_.gap;
  checkpoint_.absolute_gap = options_.absolute_gap;
  return Write();
}

std::shared_ptr<Client> Resumption::Follow(std::shared_ptr<Client> client) {
  return std::make_shared<Follower>(std::move(client), checkpoint_.state);
}

absl::Status Resumption::Write() {
  const client::Clock::time_point start = client::Clock::now();
  const SolveResult result = board_.Result(SolveStatus::kTimeLimit);
  if (result.status == SolveStatus::kFailed) return absl::OkStatus();
  checkpoint_.solution = result.solution;
  // A solver's bound may yet be refuted, until its search has ended.
  if (result.status == SolveStatus::kOptimal || result.method != kSolversMethod) {
    checkpoint_.bound = result.bound;
    checkpoint_.method = result.method;
  }
  absl::Status status = WriteCheckpoint(options_.checkpoint, checkpoint_);
  due_ = client::DeadlineAfter(
      start, std::max(kSecondsBetweenSaves, kSavingPatience * client::SecondsSince(start)));
  return status;
}

void Resumption::Save() {
  const absl::Status status = Write();
  if (!std::exchange(failing_, !status.ok()) && failing_ && options_.warn)
    options_.warn(absl::StrCat(status.message(), ". The last one stays, and the solve goes on"));
}

void Resumption::SaveIfDue() {
  if (client::Clock::now() >= due_) Save();
}

}  // namespace cornercut::solve
