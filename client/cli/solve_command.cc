#include "client/cli/solve_command.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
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
#include "client/cli/solve_report.h"
#include "client/cli/start_file.h"
#include "client/formats/input.h"
#include "client/formats/named_model.h"
#include "client/formats/source.h"
#include "client/solve/ranking.h"

namespace cornercut::cli {
namespace {

using solve::SolveStatus, solve::TimeLimit;

std::atomic<bool> solve_signalled = false;
std::atomic<int> crash_signal = 0;

void OnSolveSignal(int /*signal*/) { solve_signalled = true; }

// The thread that crashed waits for the watchdog to report, or else for the alarm.
void OnCrash(int signal, siginfo_t* info, void* /*context*/) {
  crash_signal = signal;
  alarm(10);
  while (info->si_code != SI_USER) pause();
}

void HandleSignals() {
  std::signal(SIGINT, OnSolveSignal);
  std::signal(SIGTERM, OnSolveSignal);
  struct sigaction action = {};
  action.sa_sigaction = OnCrash;
  action.sa_flags = SA_SIGINFO;
  for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV})
    sigaction(signal, &action, nullptr);
}

// Neither solver can be stopped inside an LP or a cut generator. This passes
// signals on to the time limit, and calls `give_up` if the solver overstays or crashes.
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
      if (crash_signal != 0) return give_up();
    }
    if (!changed_.wait_for(lock, kGrace, finished)) give_up();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  bool finished_ = false;
  std::thread thread_;
};

void Warn(const std::string& message) {
  absl::FPrintF(stderr, "cornercut: warning: %s\n", message);
}

// The usual cause is a variable that was never declared, such as xy for x y.
std::string CauseOfUnboundedness(const solve::ModelView& view, const formats::NamedModel& named) {
  std::vector<bool> constrained(view.columns.size());
  for (const solve::ModelView::Row& row : view.rows) {
    for (const solve::ModelView::Term& term : row.body) constrained[term.columns[0]] = true;
  }
  std::string cause;
  for (const auto& [coefficient, columns] : view.objective) {
    const int32_t j = columns[0];
    const bool rises = (coefficient > 0) == view.maximize;
    if (std::isfinite(rises ? view.columns[j].upper : view.columns[j].lower)) continue;
    if (constrained[j] && !cause.empty()) continue;
    cause = absl::StrCat(": the variable ", formats::Quote(named.names[j]), " of line ",
                         named.lines[j], " has no ", rises ? "upper" : "lower", " bound",
                         constrained[j] ? "" : ", and is in no constraint");
    if (!constrained[j]) break;
  }
  return "the objective is unbounded on the linear relaxation" + cause;
}

