// How the server and the solver share one thread. Neither can tell beforehand who will
// finish first, so the server gets a short start and then a small share. It gets most of
// the time only while the progress of both says that it will finish first, or that the
// solver has stalled far behind it.

#ifndef CORNERCUT_CORE_SEARCH_PACING_H_
#define CORNERCUT_CORE_SEARCH_PACING_H_

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "core/search/bytes.h"
#include "core/search/slice.h"

namespace cornercut::core {

// What the advice remembers from one request to the next.
struct BoundHistory {
  static BoundHistory Read(ByteReader& in);
  // The bytes of a state: this, and then those of the search.
  std::string Before(std::string_view search) const;

  // Of the whole model.
  double slices = 0;
  double server_seconds = 0;
  double solver_seconds = 0;
  // The best value that a slice of the whole model has reported, in the program's sense.
  double best_value = -kInfinite;
  // What the rest of the search is expected to take.
  double seconds_left = kInfinite;
  // The server's bound is far stronger than the solver's, which has been given it as a row.
  bool ahead = false;
  // The solver's nodes in a row at which a bound did not pay.
  double idle_nodes = 0;
  // The server's, after its latest slice.
  double last_bound = kInfinite;

  // In a share: the part of `server_seconds` that its lender has counted, and what it has ceded
  // since its bytes were written.
  double counted_seconds = 0;
  size_t ceded = 0;

  // The solver's bound after so many of its seconds.
  struct Mark {
    double seconds = 0;
    double bound = kInfinite;
  };
  // The later one has at least twice the seconds of the earlier.
  std::array<Mark, 2> marks = {};
};

// Values are in the program's sense.
struct Standing {
  double bound = kInfinite;
  // The best that anyone has, and the best that the solver has accepted.
  double best_value = -kInfinite;
  double accepted_value = -kInfinite;
  std::optional<double> solver_bound;
  // Nothing better than `accepted_value` is worth finding.
  bool closed = false;
};

class Pacing {
 public:
  // The arguments must outlive this.
  Pacing(const PreparedModel& model, bool has_method, BoundHistory& history);

  double SliceSeconds() const;
  double ShareSeconds() const;
  static double NodeSeconds();

  BoundAdvice AfterSlice(const Standing& standing, bool finished);
  BoundAdvice AfterNode(const Standing& standing, bool finished);

 private:
  BoundAdvice Advise(bool finished, bool leads) const;
  bool IsDense() const;
  bool IsOnTrial() const;
  // What the solver's gap would take to close at its recent pace. Notes the solver's bound.
  double SolverSecondsLeft(const Standing& standing);

  const Program& program_;
  const bool has_method_;
  BoundHistory& history_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_PACING_H_
