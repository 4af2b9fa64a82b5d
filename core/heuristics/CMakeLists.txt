cornercut_library(
  heuristics
  PART_OF relaxation
  SOURCES annealing.cc
          cluster_moves.cc
          completion.cc
          exchanges.cc
          finder.cc
          flip_state.cc
          frame_point.cc
          group_moves.cc
          incumbent.cc
          local_search.cc
          permutation_tabu.cc
          table_point.cc
          tempering.cc
  PUBLIC cornercut::core absl::inlined_vector)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_heuristics PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
