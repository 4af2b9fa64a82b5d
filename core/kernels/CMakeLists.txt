set(vector_kernels butterfly.cc dense.cc factor_lanes.cc float_vectors.cc graph_vectors.cc low_rank.cc
                   matrix.cc order.cc roots.cc sum_of_minima.cc triangle.cc)

target_sources(cornercut_core PRIVATE ${vector_kernels})
# Each is compiled once for every instruction set, by including itself.
set_source_files_properties(${vector_kernels} TARGET_DIRECTORY cornercut_core
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
