find_package(ZLIB REQUIRED)

cornercut_library(
  readers
  SOURCES ../polynomial.cc design.cc input.cc lexer.cc opb.cc pip.cc problem_builder.cc
          read_problem.cc source.cc sparse_matrix.cc table.cc
  PUBLIC absl::statusor
  PRIVATE absl::cleanup absl::flat_hash_map absl::str_format absl::strings ZLIB::ZLIB)
