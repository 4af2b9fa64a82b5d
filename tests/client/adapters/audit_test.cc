// Rechecks cuts of every family in rational arithmetic, against every feasible
// point of hard little LPs. CORNERCUT_AUDIT_CUTS sets how many.

#include <gtest/gtest.h>

#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <map>
#include <random>
#include <string>
#include <utility>

#include "client/adapters/osi_basis.h"
#include "client/solve/solvers/osi_model.h"
#include "cornercut/embedded.h"
#include "tests/client/adapters/audit_lp.h"

namespace cornercut::solve {
namespace {

struct AuditTally {
  int64_t cuts = 0;
  int64_t local_cuts = 0;
  std::map<v1::Family, int64_t> by_family;
  // The furthest that a cut reached past a feasible point, over the row's norm.
  double worst = 0;
};

// The families whose rows come from Separate.
std::vector<v1::Family> SeparatedFamilies() {
  std::vector<v1::Family> families;
  for (int number = 1; number <= v1::Family_MAX; ++number) {
    if (number == v1::FAMILY_AUTO || number == v1::FAMILY_BOUND) continue;
    families.push_back(static_cast<v1::Family>(number));
  }
  return families;
}

// Rounds of cuts at the root and down one branch, all kept in the LP.
class AuditDive {
 public:
  AuditDive(uint64_t seed, AuditTally& tally)
      : lp_(seed % 2 == 0 ? RandomAuditLp(seed) : RandomDecimalLp(seed)),
        random_(seed),
        tally_(tally),
        at_node_(lp_.points.size(), true) {
    LoadModel(lp_.model, solver_);
    solver_.getModelPtr()->setMaximumIterations(500);
  }

  void Run(const std::shared_ptr<Client>& client) {
    if (!lp_.tight_point.empty()) VisitTightPoint(client);
    for (int round = 0; round < 8; ++round) {
      if (round >= 3 && random_() % 2 == 0) Branch();
      solver_.resolve();
      if (!solver_.isProvenOptimal()) return;
      const std::vector<v1::Row> rows = CheckedRows(client);
      // One cut of any family, so that the strong ones do not end the dive at once.
      if (rows.empty()) continue;
      const v1::Row& row = rows[random_() % rows.size()];
      if (row.local()) first_local_row_ = std::min(first_local_row_, solver_.getNumRows());
      solver_.addRow(row.columns_size(), row.columns().data(), row.coefficients().data(),
                     row.lower_bound(), solver_.getInfinity());
    }
  }

 private:
  std::vector<v1::Row> CheckedRows(const std::shared_ptr<Client>& client) {
    Separator separator(client, RandomOptions());
    lp_.model.Declare(0, separator);
    std::vector<v1::Row> rows =
        separator.Separate({}, [this](v1::Relaxation& lp, bool) { Describe(lp); });
    for (const v1::Row& row : rows) Check(row);
    return rows;
  }

  // A leaf at which only rounding decides whether the rows hold.
  void VisitTightPoint(const std::shared_ptr<Client>& client) {
    const int columns = solver_.getNumCols();
    for (int j = 0; j < columns; ++j) {
      if (lp_.model.columns[j].integer) Fix(j, lp_.tight_point[j].get_d());
    }
    solver_.resolve();
    if (solver_.isProvenOptimal()) CheckedRows(client);
    for (int j = 0; j < columns; ++j) {
      solver_.setColBounds(j, lp_.model.columns[j].lower, lp_.model.columns[j].upper);
    }
    at_node_.assign(at_node_.size(), true);
  }

