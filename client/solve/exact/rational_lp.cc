#include "client/solve/exact/rational_lp.h"

#include <numeric>
#include <utility>

namespace cornercut::solve {
namespace {

constexpr WorkBudget kWorkPerEntry = 30;

}  // namespace

RationalLp::RationalLp(std::vector<std::vector<mpq_class>> rows, std::vector<mpq_class> costs)
    : tableau_(std::move(rows)), nonbasic_(costs.size()) {
  tableau_.push_back(std::move(costs));
  basic_.resize(tableau_.size());
  std::iota(nonbasic_.begin(), nonbasic_.end(), 0);
  std::iota(basic_.begin(), basic_.end(), nonbasic_.size());
  bounds_.resize(nonbasic_.size() + basic_.size());
  values_.resize(bounds_.size());
}

LpOutcome RationalLp::Solve(WorkBudget& budget) {
  for (const Bounds& range : bounds_) {
    if (range.lower && range.upper && *range.lower > *range.upper) return LpOutcome::kInfeasible;
  }
  budget -= kWorkPerEntry * std::ssize(tableau_) * (1 + std::ssize(nonbasic_));
  for (size_t column = 0; column < nonbasic_.size(); ++column) {
    const size_t variable = nonbasic_[column];
    if (const mpq_class* bound = BrokenBound(variable)) Move(column, *bound - values_[variable]);
  }
  const LpOutcome outcome = BecomeFeasible(budget);
  return outcome == LpOutcome::kOptimal ? Descend(budget) : outcome;
}

const mpq_class* RationalLp::BrokenBound(size_t variable) const {
  const Bounds& range = bounds_[variable];
  if (range.lower && values_[variable] < *range.lower) return &*range.lower;
  return range.upper && values_[variable] > *range.upper ? &*range.upper : nullptr;
}

std::optional<size_t> RationalLp::FindEntering(size_t row, int direction) const {
  std::optional<size_t> first;
  for (size_t column = 0; column < nonbasic_.size(); ++column) {
    const size_t variable = nonbasic_[column];
    const int move = direction * sgn(tableau_[row][column]);
    const auto& stop = move > 0 ? bounds_[variable].upper : bounds_[variable].lower;
    if (move == 0 || (stop && *stop == values_[variable])) continue;
    if (!first || variable < nonbasic_[*first]) first = column;
  }
  return first;
}

void RationalLp::Move(size_t column, const mpq_class& change) {
  values_[nonbasic_[column]] += change;
  for (size_t row = 0; row < basic_.size(); ++row) {
    values_[basic_[row]] += tableau_[row][column] * change;
  }
}

void RationalLp::Pivot(size_t row, size_t column, WorkBudget& budget) {
  std::vector<mpq_class>& solved = tableau_[row];
  const mpq_class pivot = std::exchange(solved[column], -1);
  for (mpq_class& entry : solved) entry /= -pivot;
  for (std::vector<mpq_class>& other : tableau_) {
    if (&other == &solved || other[column] == 0) continue;
    const mpq_class factor = std::exchange(other[column], 0);
    for (size_t j = 0; j < solved.size(); ++j) other[j] += factor * solved[j];
    const auto limbs = static_cast<int64_t>(mpz_size(factor.get_den_mpz_t()));
    budget -= kWorkPerEntry * limbs * std::ssize(solved);
  }
  std::swap(basic_[row], nonbasic_[column]);
}

LpOutcome RationalLp::BecomeFeasible(WorkBudget& budget) {
  for (; budget >= 0; budget -= kWorkPerEntry * std::ssize(values_)) {
    size_t row = 0;
    const mpq_class* target = nullptr;
    for (size_t i = 0; i < basic_.size(); ++i) {
      const mpq_class* bound = BrokenBound(basic_[i]);
      if (bound == nullptr || (target != nullptr && basic_[i] > basic_[row])) continue;
      row = i;
      target = bound;
    }
    if (target == nullptr) return LpOutcome::kOptimal;
    const mpq_class miss = *target - values_[basic_[row]];
    const std::optional<size_t> column = FindEntering(row, sgn(miss));
    if (!column) return LpOutcome::kInfeasible;
    Move(*column, miss / tableau_[row][*column]);
    Pivot(row, *column, budget);
  }
  return LpOutcome::kGaveUp;
}

LpOutcome RationalLp::Descend(WorkBudget& budget) {
  const size_t cost_row = basic_.size() - 1;
  for (; budget >= 0; budget -= kWorkPerEntry * std::ssize(values_)) {
    const std::optional<size_t> column = FindEntering(cost_row, -1);
    if (!column) return LpOutcome::kOptimal;
    const int direction = -sgn(tableau_[cost_row][*column]);
    // The variable that first meets a bound, as the entering one moves.
    std::optional<mpq_class> length;
    size_t blocking = 0;
    std::optional<size_t> leaving;
    const auto consider = [&](size_t variable, const mpq_class& rate, std::optional<size_t> row) {
      const auto& stop = rate > 0 ? bounds_[variable].upper : bounds_[variable].lower;
      if (rate == 0 || !stop) return;
      const mpq_class room = (*stop - values_[variable]) / rate;
      if (length && (room > *length || (room == *length && variable > blocking))) return;
      length = room;
      blocking = variable;
      leaving = row;
    };
    consider(nonbasic_[*column], direction, std::nullopt);
    for (size_t row = 0; row < cost_row; ++row) {
      consider(basic_[row], direction * tableau_[row][*column], row);
    }
    if (!length) return LpOutcome::kUnbounded;
    Move(*column, direction * *length);
    if (leaving) Pivot(*leaving, *column, budget);
  }
  return LpOutcome::kGaveUp;
}

}  // namespace cornercut::solve
