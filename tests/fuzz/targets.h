// The fuzz targets. Each takes any bytes, and aborts if a promise is broken.
// They return whether the input was accepted.

#ifndef CORNERCUT_TESTS_FUZZ_TARGETS_H_
#define CORNERCUT_TESTS_FUZZ_TARGETS_H_

#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>

namespace cornercut::v1 {
class BoundRequest;
class JudgeRequest;
class SeparateRequest;
}  // namespace cornercut::v1

namespace cornercut::fuzz {

// A problem file in `format`, or with "" in the format that its content shows.
bool FuzzProblem(std::string_view bytes, const std::string& format);

// A request file.
bool FuzzJson(std::string_view bytes);

// A request, through validation and separation.
bool FuzzRequest(std::string_view bytes);

// A bound request, through validation and several slices. Its `state` holds edits to the
// state that the first slice returns, three bytes each: a position and a value.
bool FuzzBound(std::string_view bytes);

// A request to the judge.
bool FuzzJudge(std::string_view bytes);

// Reads the wire format or, so that seeds can be read by people, JSON.
bool DecodeRequest(std::string_view bytes, v1::SeparateRequest& request);
bool DecodeRequest(std::string_view bytes, v1::BoundRequest& request);
bool DecodeRequest(std::string_view bytes, v1::JudgeRequest& request);

inline void Require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

}  // namespace cornercut::fuzz

#endif  // CORNERCUT_TESTS_FUZZ_TARGETS_H_
