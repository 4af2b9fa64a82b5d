// A solution as the solvers read it.

#ifndef CORNERCUT_CLIENT_CLI_SOLUTION_FILE_H_
#define CORNERCUT_CLIENT_CLI_SOLUTION_FILE_H_

#include <span>
#include <string>
#include <vector>

namespace cornercut::cli {

// In the variables of the problem's file.
struct FileSolution {
  std::span<const std::string> names;
  std::vector<double> values;
  double objective = 0;
};

// With underscores for spaces and control characters.
std::string AsOneWord(std::string name);

// CPLEX's XML if `path` ends in .xml. Otherwise MIPLIB's lines of a name and a value,
// which Gurobi, SCIP and HiGHS read.
std::string FormatSolutionFile(const std::string& path, const FileSolution& solution);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLUTION_FILE_H_
