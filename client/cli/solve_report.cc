#include "client/cli/solve_report.h"

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/formats/json_text.h"

namespace cornercut::cli {
namespace {

using solve::SolveStatus;
using Json = nlohmann::ordered_json;

Json JsonNumber(std::optional<double> value) { return value ? Json(*value) : Json(); }

std::string JsonValues(const std::vector<double>& values) {
  const auto write = [](std::string* out, double value) {
    if (std::abs(value) < 1e15 && value == std::trunc(value)) {
      absl::StrAppend(out, static_cast<int64_t>(value));
    } else {
      *out += Json(value).dump();
    }
  };
  return absl::StrCat("[", absl::StrJoin(values, ",", write), "]");
}

// As a share of the best value's magnitude.
std::optional<double> RelativeGap(std::optional<double> bound, std::optional<double> best) {
  if (!bound || !best || (*best == 0 && *bound != 0)) return std::nullopt;
  return *bound == *best ? 0 : std::abs((*bound - *best) / *best);
}

// A large value keeps all its digits, since the last may tell two solutions apart.
std::string FormatValue(double value) {
  return absl::StrFormat("%.*g", std::abs(value) < 1e7 ? 10 : 16, value);
}

std::string Nonzeros(std::span<const std::string> names, const std::vector<double>& values) {
  std::vector<std::string> nonzeros;
  for (size_t i = 0; i < values.size(); ++i) {
    if (values[i] == 0) continue;
    nonzeros.push_back(absl::Utf8SafeCHexEscape(names[i]));
    if (values[i] != 1) nonzeros.back() += "=" + FormatValue(values[i]);
  }
  return nonzeros.empty() ? "none" : absl::StrJoin(nonzeros, " ");
}

const char* StatusName(SolveStatus status) {
  switch (status) {
    case SolveStatus::kOptimal:
      return "optimal";
    case SolveStatus::kRoot:
      return "root";
    case SolveStatus::kInfeasible:
      return "infeasible";
    case SolveStatus::kImprecise:
      return "imprecise";
    case SolveStatus::kFailed:
    case SolveStatus::kUnbounded:
      return "failed";
    case SolveStatus::kTimeLimit:
      break;
  }
  return "time_limit";
}

std::optional<double> ClosedGap(std::optional<double> best_known,
                                const solve::SolveResult& result) {
  const std::optional<double> best = best_known ? best_known : result.objective;
  if (!best || !result.first_lp_bound || !result.root_bound) return std::nullopt;
  const double gap = *result.first_lp_bound - *best;
  if (std::abs(gap) <= 1e-8 * std::abs(*best)) return 1;
  return (*result.first_lp_bound - *result.root_bound) / gap + 0.0;
}

}  // namespace

std::string SolveJson(const SolveReport& report) {
  const auto& [result, solution, maximize, interrupted, best_known, ranked] = report;
  Json json;
  json["status"] = StatusName(result.status);
  json["interrupted"] = interrupted;
  json["error"] = result.status == SolveStatus::kFailed ? Json(result.cause) : Json();
  json["solver"] = result.solver;
  json["sense"] = maximize ? "max" : "min";
  json["objective"] = JsonNumber(result.objective);
  json["bound"] = JsonNumber(result.bound);
  json["gap"] = JsonNumber(RelativeGap(result.bound, result.objective));
  json["d_efficiency"] = JsonNumber(result.d_efficiency);
  json["found"] = result.found.empty() ? Json() : Json(result.found);
  json["method"] = result.method.empty() ? Json() : Json(result.method);
  json["first_lp_bound"] = JsonNumber(result.first_lp_bound);
  json["root_bound"] = JsonNumber(result.root_bound);
  json["closed_gap"] = JsonNumber(ClosedGap(best_known, result));
  json["cuts"] = result.cuts;
  json["cuts_by_family"] = result.cuts_by_family;
  json["rejections"] = result.rejections;
  json["nodes"] = result.nodes;
  json["bound_nodes"] = result.bound_nodes;
  json["seconds"] = result.seconds;
  json["root_seconds"] = result.root_seconds;
  json["separation_seconds"] = result.separation_seconds;
  json["rounds"] = Json::array();
  for (const solve::RootRound& round : result.rounds) {
    json["rounds"].push_back({{"seconds", round.seconds}, {"bound", round.bound}});
  }
  // A million variables take too long as a tree of values, so they are written as text.
  std::string text = json.dump();
  text.pop_back();
  if (ranked) {
    const auto write = [](std::string* out, const solve::RankedSolution& each) {
      absl::StrAppend(out, R"({"objective":)", Json(each.objective).dump(), R"(,"solution":)",
                      JsonValues(each.values), "}");
    };
    absl::StrAppend(&text, R"(,"solutions":[)", absl::StrJoin(result.solutions, ",", write), "]");
  }
  absl::StrAppend(&text, ",\"variables\":", formats::JsonStrings(solution.names), ",\"solution\":");
  if (!result.objective.has_value()) return text + "null}\n";
  return absl::StrCat(text, JsonValues(solution.values), "}\n");
}

std::string SolveText(const SolveReport& report) {
  const auto& [result, solution, maximize, interrupted, best_known, ranked] = report;
  std::string text;
  const auto line = [&](const char* label, const std::string& value) {
    absl::StrAppendFormat(&text, "%-16s%s\n", label, value);
  };
  const auto number = [&](const char* label, std::optional<double> value) {
    if (value) line(label, FormatValue(*value));
  };
  line("status",
       absl::StrFormat("%s (%s, %s)", interrupted ? "interrupted" : StatusName(result.status),
                       maximize ? "max" : "min", result.solver));
  number("objective", result.objective);
  number("bound", result.bound);
  if (const std::optional<double> gap = RelativeGap(result.bound, result.objective); gap > 0) {
    line("gap", absl::StrFormat("%.3g%%", 100 * gap.value_or(0)));
  }
  if (result.d_efficiency)
    line("D-efficiency",
         absl::StrFormat("at least %.2f%%", std::floor(1e4 * *result.d_efficiency + 0.01) / 100));
  if (!result.found.empty()) line("model", result.found);
  if (!result.method.empty()) line("method", result.method);
  number("first LP bound", result.first_lp_bound);
  number("root bound", result.root_bound);
  if (const std::optional<double> gap = ClosedGap(best_known, result)) {
    line("closed gap", absl::StrFormat("%.1f%%", 100 * *gap));
  }
  const std::string families = absl::StrJoin(result.cuts_by_family, ", ", absl::PairFormatter(" "));
  line("cuts", std::to_string(result.cuts) + (families.empty() ? "" : " (" + families + ")"));
  line("nodes", result.bound_nodes == 0
                    ? absl::StrCat(result.nodes)
                    : absl::StrCat(result.nodes, " (and ", result.bound_nodes, " in the engine)"));
  line("seconds",
       absl::StrFormat("%.2f (separation %.2f)", result.seconds, result.separation_seconds));
  if (!result.objective.has_value()) return text;
  line("nonzeros", Nonzeros(solution.names, solution.values));
  for (size_t k = 1; k < result.solutions.size(); ++k) {
    line(absl::StrCat("solution ", k + 1).c_str(),
         absl::StrCat(FormatValue(result.solutions[k].objective), ": ",
                      Nonzeros(solution.names, result.solutions[k].values)));
  }
  return text;
}

std::string ProgressHeading() {
  return absl::StrFormat("%13s %9s %15s %15s %9s %9s\n", "", "seconds", "bound", "best", "gap",
                         "cuts");
}

std::string ProgressLine(const solve::Progress& progress) {
  const auto text = [](std::optional<double> value) { return value ? FormatValue(*value) : "-"; };
  const std::optional<double> gap = RelativeGap(progress.bound, progress.best);
  return absl::StrFormat("%-5s %7d %9.2f %15s %15s %9s %9d\n", progress.stage, progress.count,
                         progress.seconds, text(progress.bound), text(progress.best),
                         gap ? absl::StrFormat("%.3g%%", 100 * *gap) : "-", progress.cuts);
}

std::string ProgressJson(const solve::Progress& progress) {
  const Json json = {{"seconds", progress.seconds},
                     {"objective", JsonNumber(progress.best)},
                     {"bound", JsonNumber(progress.bound)},
                     {"gap", JsonNumber(RelativeGap(progress.bound, progress.best))}};
  return json.dump() + "\n";
}

}  // namespace cornercut::cli
