#include "client/solve/engine_search.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace cornercut::solve {
namespace {

// "odd_cycle" for FAMILY_ODD_CYCLE.
std::string ShortName(const std::string& enum_name, const char* prefix) {
  return absl::AsciiStrToLower(absl::StripPrefix(enum_name, prefix));
}

std::string FamilyName(int family) { return ShortName(v1::Family_Name(family), "FAMILY_"); }

}  // namespace

absl::Status ParseFamilies(const std::string& list, v1::Options& options) {
  options.clear_families();
  if (absl::AsciiStrToLower(absl::StripAsciiWhitespace(list)) == "none") return absl::OkStatus();
  for (const absl::string_view word : absl::StrSplit(list, ',')) {
    const std::string name =
        absl::StrReplaceAll(absl::AsciiStrToUpper(absl::StripAsciiWhitespace(word)), {{"-", "_"}});
    v1::Family family = v1::FAMILY_UNSPECIFIED;
    if (v1::Family_Parse("FAMILY_" + name, &family) && family != v1::FAMILY_UNSPECIFIED) {
      options.add_families(family);
      continue;
    }
    std::string known;
    for (int number = 1; number <= v1::Family_MAX; ++number) {
      absl::StrAppend(&known, number > 1 ? ", " : "", FamilyName(number));
    }
    return absl::InvalidArgumentError(
        absl::StrCat("--cuts has \"", word, "\": must be none, or a list from ", known));
  }
  return absl::OkStatus();
}

bool HasFamily(const v1::Options& options, v1::Family family) {
  return std::ranges::count(options.families(), family) > 0;
}

EngineSearch::EngineSearch(std::shared_ptr<Client> client, SeparatorOptions separator_options,
                           v1::BoundOptions options, double reserve, const TimeLimit& limit,
                           Scoreboard& board)
    : options_(std::move(options)),
      alone_(!HasFamily(separator_options.cuts, v1::FAMILY_AUTO)),
      reserve_(reserve),
      limit_(limit),
      board_(board),
      separator_(std::move(client), CountingCuts(std::move(separator_options))) {}

SeparatorOptions EngineSearch::CountingCuts(SeparatorOptions options) {
  options.observer = [this, next = options.observer](const v1::SeparateRequest& request,
                                                     const v1::SeparateResponse& response) {
    board_.Record([&](SolveResult& result) {
      result.cuts += response.rows_size();
      for (const v1::Row& row : response.rows()) ++result.cuts_by_family[FamilyName(row.family())];
      for (const v1::Rejection& each : response.statistics().rejections()) {
        result.rejections[ShortName(v1::Reason_Name(each.reason()), "REASON_")] += each.count();
      }
    });
    if (next) next(request, response);
  };
  return options;
}

void EngineSearch::Advance(std::optional<double> solver_bound) {
  if (handed_over_) share_.AddSolverSeconds(limit_.seconds() - *handed_over_, solver_bound);
  while (!limit_.Reached() && !board_.Settled()) {
    if (!alone_ && !options_.no_branching() && share_.IsSolversTurn()) break;
    // With no branching, the reserve is for the first LP of the closed gap.
    const bool reserves = options_.no_branching() || !board_.best_value().has_value();
    SearchState state = {.solver_bound = solver_bound,
                         .seconds_left = limit_.seconds_left() - (reserves ? reserve_ : 0),
                         .cancelled = &limit_.interrupted(),
                         .pace = SearchState::Pace::kAtOnce};
    // Its own value, in other last digits, would make its search depend on where slices end.
    if (!alone_ || board_.best_value() != own_best_) state.best_value = board_.best_value();
    const double start = limit_.seconds();
    if (!separator_.Bound(state)) break;
    Take(separator_.bound_summary());
    if (after_slice_) after_slice_();
    share_.Weigh(board_.best_value(), last_bound_);
    share_.AddEngineSeconds(limit_.seconds() - start);
  }
  handed_over_ = limit_.seconds();
}

void EngineSearch::Take(const v1::BoundResponse& summary) {
  advice_ = summary.advice();
  const v1::Solution& solution = summary.solution();
  if (summary.has_solution() &&
      std::exchange(last_objective_, solution.objective()) != solution.objective()) {
    const std::optional<double> before = board_.best_value();
    board_.Offer({solution.values().data(), solution.values().data() + solution.values_size()});
    if (board_.best_value() != before) own_best_ = board_.best_value();
  }
  if (options_.solutions_only()) return;
  const bool moved =
      summary.has_bound() && std::exchange(last_bound_, summary.bound()) != summary.bound();
  const std::string found = separator_.found();
  board_.Record([&](SolveResult& result) {
    result.found = found;
    if (!moved) return;
    ++result.cuts;
    ++result.cuts_by_family["bound"];
  });
  RecordTime();
  std::string method;
  if (recorded_.bound_method != v1::BOUND_METHOD_UNSPECIFIED) {
    method = ShortName(v1::BoundMethod_Name(recorded_.bound_method), "BOUND_METHOD_");
  }
  if (summary.infeasible()) board_.ProvenBound(board_.worst(), method);
  if (summary.has_bound()) board_.EngineBound(summary.bound(), method);
}

void EngineSearch::RecordTime() {
  const SeparatorStatistics before = std::exchange(recorded_, separator_.statistics());
  board_.Record([&](SolveResult& result) {
    result.bound_nodes += recorded_.bound_nodes - before.bound_nodes;
    result.separation_seconds += recorded_.seconds - before.seconds;
  });
}

}  // namespace cornercut::solve
