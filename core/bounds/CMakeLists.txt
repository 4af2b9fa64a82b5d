cornercut_library(
  bounds
  PART_OF relaxation
  SOURCES adams_johnson/adams_johnson.cc
          choice_elimination/choice_elimination.cc
          convex/box_ascent.cc
          convex/convex.cc
          convex/dense_quadratic.cc
          convex/diagonal.cc
          elimination/buckets.cc
          elimination/elimination.cc
          elimination/ordering.cc
          elimination/tables.cc
          factorisation/alike.cc
          factorisation/automorphisms.cc
          factorisation/design_symmetry.cc
          factorisation/factorisation.cc
          factorisation/projected_ascent.cc
          factorisation/spectrum.cc
          gilmore_lawler/gilmore_lawler.cc
          gilmore_lawler/koopmans.cc
          hungarian.cc
          knapsack_bound.cc
          linear_bound.cc
          message_passing/capacity_prices.cc
          message_passing/choice_graph.cc
          message_passing/message_passing.cc
          plain_bound.cc
          semidefinite/ascent.cc
          semidefinite/certificate.cc
          semidefinite/inequalities.cc
          semidefinite/lifting.cc
          semidefinite/quasi_newton.cc
          semidefinite/semidefinite.cc
          semidefinite/separation.cc
          semidefinite/spins.cc
          service_prices/coverage_terms.cc
          service_prices/service_prices.cc
          set_partitioning/cluster_list.cc
          set_partitioning/partition_simplex.cc
          set_partitioning/set_partitioning.cc
          sparse_semidefinite/graph_ascent.cc
          sparse_semidefinite/odd_cycles.cc
          sparse_semidefinite/sparse_certificate.cc
          sparse_semidefinite/sparse_semidefinite.cc
          sparse_semidefinite/spin_graph.cc
          squared_sum/squared_sum.cc
          sweep/sweep.cc
          sweep/sweep_order.cc
          sweep/sweep_table.cc
          upper_planes/upper_planes.cc
  PUBLIC cornercut::core absl::inlined_vector
  PRIVATE absl::flat_hash_map absl::flat_hash_set $<BUILD_INTERFACE:Eigen3::Eigen>)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_bounds PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
