cornercut_test(
  engine_test
  SOURCES bound_test.cc engine_test.cc judge_test.cc validation_test.cc
  PRIVATE cornercut::engine cornercut::relaxation)

# On its own, with no Protobuf, so that it can run under ThreadSanitizer.
cornercut_test(cache_test SOURCES cache_test.cc PRIVATE Threads::Threads)
