// A small, badly scaled, nearly degenerate LP, whose feasible points are known exactly.

#ifndef CORNERCUT_TESTS_CLIENT_ADAPTERS_AUDIT_LP_H_
#define CORNERCUT_TESTS_CLIENT_ADAPTERS_AUDIT_LP_H_

#include <gmpxx.h>

#include <cstdint>
#include <vector>

#include "client/solve/solvers/linear_model.h"

namespace cornercut::solve {

using ExactPoint = std::vector<mpq_class>;

struct AuditLp {
  LinearModel model;
  int num_variables = 0;
  // Every feasible binary point, with each continuous column at each end of its
  // range. A column with no lower bound is taken far below its upper end.
  std::vector<ExactPoint> points;
  // One of them at which the decimal rows are tight, if there are such rows.
  ExactPoint tight_point;
};

// Its data are doubles, taken as exact.
AuditLp RandomAuditLp(uint64_t seed);

// Its data are decimals of mixed scales, which the model holds rounded. Its rows are
// tight at a feasible point, and it has general integer columns.
AuditLp RandomDecimalLp(uint64_t seed);

mpq_class ExactActivity(const LinearModel::Row& row, const ExactPoint& point);

}  // namespace cornercut::solve

#endif  // CORNERCUT_TESTS_CLIENT_ADAPTERS_AUDIT_LP_H_
