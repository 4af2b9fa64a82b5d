// How the server and the solver share the time. Neither can tell beforehand who will
// finish first, so the server gets a short start and then a small share, unless the
// model's structure or the solver's own bound shows that it is far ahead.

#ifndef CORNERCUT_CORE_SEARCH_PACING_H_
#define CORNERCUT_CORE_SEARCH_PACING_H_

#include <optional>

#include "core/search/bytes.h"
#include "core/search/slice.h"

namespace cornercut::core {

// What the advice remembers from one request to the next.
struct BoundHistory {
  static BoundHistory Read(ByteReader& in);
  void Write(ByteWriter& out) const;

  // Of the whole model.
  double slices = 0;
  double server_seconds = 0;
  double solver_seconds = 0;
  // The best value that a slice of the whole model has reported, in the program's sense.
  double best_value = -kInfinite;
  // What the rest of the search is expected to take.
  double seconds_left = kInfinite;
  // While the solver's own bound is known to be far weaker.
  bool ahead = false;
  // The solver's nodes in a row at which a bound did not pay.
  double idle_nodes = 0;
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
  static double NodeSeconds();

  BoundAdvice AfterSlice(const Standing& standing, bool finished);
  BoundAdvice AfterNode(const Standing& standing, bool finished);

 private:
  BoundAdvice Advise(bool finished) const;
  bool IsDense() const;
  // Whether the structure alone says that the solver's LP stands no chance.
  bool IsAheadByStructure() const;

  const Program& program_;
  const bool incomplete_;
  const bool has_method_;
  BoundHistory& history_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_PACING_H_
