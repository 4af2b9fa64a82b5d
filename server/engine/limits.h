// The sizes that the engine accepts. Each is checked before memory is taken.

#ifndef CORNERCUT_SERVER_ENGINE_LIMITS_H_
#define CORNERCUT_SERVER_ENGINE_LIMITS_H_

#include <cstdint>

namespace cornercut::server {

struct Limits {
  // Of one function.
  int64_t max_variables = 1'000'000;
  // Of one function: variables in terms, ends of edges, or matrix entries.
  int64_t max_term_entries = 20'000'000;
  // Of a D-optimal function, and of a covariance matrix.
  int64_t max_dimension = 2'000;
  // Of all prepared functions together.
  int64_t cache_bytes = int64_t{1} << 30;
  // The working memory of one slice of a bound.
  int64_t bound_bytes = int64_t{512} << 20;
  // The longest slice of a bound.
  double slice_seconds = 2;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_LIMITS_H_
