find_package(nlohmann_json CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

cornercut_library(
  formats
  SOURCES cells.cc choice_table.cc choices.cc column_names.cc
          decimal.cc dense_matrix.cc design.cc detect_format.cc dimacs.cc
          dimod_json.cc edge_layout.cc edge_list.cc input.cc integer_bits.cc json_text.cc lexer.cc
          lines.cc lp.cc
          lp_cursor.cc lp_dialect.cc lp_keywords.cc matrix_entries.cc matrix_market.cc model_json.cc
          mps.cc mps_columns.cc mps_lines.cc named_model.cc npy.cc objective_comments.cc opb.cc
          other_formats.cc problem_builder.cc qaplib.cc qplib.cc qubo_lists.cc read_problem.cc
          source.cc sparse_matrix.cc square_table.cc symbols.cc table.cc term_sum.cc
  PUBLIC absl::statusor cornercut::messages
  PRIVATE absl::cleanup absl::flat_hash_map absl::flat_hash_set absl::int128 absl::str_format
          absl::strings ZLIB::ZLIB nlohmann_json::nlohmann_json)
# The files share their headers, so even a development build joins them.
set_target_properties(cornercut_formats PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# Their headers are far heavier than those of the other readers.
set_source_files_properties(dimod_json.cc json_text.cc model_json.cc named_model.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
