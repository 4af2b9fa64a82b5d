#include "client/formats/choices.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "client/formats/limits.h"
#include "cornercut/v1/function.pb.h"

namespace cornercut::formats {

void ApplyChoices(Source& source, Problem& problem) {
  const ReadOptions& options = source.options();
  if (!source.ok()) return;
  if (problem.function == nullptr) {
    if (options.budget.has_value() || options.replicates != 1 || !options.fixed.empty()) {
      source.FailAnywhere(
          "--budget, --replicates and --fixed are for a design, facility location, ",
          "coverage or entropy; for a table of one, pass its --format");
    }
    return;
  }
  if (options.budget.has_value()) problem.budget = options.budget;
  const bool design = problem.function->has_d_optimal();
  if (options.replicates != 1 && !design) source.FailAnywhere("--replicates is only for a design");

  absl::flat_hash_map<absl::string_view, int> counts;
  for (const std::string& name : options.fixed) ++counts[name];
  const int replicates =
      std::clamp(problem.budget.value_or(options.replicates), 1, options.replicates);
  double least = 0;
  double most = 0;
  double longest = 1;
  for (Variable& variable : problem.variables) {
    if (variable.upper > 0) variable.upper = replicates;
    if (const auto count = counts.extract(variable.name)) {
      if (variable.upper == 0 || (count.mapped() > 1 && !design))
        source.FailAnywhere("--fixed names ", Quote(variable.name),
                            " more often than it can be chosen");
      variable.lower = count.mapped();
      variable.upper = std::max(variable.upper, variable.lower);
    }
    least += variable.lower;
    most += variable.upper;
    longest = std::max(longest, variable.upper);
  }
  for (const std::string& name : options.fixed) {
    if (counts.contains(name))
      source.FailAnywhere("--fixed names ", Quote(name), ", which is no choice");
  }
  if (problem.budget > most) {
    source.FailAnywhere("cannot choose ", *problem.budget, " of ", most,
                        design ? " vectors; --replicates allows repeats" : "");
  }
  if (problem.budget.value_or(kMaxVariables) < least)
    source.FailAnywhere("the budget counts the fixed choices too, so it must be at least ", least);
  const v1::DOptimal& vectors = problem.function->d_optimal();
  const double entries = vectors.column_counts().empty() ? most * vectors.dimension()
                                                         : longest * vectors.columns_size();
  if (most > kMaxVariables || entries > kMaxTermEntries) {
    source.FailAnywhere("with their replicates the vectors number more than ", kMaxVariables,
                        ", or their entries more than ", kMaxTermEntries, "; lower --replicates");
  }
}

}  // namespace cornercut::formats
