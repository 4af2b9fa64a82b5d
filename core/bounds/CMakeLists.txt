cornercut_library(
  bounds
  PART_OF relaxation
  SOURCES adams_johnson/adams_johnson.cc
          adams_johnson/hungarian.cc
          elimination/buckets.cc
          elimination/elimination.cc
          elimination/ordering.cc
          elimination/tables.cc
          knapsack_bound.cc
          natural/natural.cc
          plain_bound.cc
          semidefinite/ascent.cc
          semidefinite/certificate.cc
          semidefinite/inequalities.cc
          semidefinite/lanczos.cc
          semidefinite/lifting.cc
          semidefinite/semidefinite.cc
          semidefinite/separation.cc
          upper_planes/upper_planes.cc
  PUBLIC cornercut::core absl::inlined_vector
  PRIVATE absl::flat_hash_map absl::flat_hash_set)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_bounds PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
