cornercut_test(
  bounds_test
  SOURCES ../../support/hand_made_model.cc
          ../model/customers_test.cc
          ../model/finding_test.cc
          ../presolve/choices_test.cc
          ../presolve/reduction_test.cc
          ../search/exact_search.cc
          ../search/optimum_test.cc
          ../search/scheduler_test.cc
          ../search/search_models.cc
          ../search/slices_test.cc
          ../search/dealer_test.cc
          ../search/state_test.cc
          ../search/ties_test.cc
          ../small_cases.cc
          exact_model.cc kernels_test.cc submodular_test.cc validity_test.cc written_model.cc
  PRIVATE cornercut::relaxation PkgConfig::CORNERCUT_HWY)
set_target_properties(bounds_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(../small_cases.cc submodular_test.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
