cornercut_library(
  presolve
  PART_OF relaxation
  SOURCES column_bounds.cc
          definitions.cc
          found_constraints.cc
          functions.cc
          idle_rows.cc
          lone_columns.cc
          parts.cc
          propagation.cc
          reduction.cc
          sides.cc
          summary.cc
  PUBLIC cornercut::core absl::inlined_vector
  PRIVATE absl::strings)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_presolve PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
