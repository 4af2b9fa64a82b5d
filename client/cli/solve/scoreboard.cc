#include "client/cli/solve/scoreboard.h"

#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

namespace cornercut::cli {

std::string ShortName(const std::string& enum_name) {
  return absl::AsciiStrToLower(enum_name.substr(enum_name.find('_') + 1));
}

Scoreboard::Scoreboard(const Problem& problem, double time_limit, std::FILE* progress)
    : problem_(problem),
      evaluator_(problem),
      control_{.deadline = core::DeadlineAfter(start_, time_limit), .cancelled = &interrupted_},
      progress_(progress) {}

void Scoreboard::SetSolver(const std::string& name) {
  const std::lock_guard lock(mutex_);
  result_.solver = name;
}

void Scoreboard::Note(const std::string& message) {
  if (progress_ != nullptr) absl::FPrintF(progress_, "note: %s\n", message);
}

void Scoreboard::RootBound(double bound) {
  const std::lock_guard lock(mutex_);
  constexpr double kLpNoise = 1e-8;
  if (root_ended_ || !(std::abs(bound) < 1e30)) return;
  if (!result_.first_lp_bound.has_value()) {
    result_.first_lp_bound = bound;
  } else if (!Better(*result_.root_bound, bound) ||
             std::abs(*result_.root_bound - bound) <= kLpNoise * std::abs(bound)) {
    return;
  }
  result_.root_bound = result_.bound = bound;
  result_.rounds.push_back({core::SecondsSince(start_), bound});
  constexpr size_t kRoundsShownInFull = 10;
  const size_t round = result_.rounds.size() - 1;
  PrintLine("round", static_cast<int64_t>(round), round <= kRoundsShownInFull ? 0 : 0.5);
}

void Scoreboard::EndRoot() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(root_ended_, true)) result_.root_seconds = core::SecondsSince(start_);
}

void Scoreboard::TreeBound(double bound, int64_t nodes) {
  const std::lock_guard lock(mutex_);
  result_.nodes = nodes;
  if (std::abs(bound) < 1e30 && (!result_.bound.has_value() || Better(*result_.bound, bound))) {
    result_.bound = bound;
  }
  PrintLine("node", nodes, 2);
}

std::optional<double> Scoreboard::Offer(std::span<const double> columns) {
  std::vector<double> values = evaluator_.Round(columns.first(problem_.variables.size()));
  const std::optional<double> objective = evaluator_.Objective(values);
  const std::lock_guard lock(mutex_);
  if (objective.has_value() &&
      (!result_.objective.has_value() || Better(*objective, *result_.objective))) {
    result_.objective = objective;
    result_.solution = std::move(values);
  }
  return objective;
}

void Scoreboard::CountReply(const v1::SeparateResponse& response) {
  std::map<v1::Family, int64_t> counts;
  for (const v1::Row& row : response.rows()) ++counts[row.family()];
  const std::lock_guard lock(mutex_);
  result_.cuts += response.rows_size();
  for (const auto& [family, count] : counts) {
    result_.cuts_by_family[ShortName(v1::Family_Name(family))] += count;
  }
  for (const v1::Rejection& rejection : response.statistics().rejections()) {
    result_.rejections[ShortName(v1::Reason_Name(rejection.reason()))] += rejection.count();
  }
}

void Scoreboard::SetSeparationSeconds(double seconds) {
  const std::lock_guard lock(mutex_);
  result_.separation_seconds = seconds;
}

std::optional<double> Scoreboard::Covering(std::optional<double> bound) const {
  const bool passed =
      bound.has_value() && result_.objective.has_value() && Better(*result_.objective, *bound);
  return passed ? result_.objective : bound;
}

SolveResult Scoreboard::Result(SolveStatus status) const {
  const std::lock_guard lock(mutex_);
  SolveResult result = result_;
  result.status = status;
  result.seconds = core::SecondsSince(start_);
  if (!root_ended_) result.root_seconds = result.seconds;
  result.bound = Covering(result.bound);
  result.root_bound = Covering(result.root_bound);
  if (status == SolveStatus::kOptimal) {
    result.bound = result.objective;
    if (result.nodes == 0) result.root_bound = result.objective;
  } else if (status == SolveStatus::kInfeasible) {
    result.bound.reset();
  }
  return result;
}

void Scoreboard::PrintLine(const char* stage, int64_t count, double min_interval) {
  const double now = core::SecondsSince(start_);
  if (progress_ == nullptr || now - last_line_ < min_interval) return;
  if (last_line_ < 0) {
    absl::FPrintF(progress_, "%13s %9s %15s %15s %9s\n", "", "seconds", "bound", "best", "cuts");
  }
  last_line_ = now;
  const auto text = [](std::optional<double> value) {
    return value.has_value() ? absl::StrFormat("%.9g", *value) : "-";
  };
  absl::FPrintF(progress_, "%-5s %7d %9.2f %15s %15s %9d\n", stage, count, now,
                text(Covering(result_.bound)), text(result_.objective), result_.cuts);
}

}  // namespace cornercut::cli
