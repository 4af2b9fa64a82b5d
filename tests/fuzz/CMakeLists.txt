# The libFuzzer programs. scripts/fuzz.sh builds and runs them, and tests/client/cli
# replays the corpus through the same targets.

function(cornercut_fuzzer name call)
  cornercut_program(fuzz_${name} SOURCES entry.cc ${ARGN})
  target_compile_definitions(fuzz_${name} PRIVATE "CORNERCUT_FUZZ_CALL=${call}")
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

cornercut_library(problem_target SOURCES problem_target.cc PUBLIC cornercut::formats)
foreach(format graph qubo pip opb design lp mps qplib qbsolv coo dimacs mtx edges model
               matrix adjacency bq sg bqp qaplib dimod d-optimal facility-location coverage
               weighted-coverage entropy)
  cornercut_fuzzer(${format} "FuzzProblem(bytes,\"${format}\")" PRIVATE cornercut::problem_target)
endforeach()
cornercut_fuzzer(detect "FuzzProblem(bytes,\"\")" PRIVATE cornercut::problem_target)

cornercut_library(request_target SOURCES bound_target.cc judge_target.cc request_target.cc
                  PUBLIC cornercut::engine cornercut::inputs)
cornercut_fuzzer(json "FuzzJson(bytes)" PRIVATE cornercut::request_target)
cornercut_fuzzer(request "FuzzRequest(bytes)" request_mutator.cc PRIVATE cornercut::request_target)
target_compile_definitions(fuzz_request PRIVATE CORNERCUT_FUZZ_MESSAGE=SeparateRequest)
cornercut_fuzzer(bound "FuzzBound(bytes)" request_mutator.cc PRIVATE cornercut::request_target)
target_compile_definitions(fuzz_bound PRIVATE CORNERCUT_FUZZ_MESSAGE=BoundRequest)
cornercut_fuzzer(judge "FuzzJudge(bytes)" request_mutator.cc PRIVATE cornercut::request_target)
target_compile_definitions(fuzz_judge PRIVATE CORNERCUT_FUZZ_MESSAGE=JudgeRequest)
