// Resumes a solve from its checkpoint, and keeps that up to date.

#ifndef CORNERCUT_CLIENT_SOLVE_RESUMPTION_H_
#define CORNERCUT_CLIENT_SOLVE_RESUMPTION_H_

#include <memory>

#include "absl/status/status.h"
#include "client/clock.h"
#include "client/solve/checkpoint.h"
#include "client/solve/options.h"
#include "client/solve/scoreboard.h"
#include "cornercut/client.h"

namespace cornercut::solve {

class Resumption {
 public:
  // The references must outlive this.
  Resumption(const SolveOptions& options, Scoreboard& board) : options_(options), board_(board) {}

  // Puts the file's solution and bound on the board. Fails if it is another model's file, or
  // cannot be written.
  absl::Status Load();
  // A client whose search goes on from the latest state. This must outlive it.
  std::shared_ptr<Client> Follow(std::shared_ptr<Client> client);
  // For when the board has all that the latest slice brought. A failure is only warned of.
  void Save();
  void SaveIfDue();

 private:
  class Follower;

  absl::Status Write();

  const SolveOptions& options_;
  Scoreboard& board_;
  Checkpoint checkpoint_;
  client::Clock::time_point due_;
  bool failing_ = false;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_RESUMPTION_H_
