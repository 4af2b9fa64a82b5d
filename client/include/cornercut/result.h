// Where a solve with an attached solver stands, by what the solver and the engine have proved.

#ifndef CORNERCUT_RESULT_H_
#define CORNERCUT_RESULT_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "cornercut/v1/bound.pb.h"

namespace cornercut {

// Values are in the model's own sense, with its constant.
struct Result {
  // kOptimal is within the solver's gaps. kOpen means that the solve goes on, or was stopped.
  enum class Status : uint8_t { kOpen, kOptimal, kInfeasible };

  Status status = Status::kOpen;
  // The value of the solution in the model.
  std::optional<double> objective = {};
  // No solution is better than this.
  std::optional<double> bound = {};
  // The distance from `objective` to `bound`, as a share of `objective`.
  std::optional<double> gap = {};
  // From the start of the search until the solver last called back.
  double seconds = 0;
  // By the solver's column numbers. Empty if there is none, and while the solve goes on.
  std::vector<double> solution = {};
  // What proved `bound`, unless that is the solver's alone.
  v1::BoundMethod method = v1::BOUND_METHOD_UNSPECIFIED;
};

}  // namespace cornercut

#endif  // CORNERCUT_RESULT_H_