// Finds out before the solve whether the file can be written, and leaves no older
// solution to be taken for this one.
absl::Status ClearSolutionFile(const SolveFlags& flags, const std::string& problem_path) {
  const std::string& path = flags.solution_path;
  if (path.empty()) return absl::OkStatus();
  std::error_code ignored;
  if (path == flags.checkpoint || std::filesystem::equivalent(path, flags.checkpoint, ignored))
    return absl::InvalidArgumentError("--solution and --checkpoint must name different files");
  // A start is kept until a solution replaces it.
  if (std::filesystem::equivalent(path, flags.start_path, ignored)) return absl::OkStatus();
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

absl::StatusOr<solve::RankingOptions> ToRanking(const SolveFlags& flags,
                                                const formats::NamedModel& named) {
  solve::RankingOptions ranking = {.own_columns = named.own_columns, .solutions = flags.solutions};
  if (flags.start_path.empty()) return ranking;
  absl::StatusOr<std::vector<double>> start = ReadStart(flags.start_path, named.own_names());
  if (!start.ok()) return BadInput(start.status());
  ranking.start = *std::move(start);
  for (double& value : ranking.start) value = named.spin ? (value + 1) / 2 : value;
  return ranking;
}

void ShowProgress(SolveFlags& flags) {
  if (!flags.quiet)
    flags.note = [](const std::string& message) { absl::FPrintF(stderr, "note: %s\n", message); };
  if (flags.quiet && !flags.json_progress) return;
  flags.progress = [heading = ProgressHeading(), table = !flags.quiet,
                    json = flags.json_progress](const solve::Progress& progress) mutable {
    if (table) absl::FPrintF(stderr, "%s%s", std::exchange(heading, ""), ProgressLine(progress));
    if (json) absl::FPrintF(stderr, "%s", ProgressJson(progress));
  };
}

// Writes the solution and prints the result. Then it fails if the solve has.
absl::Status Deliver(SolveReport report, const formats::NamedModel& named,
                     const SolveFlags& flags) {
  solve::SolveResult& result = report.result;
  if (crash_signal != 0) {
    result.status = SolveStatus::kFailed;
    result.cause = absl::StrCat("the search crashed with signal ", crash_signal.load());
  }
  report.interrupted = solve_signalled && result.status == SolveStatus::kTimeLimit;
  report.best_known = flags.best_known;
  for (solve::RankedSolution& each : result.solutions) {
    each.values.resize(named.own_columns);
    for (double& value : each.values) value = named.spin ? 2 * value - 1 : value;
  }
  report.solution.names = named.own_names();
  if (!result.solutions.empty())
    report.solution = {named.own_names(), result.solutions[0].values,
                       result.solutions[0].objective};
  report.ranked = flags.solutions > 1;
  if (result.status == SolveStatus::kImprecise) {
    Warn(absl::StrCat(
        "cannot resolve this problem, as ", result.cause, ". The bound is valid, but ",
        result.objective ? "a better solution may exist; --gap or --absolute-gap accepts that."
                         : "no solution passed the check; --feasibility-tolerance loosens it."));
  }
  absl::Status status;
  if (const std::string& path = flags.solution_path; !path.empty() && result.objective) {
    status = WriteOutput(path, FormatSolutionFile(path, report.solution));
  } else if (!path.empty()) {
    Warn("there is no solution to write to " + path);
  }
  status.Update(WriteOutput("-", flags.json ? SolveJson(report) : SolveText(report)));
  if (result.status == SolveStatus::kFailed) status.Update(absl::InternalError(result.cause));
  return status;
}

}  // namespace

absl::Status RunSolve(const std::string& path, const formats::ReadOptions& options,
                      SolveFlags flags, ConnectionFlags connection) {
  TimeLimit limit(flags.time_limit);
  if (flags.time_limit > 0) {
    connection.patience_seconds = std::min(connection.patience_seconds, flags.time_limit / 4);
  }
  if (flags.checkpoint == "-") return absl::InvalidArgumentError("--checkpoint must name a file");
  absl::StatusOr<std::shared_ptr<Client>> server = nullptr;
  if (!connection.server.empty()) server = MakeClient(connection);
  if (!server.ok()) return server.status();
  absl::StatusOr<formats::NamedModel> named = formats::ReadModel(path, options);
  if (!named.ok()) return BadInput(named.status());
  if (!named->model.constraints().empty() && !options.budget.has_value() &&
      named->format != "design" && named->format != "model" && named->format != "entropy") {
    return absl::InvalidArgumentError("--budget is needed: the number to choose");
  }
  std::ranges::for_each(named->warnings, Warn);
  absl::StatusOr<solve::RankingOptions> ranking = ToRanking(flags, *named);
  if (!ranking.ok()) return ranking.status();
  if (absl::Status status = ClearSolutionFile(flags, path); !status.ok()) return status;
  ShowProgress(flags);
  flags.warn = Warn;
  flags.name = formats::InputName(path);
  // Room for the report, even if the solve has taken all the memory.
  std::string reserve;
  reserve.reserve((size_t{1} << 20) + 200 * named->names.size());
  const bool maximize = named->model.maximize();
  solve::Ranking driver(std::move(named->model), flags, *std::move(ranking), limit);
  const auto report = [&] {
    reserve.shrink_to_fit();
    SolveReport ending = {.result = driver.Result(), .maximize = maximize};
    if (ending.result.status != SolveStatus::kUnbounded)
      return Deliver(std::move(ending), *named, flags);
    return absl::OutOfRangeError(
        absl::StrCat(formats::InputName(path), ": ", CauseOfUnboundedness(driver.view(), *named)));
  };
  const auto give_up = [&] {
    const absl::Status reported = report();
    if (!reported.ok()) absl::FPrintF(stderr, "cornercut: %s\n", reported.message());
    std::_Exit(ExitCode(reported));
  };
  absl::Status status;
  {
    const Watchdog watchdog(limit, give_up);
    HandleSignals();
    status = driver.Run(*server, {.timeout_seconds = connection.remote.timeout_seconds,
                                  .record_directory = flags.record_directory});
  }
  return status.ok() ? report() : status;
}

}  // namespace cornercut::cli
