// Checks a point against the model as it was described, apart from any reduction.

#ifndef CORNERCUT_CORE_MODEL_CHECK_H_
#define CORNERCUT_CORE_MODEL_CHECK_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/model/domains.h"
#include "core/model/model.h"

namespace cornercut::core {

// By how much a row may be missed, beyond the rounding of its data. It rests on the row as the
// user wrote it, so bounds must widen the row by this whatever they have fixed or substituted.
// Rows are numbered as in written_rows.h.
double RowTolerance(const Model& model, std::span<const Domain> domains, size_t row);

// The first rule of the model that a point breaks.
struct Violation {
  enum class Kind : uint8_t { kColumn, kProduct, kRow };

  Kind kind = Kind::kColumn;
  size_t index = 0;
};

// Nothing if `values` is feasible. With `continuous_tolerance` 0 it is stricter than the bounds.
// Otherwise a row may also be missed by that share of its largest continuous term.
std::optional<Violation> FindViolation(const Model& model, std::span<const Domain> domains,
                                       std::span<const double> values,
                                       double continuous_tolerance = 0);

// In the model's own sense.
double ObjectiveAt(const Model& model, std::span<const double> values);

// f(x), at a point whose x is binary.
double FunctionAt(const Constraint& constraint, std::span<const double> values);

// The objective, if `values` is feasible.
std::optional<double> CheckSolution(const Model& model, std::span<const Domain> domains,
                                    std::span<const double> values);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_CHECK_H_
