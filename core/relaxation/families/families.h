// The cut families of a relaxation. Each reads the round and submits valid rows
// to it. docs/cuts.md has the mathematics.

#ifndef CORNERCUT_CORE_RELAXATION_FAMILIES_FAMILIES_H_
#define CORNERCUT_CORE_RELAXATION_FAMILIES_FAMILIES_H_

#include "core/relaxation/round.h"

namespace cornercut::core {

// These need the basis, and are called only if it could be factorised.
void SeparateEnvelopes(Round& round);
void SeparateCovers(Round& round);
void SeparateSplits(Round& round);
void SeparateLiftedEnvelopes(Round& round);

// These need only the point.
void SeparateOddCycles(Round& round);
void SeparateBoundFactors(Round& round);
void SeparateFlowers(Round& round);
void SeparateGradients(Round& round);
void SeparateNemhauserWolsey(Round& round);

// Violations of the combinatorial families below this are the LP's own noise.
inline constexpr double kMinViolation = 1e-4;

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_FAMILIES_FAMILIES_H_
