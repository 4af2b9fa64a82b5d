target_sources(
  cornercut_core
  PRIVATE chain_evaluator.cc
          design/d_optimal.cc
          design/design.cc
          design/design_envelope.cc
          design/design_evaluator.cc
          design/design_gains.cc
          design/design_marginals.cc
          design/design_tangent.cc
          design/design_tight_bound.cc
          design/information_factor.cc
          entropy/covariance.cc
          entropy/entropy.cc
          envelope.cc
          nemhauser_wolsey.cc
          oracle/oracle.cc
          polynomial/polynomial.cc
          polynomial/polynomial_envelope.cc
          polynomial/polynomial_evaluator.cc
          polynomial/polynomial_tight_bound.cc
          polynomial/term_list.cc
          service/make_service.cc
          service/service.cc
          service/service_table.cc)
# Eigen is slow to compile, and only this file needs it.
set_source_files_properties(design/design_gains.cc TARGET_DIRECTORY cornercut_core
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
