cornercut_library(
  model
  PART_OF relaxation
  SOURCES bound_cut.cc
          check.cc
          clustering.cc
          concave_forms.cc
          domains.cc
          expression.cc
          finding/customers.cc
          finding/gates.cc
          finding/implications.cc
          finding/sides.cc
          finding/wiring.cc
          frame.cc
          groups.cc
          images.cc
          judge.cc
          knapsack.cc
          objective_values.cc
          optimality.cc
          prices.cc
          rows.cc
          translation.cc
  PUBLIC cornercut::core absl::inlined_vector
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::strings)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_model PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
