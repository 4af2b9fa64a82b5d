// What a solve found. Values are in the file's own sense and scale.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_RESULT_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_RESULT_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cornercut::cli {

enum class SolveStatus : uint8_t { kOptimal, kTimeLimit, kRoot, kInfeasible };

struct RootRound {
  double seconds = 0;
  double bound = 0;
};

struct SolveResult {
  SolveStatus status = SolveStatus::kTimeLimit;
  std::string solver;
  // Of `solution`, computed from the problem itself.
  std::optional<double> objective;
  std::vector<double> solution;
  std::optional<double> bound;
  std::optional<double> first_lp_bound;
  std::optional<double> root_bound;
  std::vector<RootRound> rounds;
  int64_t cuts = 0;
  std::map<std::string, int64_t> cuts_by_family;
  std::map<std::string, int64_t> rejections;
  int64_t nodes = 0;
  double seconds = 0;
  double root_seconds = 0;
  double separation_seconds = 0;
};

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_RESULT_H_
