cornercut_library(
  bounds
  PART_OF relaxation
  SOURCES adams_johnson/adams_johnson.cc
          convex/box_ascent.cc
          convex/convex.cc
          convex/dense_quadratic.cc
          convex/diagonal.cc
          elimination/buckets.cc
          elimination/elimination.cc
          elimination/ordering.cc
          elimination/tables.cc
          gilmore_lawler/gilmore_lawler.cc
          gilmore_lawler/koopmans.cc
          hungarian.cc
          knapsack_bound.cc
          message_passing/choice_graph.cc
          message_passing/message_passing.cc
          natural/natural.cc
          plain_bound.cc
          semidefinite/ascent.cc
          semidefinite/certificate.cc
          semidefinite/inequalities.cc
          semidefinite/lanczos.cc
          semidefinite/lifting.cc
          semidefinite/semidefinite.cc
          semidefinite/separation.cc
          sweep/sweep.cc
          sweep/sweep_order.cc
          sweep/sweep_table.cc
          upper_planes/upper_planes.cc
  PUBLIC cornercut::core absl::inlined_vector
  PRIVATE absl::flat_hash_map absl::flat_hash_set)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_bounds PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
