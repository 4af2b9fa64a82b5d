cornercut_library(
  model
  PART_OF relaxation
  SOURCES check.cc
          definitions.cc
          domains.cc
          expression.cc
          finding/found_constraints.cc
          finding/gates.cc
          finding/implications.cc
          finding/sides.cc
          finding/summary.cc
          finding/wiring.cc
          images.cc
          judge.cc
          objective_values.cc
          optimality.cc
          reduction.cc
          rows.cc
  PUBLIC cornercut::core absl::inlined_vector
  PRIVATE absl::flat_hash_set absl::strings)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_model PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
