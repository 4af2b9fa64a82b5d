#include "client/cli/solve/solve_report.h"

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace cornercut::cli {
namespace {

const char* StatusName(SolveStatus status) {
  switch (status) {
    case SolveStatus::kOptimal:
      return "optimal";
    case SolveStatus::kRoot:
      return "root";
    case SolveStatus::kInfeasible:
      return "infeasible";
    case SolveStatus::kTimeLimit:
      break;
  }
  return "time_limit";
}

std::optional<double> ClosedGap(const SolveFlags& flags, const SolveResult& result) {
  const std::optional<double> best = flags.best_known ? flags.best_known : result.objective;
  if (!best || !result.first_lp_bound || !result.root_bound) return std::nullopt;
  const double gap = *result.first_lp_bound - *best;
  if (std::abs(gap) <= 1e-9 * (1 + std::abs(*best))) return 1;
  return (*result.first_lp_bound - *result.root_bound) / gap + 0.0;
}

std::string SolveJson(const Problem& problem, const SolveFlags& flags, const SolveResult& result,
                      bool interrupted) {
  using Json = nlohmann::ordered_json;
  const auto number = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
  Json json;
  json["status"] = StatusName(result.status);
  json["interrupted"] = interrupted;
  json["solver"] = result.solver;
  json["sense"] = problem.maximize ? "max" : "min";
  json["objective"] = number(result.objective);
  json["bound"] = number(result.bound);
  json["first_lp_bound"] = number(result.first_lp_bound);
  json["root_bound"] = number(result.root_bound);
  json["closed_gap"] = number(ClosedGap(flags, result));
  json["cuts"] = result.cuts;
  json["cuts_by_family"] = result.cuts_by_family;
  json["rejections"] = result.rejections;
  json["nodes"] = result.nodes;
  json["seconds"] = result.seconds;
  json["root_seconds"] = result.root_seconds;
  json["separation_seconds"] = result.separation_seconds;
  json["rounds"] = Json::array();
  for (const RootRound& round : result.rounds) {
    json["rounds"].push_back({{"seconds", round.seconds}, {"bound", round.bound}});
  }
  json["variables"] = Json::array();
  for (const Variable& variable : problem.variables) json["variables"].push_back(variable.name);
  json["solution"] = nullptr;
  for (const double value : result.solution) {
    const bool whole = std::abs(value) < 1e15 && value == std::trunc(value);
    json["solution"].push_back(whole ? Json(static_cast<int64_t>(value)) : Json(value));
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string SolveText(const Problem& problem, const SolveFlags& flags, const SolveResult& result,
                      bool interrupted) {
  std::string text;
  const auto line = [&](const char* label, const std::string& value) {
    absl::StrAppendFormat(&text, "%-16s%s\n", label, value);
  };
  const auto number = [&](const char* label, std::optional<double> value) {
    if (value) line(label, absl::StrFormat("%.10g", *value));
  };
  line("status",
       absl::StrFormat("%s (%s, %s)", interrupted ? "interrupted" : StatusName(result.status),
                       problem.maximize ? "max" : "min", result.solver));
  number("objective", result.objective);
  number("bound", result.bound);
  number("first LP bound", result.first_lp_bound);
  number("root bound", result.root_bound);
  if (const std::optional<double> gap = ClosedGap(flags, result)) {
    line("closed gap", absl::StrFormat("%.1f%%", 100 * *gap));
  }
  const std::string families = absl::StrJoin(result.cuts_by_family, ", ", absl::PairFormatter(" "));
  line("cuts", std::to_string(result.cuts) + (families.empty() ? "" : " (" + families + ")"));
  line("nodes", std::to_string(result.nodes));
  line("seconds",
       absl::StrFormat("%.2f (separation %.2f)", result.seconds, result.separation_seconds));
  if (!result.objective.has_value()) return text;
  std::vector<std::string> nonzeros;
  for (size_t i = 0; i < result.solution.size(); ++i) {
    if (result.solution[i] == 0) continue;
    nonzeros.push_back(absl::Utf8SafeCHexEscape(problem.variables[i].name));
    if (result.solution[i] != 1)
      absl::StrAppendFormat(&nonzeros.back(), "=%.10g", result.solution[i]);
  }
  line("nonzeros", nonzeros.empty() ? "none" : absl::StrJoin(nonzeros, " "));
  return text;
}

}  // namespace

std::string FormatSolveResult(const Problem& problem, const SolveFlags& flags,
                              const SolveResult& result, bool interrupted) {
  return (flags.json ? SolveJson : SolveText)(problem, flags, result, interrupted);
}

}  // namespace cornercut::cli
