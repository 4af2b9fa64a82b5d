// The variables of a design that nothing tells apart, such as the replicates of one point. Only
// how many of them are chosen matters.

#ifndef CORNERCUT_CORE_BOUNDS_FACTORISATION_ALIKE_H_
#define CORNERCUT_CORE_BOUNDS_FACTORISATION_ALIKE_H_

#include <cstdint>
#include <vector>

#include "core/model/frame.h"
#include "core/model/program.h"

namespace cornercut::core {

struct Candidate {
  // Increasing.
  std::vector<int32_t> variables;
  // Candidates with the same cost and the same entries in every row have the same.
  int32_t role = 0;
};

// Those with the same role, and the same `vectors` up to their signs, make one candidate.
std::vector<Candidate> MergeAlike(const Program& program, const Frame& vectors);

// One for each variable.
std::vector<Candidate> KeepApart(const Program& program);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_FACTORISATION_ALIKE_H_
