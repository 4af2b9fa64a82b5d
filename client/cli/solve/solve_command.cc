#include "client/cli/solve/solve_command.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

#include "client/cli/solve/scoreboard.h"
#include "client/cli/solve/solve.h"
#include "client/cli/solve/solve_report.h"

namespace cornercut::cli {
namespace {

std::atomic<bool> solve_signalled = false;

void OnSolveSignal(int /*signal*/) { solve_signalled = true; }

// Neither solver can be stopped inside an LP or a cut generator. This passes
// signals on to the scoreboard, and calls `give_up` if the solver overstays.
class Watchdog {
 public:
  Watchdog(Scoreboard& board, std::function<void()> give_up)
      : thread_([this, &board, give_up = std::move(give_up)] { Watch(board, give_up); }) {}

  ~Watchdog() {
    {
      const std::lock_guard lock(mutex_);
      finished_ = true;
    }
    changed_.notify_one();
    thread_.join();
  }

 private:
  void Watch(Scoreboard& board, const std::function<void()>& give_up) {
    constexpr auto kPoll = std::chrono::milliseconds(20);
    constexpr auto kGrace = std::chrono::milliseconds(400);
    const auto finished = [this] { return finished_; };
    std::unique_lock lock(mutex_);
    while (!board.ShouldStop()) {
      // Clp takes over SIGINT while it solves an LP from scratch.
      std::signal(SIGINT, OnSolveSignal);
      if (changed_.wait_for(lock, kPoll, finished)) return;
      if (solve_signalled) board.Interrupt();
    }
    if (!changed_.wait_for(lock, kGrace, finished)) give_up();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  bool finished_ = false;
  std::thread thread_;
};

}  // namespace

absl::Status RunSolve(const Problem& problem, const SolveFlags& flags,
                      std::shared_ptr<Client> client) {
  std::signal(SIGINT, OnSolveSignal);
  std::signal(SIGTERM, OnSolveSignal);
  Scoreboard board(problem, flags.time_limit, flags.quiet ? nullptr : stderr);
  const auto print = [&](const SolveResult& result) {
    const bool interrupted = solve_signalled && result.status == SolveStatus::kTimeLimit;
    const std::string text = FormatSolveResult(problem, flags, result, interrupted);
    return std::fputs(text.c_str(), stdout) >= 0 && std::fflush(stdout) == 0;
  };
  absl::StatusOr<SolveResult> result;
  {
    const Watchdog watchdog(board, [&] {
      std::_Exit(print(board.Result(SolveStatus::kTimeLimit)) ? EXIT_SUCCESS : EXIT_FAILURE);
    });
    result = Solve(flags, std::move(client), board);
  }
  if (!result.ok()) return result.status();
  return print(*result) ? absl::OkStatus() : absl::DataLossError("cannot write to standard output");
}

}  // namespace cornercut::cli
