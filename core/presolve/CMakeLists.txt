cornercut_library(
  presolve
  PART_OF relaxation
  SOURCES blocks.cc
          column_bounds.cc
          contractions.cc
          cut_graph.cc
          definitions.cc
          found_constraints.cc
          functions.cc
          idle_rows.cc
          level_cuts.cc
          lone_columns.cc
          parts.cc
          penalty_rows.cc
          propagation.cc
          reduction.cc
          shrinking.cc
          sides.cc
          summary.cc
          symmetry.cc
  PUBLIC cornercut::core absl::flat_hash_map absl::inlined_vector
  PRIVATE absl::strings)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_presolve PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
