#include "client/cli/solve/solve_command.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/exit_code.h"
#include "client/cli/output.h"
#include "client/cli/solve/solve.h"
#include "client/cli/solve/solve_report.h"
#include "client/formats/input.h"
#include "client/formats/read_problem.h"

namespace cornercut::cli {
namespace {

std::atomic<bool> solve_signalled = false;

void OnSolveSignal(int /*signal*/) { solve_signalled = true; }

// Neither solver can be stopped inside an LP or a cut generator. This passes
// signals on to the time limit, and calls `give_up` if the solver overstays.
class Watchdog {
 public:
  Watchdog(TimeLimit& limit, std::function<void()> give_up)
      : thread_([this, &limit, give_up = std::move(give_up)] { Watch(limit, give_up); }) {}

  ~Watchdog() {
    {
      const std::lock_guard lock(mutex_);
      finished_ = true;
    }
    changed_.notify_one();
    thread_.join();
  }

 private:
  void Watch(TimeLimit& limit, const std::function<void()>& give_up) {
    constexpr auto kPoll = std::chrono::milliseconds(20);
    constexpr auto kGrace = std::chrono::milliseconds(400);
    const auto finished = [this] { return finished_; };
    std::unique_lock lock(mutex_);
    while (!limit.Reached()) {
      // Clp takes over SIGINT while it solves an LP from scratch.
      std::signal(SIGINT, OnSolveSignal);
      if (changed_.wait_for(lock, kPoll, finished)) return;
      if (solve_signalled) limit.Interrupt();
    }
    if (!changed_.wait_for(lock, kGrace, finished)) give_up();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  bool finished_ = false;
  std::thread thread_;
};

void WarnOfImprecision(const Solve& solve, const SolveResult& result) {
  std::string cause = "it gave up, or its tolerances leave a gap";
  if (solve.precision().wide() || (solve.precision().has_uneven_rows() && !result.objective)) {
    cause = absl::StrFormat("terms of one sum differ in size by a factor of %.1g",
                            solve.precision().spread());
  }
  absl::FPrintF(
      stderr,
      "cornercut: warning: %s cannot resolve this problem, as %s. The bound is valid, but %s.\n",
      result.solver, cause,
      result.objective ? "a better solution may exist; --gap or --absolute-gap accepts that"
                       : "no solution passed the check; --feasibility-tolerance loosens it");
}

// Finds out before the solve whether the file can be written, and leaves no older
// solution to be taken for this one.
absl::Status ClearSolutionFile(const std::string& path, const std::string& problem_path) {
  std::error_code ignored;
  if (path == "-" || std::filesystem::equivalent(path, problem_path, ignored)) {
    return absl::InvalidArgumentError("--solution must name a file other than the problem");
  }
  const std::filesystem::file_status target = std::filesystem::status(path, ignored);
  // Opening a named pipe and closing it again would end its reader.
  if (std::filesystem::is_fifo(target)) return absl::OkStatus();
  absl::Status status = WriteOutput(path, "");
  if (status.ok() && !std::filesystem::exists(target)) std::filesystem::remove(path, ignored);
  return status;
}

absl::Status WriteSolutionFile(const std::string& path, const Solve& solve,
                               const SolveResult& result) {
  if (result.objective.has_value()) {
    return WriteOutput(path, FormatSolutionFile(path, InFileTerms(solve.reduction(), result)));
  }
  absl::FPrintF(stderr, "cornercut: warning: there is no solution to write to %s\n", path);
  return absl::OkStatus();
}

}  // namespace

absl::Status RunSolve(const std::string& path, const formats::ReadOptions& options,
                      const SolveFlags& flags, std::shared_ptr<Client> client) {
  TimeLimit limit(flags.time_limit);
  absl::StatusOr<Problem> problem = formats::ReadProblem(path, options);
  if (!problem.ok()) return BadInput(problem.status());
  for (const std::string& warning : problem->warnings) {
    absl::FPrintF(stderr, "cornercut: warning: %s\n", warning);
  }
  const std::string& solution_path = flags.solution_path;
  if (!solution_path.empty()) {
    if (absl::Status status = ClearSolutionFile(solution_path, path); !status.ok()) return status;
  }
  std::signal(SIGINT, OnSolveSignal);
  std::signal(SIGTERM, OnSolveSignal);
  Solve solve(*std::move(problem), flags, limit, flags.quiet ? nullptr : stderr);
  const auto print = [&] {
    const SolveResult result = solve.Result();
    if (result.status == SolveStatus::kImprecise) WarnOfImprecision(solve, result);
    const bool interrupted = solve_signalled && result.status == SolveStatus::kTimeLimit;
    const std::string text = FormatSolveResult(solve.reduction(), flags, result, interrupted);
    absl::Status written;
    if (!solution_path.empty()) written = WriteSolutionFile(solution_path, solve, result);
    if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
      return absl::DataLossError("cannot write to standard output");
    }
    return written;
  };
  const auto give_up = [&] {
    const absl::Status printed = print();
    if (!printed.ok()) absl::FPrintF(stderr, "cornercut: %s\n", printed.message());
    std::_Exit(ExitCode(printed));
  };
  absl::Status status;
  {
    const Watchdog watchdog(limit, give_up);
    status = solve.Run(std::move(client));
  }
  if (absl::IsOutOfRange(status)) {
    return absl::OutOfRangeError(absl::StrCat(formats::InputName(path), ": ", status.message()));
  }
  return status.ok() ? print() : status;
}

}  // namespace cornercut::cli
