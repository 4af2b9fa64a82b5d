// A program's concave term in the forms that its methods and heuristics work on. Their items are
// the program's variables.

#ifndef CORNERCUT_CORE_MODEL_CONCAVE_FORMS_H_
#define CORNERCUT_CORE_MODEL_CONCAVE_FORMS_H_

#include <optional>

#include "core/model/frame.h"
#include "core/model/program.h"

namespace cornercut::core {

// Gives the concave term its frame or its table. The rows must be finished.
void AddConcaveForm(Program& program, const Control& control);

// A design's own vectors. One more item holds those that are fixed at 1.
Frame DesignVectors(const ConcaveTerm& term, int32_t num_variables);

// The frame of those vectors, with each also added `floor` times beforehand.
std::optional<Frame> DesignFrame(const Frame& vectors, double regularization, double floor,
                                 Meter& meter);

// A floor that costs next to nothing, but keeps the regularization from being lost in rounding. 0
// if every design is singular, since its value then rests on the regularization.
double NegligibleFloor(const Program& program, const Frame& vectors);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_CONCAVE_FORMS_H_
