// Finds coverage in a polynomial, where an item is written as weight * (1 - product of (1 - x)),
// whether or not that has been multiplied out. Chances come out as mixtures of such items.

#ifndef CORNERCUT_CORE_BOUNDS_SERVICE_PRICES_COVERAGE_TERMS_H_
#define CORNERCUT_CORE_BOUNDS_SERVICE_PRICES_COVERAGE_TERMS_H_

#include <optional>

#include "core/functions/service/service_table.h"
#include "core/model/program.h"

namespace cornercut::core {

// Their sum is at least the objective, and exceeds it by rounding alone.
struct CoverageTerms {
  Expression linear;
  ServiceTable table;
};

// Nothing for a quadratic, which other methods bound better.
std::optional<CoverageTerms> FindCoverage(const Program& program);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SERVICE_PRICES_COVERAGE_TERMS_H_
