if(TARGET cornercut::cbc AND TARGET cornercut::solve)
  cornercut_program(
    basis_benchmark SOURCES basis_benchmark.cc
    PRIVATE cornercut::cbc cornercut::embedded cornercut::engine cornercut::relaxation
            cornercut::formats cornercut::solve)
endif()
