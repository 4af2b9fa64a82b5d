// A bound on a model's objective, as a row over its columns.

#ifndef CORNERCUT_CORE_MODEL_BOUND_CUT_H_
#define CORNERCUT_CORE_MODEL_BOUND_CUT_H_

#include <optional>

#include "core/model/model.h"
#include "core/relaxation/relaxation.h"

namespace cornercut::core {

// Nothing if the objective is constant, has a product, or names a column twice with
// coefficients whose sum is no double.
std::optional<Row> BoundCut(const Model& model, double bound);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_BOUND_CUT_H_