  SeparatorOptions RandomOptions() {
    SeparatorOptions options;
    for (const v1::Family family : SeparatedFamilies()) options.cuts.add_families(family);
    options.cuts.set_max_parallelism(1);
    options.cuts.set_min_efficacy(random_() % 2 == 0 ? 1e-12 : 0);
    options.cuts.set_negative_edge_extension(random_() % 2 == 0);
    options.cuts.set_global_only(random_() % 4 == 0);
    options.cuts.set_max_iterations(random_() % 5 == 0 ? 1 : 0);
    if (random_() % 4 == 0) options.cuts.set_algorithm(v1::ALGORITHM_HYBRID_NEWTON);
    options.warn = [](const std::string& message) { ADD_FAILURE() << message; };
    return options;
  }

  void Branch() {
    const auto column = static_cast<int>(random_() % lp_.num_variables);
    const auto value = static_cast<int>(random_() % 2);
    if (solver_.getColLower()[column] == solver_.getColUpper()[column]) return;
    Fix(column, value);
  }

  void Fix(int column, double value) {
    solver_.setColBounds(column, value, value);
    for (size_t k = 0; k < at_node_.size(); ++k) {
      if (lp_.points[k][column] != value) at_node_[k] = false;
    }
  }

  // The point is off its vertex by up to a solver's tolerance.
  void Describe(v1::Relaxation& lp) {
    const double noise = random_() % 3 == 0 ? std::pow(10.0, -7.0 - random_() % 6) : 0;
    for (int j = 0; j < solver_.getNumCols(); ++j) {
      lp.add_point(solver_.getColSolution()[j] +
                   noise * std::uniform_real_distribution(-1.0, 1.0)(random_));
      lp.add_lower_bounds(lp_.model.columns[j].lower);
      lp.add_upper_bounds(lp_.model.columns[j].upper);
      lp.add_node_lower_bounds(solver_.getColLower()[j]);
      lp.add_node_upper_bounds(solver_.getColUpper()[j]);
      if (lp_.model.columns[j].integer) lp.add_integer_columns(j);
    }
    adapters::DescribeOsiBasis(solver_, first_local_row_, lp);
  }

  void Check(const v1::Row& cut) {
    ++tally_.cuts;
    ++tally_.by_family[cut.family()];
    tally_.local_cuts += cut.local();
    const LinearModel::Row row = {{cut.columns().begin(), cut.columns().end()},
                                  {cut.coefficients().begin(), cut.coefficients().end()}};
    double norm = 0;
    for (const double value : row.values) norm = std::hypot(norm, value);
    for (size_t k = 0; k < lp_.points.size(); ++k) {
      if (cut.local() && !at_node_[k]) continue;
      const mpq_class excess = cut.lower_bound() - ExactActivity(row, lp_.points[k]);
      tally_.worst = std::max(tally_.worst, excess.get_d() / norm);
      ASSERT_LE(excess.get_d() / norm, 1e-9) << cut.ShortDebugString();
    }
  }

  const AuditLp lp_;
  std::mt19937_64 random_;
  AuditTally& tally_;
  std::vector<bool> at_node_;
  OsiClpSolverInterface solver_;
  int first_local_row_ = INT32_MAX;
};

TEST(Audit, NoCutRemovesAFeasiblePoint) {
  const char* wanted = std::getenv("CORNERCUT_AUDIT_CUTS");
  const int64_t cuts = wanted != nullptr ? std::atoll(wanted) : 20'000;
  const std::shared_ptr<Client> client = Embedded();
  AuditTally tally;
  uint64_t seed = 0;
  for (; tally.cuts < cuts && std::cmp_less(seed, cuts) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    AuditDive(seed, tally).Run(client);
  }
  EXPECT_GE(tally.cuts, cuts);
  std::cout << tally.cuts << " cuts (" << tally.local_cuts << " local) on " << seed
            << " LPs; worst violation over norm " << tally.worst << '\n';
  for (const v1::Family family : SeparatedFamilies()) {
    std::cout << "  " << v1::Family_Name(family) << ' ' << tally.by_family[family] << '\n';
    EXPECT_GT(tally.by_family[family], cuts / 500) << v1::Family_Name(family);
  }
}

}  // namespace
}  // namespace cornercut::solve
