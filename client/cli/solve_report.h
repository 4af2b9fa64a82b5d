// The output of `cornercut solve`.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_REPORT_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_REPORT_H_

#include <optional>
#include <string>

#include "client/cli/solution_file.h"
#include "client/solve/options.h"

namespace cornercut::cli {

struct SolveReport {
  solve::SolveResult result;
  // With no values if there is no solution.
  FileSolution solution = {};
  bool maximize = false;
  bool interrupted = false;
  std::optional<double> best_known = {};
  // Several solutions were asked for.
  bool ranked = false;
};

// One JSON object, and lines for a person.
std::string SolveJson(const SolveReport& report);
std::string SolveText(const SolveReport& report);

std::string ProgressHeading();
std::string ProgressLine(const solve::Progress& progress);
std::string ProgressJson(const solve::Progress& progress);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_REPORT_H_
