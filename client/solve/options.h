// What a solve is asked to do, and what it gives back. Values are in the model's own sense.

#ifndef CORNERCUT_CLIENT_SOLVE_OPTIONS_H_
#define CORNERCUT_CLIENT_SOLVE_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cornercut::solve {

struct Progress {
  // "round", "node" or "rank", and how many of them are done.
  const char* stage = "";
  int64_t count = 0;
  double seconds = 0;
  std::optional<double> bound;
  std::optional<double> best;
  int64_t cuts = 0;
};

// As the flags of docs/command-line.md.
struct SolveOptions {
  // Empty means the first that suits the model.
  std::string solver = {};
  std::string cuts = "auto";
  bool solver_cuts = true;
  bool local_search = true;
  bool exact_search = true;
  bool root_only = false;
  double gap = 0;
  double absolute_gap = 0;
  double feasibility_tolerance = 0;
  // The most that a bound may use. 0 means one, or as many as a server has free.
  int threads = 0;
  // Slices in flight at once.
  int workers = 1;
  // A path, or empty. The file keeps `name`, to tell people whose it is.
  std::string checkpoint = {};
  std::string name = {};
  std::optional<double> best_known = {};
  // Any may be empty. They must not call the driver.
  std::function<void(const Progress&)> progress = {};
  std::function<void(const std::string&)> note = {};
  std::function<void(const std::string&)> warn = {};
};

enum class SolveStatus : uint8_t {
  kOptimal,
  kInfeasible,
  kTimeLimit,
  kRoot,
  // The search ended, but left a gap.
  kImprecise,
  kFailed,
  // The linear relaxation is.
  kUnbounded
};

struct RootRound {
  double seconds = 0;
  double bound = 0;
};

struct RankedSolution {
  double objective = 0;
  std::vector<double> values;
};

// The method of a bound that rests on a solver's search.
inline constexpr char kSolversMethod[] = "branch_and_cut";

struct SolveResult {
  SolveStatus status = SolveStatus::kTimeLimit;
  // For people: the cause of kImprecise or kFailed.
  std::string cause;
  std::string solver;
  // What proved `bound`. Empty if no more than the columns' bounds did.
  std::string method;
  // The engine's sentence on the model's products. Empty if it was not asked.
  std::string found;
  // The judge's value of `solution`.
  std::optional<double> objective;
  std::vector<double> solution;
  // From a Ranking: the best first.
  std::vector<RankedSolution> solutions;
  std::optional<double> bound;
  // For a design: what `bound` guarantees.
  std::optional<double> d_efficiency;
  std::optional<double> first_lp_bound;
  std::optional<double> root_bound;
  std::vector<RootRound> rounds;
  int64_t cuts = 0;
  std::map<std::string, int64_t> cuts_by_family;
  std::map<std::string, int64_t> rejections;
  // Of the solver's search, and of the engine's.
  int64_t nodes = 0;
  int64_t bound_nodes = 0;
  double seconds = 0;
  double root_seconds = 0;
  double separation_seconds = 0;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_OPTIONS_H_
