// Generators of problem files. Each gives the same bytes for the same flags.
// Flags that disagree, or a file that the readers would refuse, give
// InvalidArgument. The range of each single flag is checked where it is parsed.

#ifndef CORNERCUT_CLIENT_CLI_GENERATE_INSTANCES_H_
#define CORNERCUT_CLIENT_CLI_GENERATE_INSTANCES_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace cornercut::cli {

struct GraphFlags {
  int32_t vertices = 20;
  double density = 0.5;
  int32_t min_weight = 1;
  int32_t max_weight = 1;
  uint64_t seed = 1;
};

struct AutocorrelationFlags {
  int32_t length = 20;
  int32_t range = 5;
};

struct BlockDesignFlags {
  int32_t treatments = 6;
  // Absent means as many as the treatments.
  std::optional<int32_t> budget = {};
};

struct GaussianDesignFlags {
  int32_t vectors = 16;
  int32_t dimension = 4;
  // Absent means as many as the dimension.
  std::optional<int32_t> budget = {};
  uint64_t seed = 1;
};

// Fails if the weights' range is empty or the edges are more than `max_edges`.
absl::Status CheckGraphFlags(const GraphFlags& flags, int64_t max_edges);

absl::StatusOr<std::string> GenerateGraph(const GraphFlags& flags);

// The graph's edges and a full diagonal.
absl::StatusOr<std::string> GenerateQubo(const GraphFlags& flags);

// Bernasconi's energy of a sequence s = 2x - 1, less its value at x = 0: over
// each window of `range` places and each distance d, the sum of the squares of
// sum_j s_j s_(j+d).
absl::StatusOr<std::string> GenerateAutocorrelation(const AutocorrelationFlags& flags);

// One vector for each pair of treatments, so the determinant counts spanning trees.
absl::StatusOr<std::string> GenerateBlockDesign(const BlockDesignFlags& flags);

absl::StatusOr<std::string> GenerateGaussianDesign(const GaussianDesignFlags& flags);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_GENERATE_INSTANCES_H_
