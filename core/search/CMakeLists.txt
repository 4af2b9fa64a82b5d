cornercut_library(
  search
  PART_OF relaxation
  SOURCES dealer.cc
          decisions.cc
          forecast.cc
          heuristic_worker.cc
          pacing.cc
          part_search.cc
          persistence.cc
          prepared_model.cc
          referees.cc
          scheduler.cc
          search.cc
          search_cache.cc
          shares.cc
          slice.cc
          state.cc
          ties.cc
          tree.cc
  PUBLIC cornercut::core absl::inlined_vector absl::flat_hash_map
  PRIVATE absl::cleanup)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_search PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
