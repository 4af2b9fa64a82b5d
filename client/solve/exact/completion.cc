#include "client/solve/exact/completion.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/formats/decimal.h"

namespace cornercut::solve {
namespace {

mpq_class Rational(double value) {
  const formats::Decimal number = formats::AsWritten(value);
  const mpz_class digits(static_cast<long>(number.digits));
  if (number.exponent == 0) return digits;
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(number.exponent));
  if (number.exponent > 0) return digits * power;
  return mpq_class(digits) / power;
}

// GMP itself rounds toward zero.
double NearestDouble(const mpq_class& value) {
  const double inner = value.get_d();
  const double outer = std::nextafter(inner, value < 0 ? -kInfinity : kInfinity);
  return std::isfinite(outer) && abs(value - outer) < abs(value - inner) ? outer : inner;
}

// end - shift, or nothing for an infinite end.
std::optional<mpq_class> Shifted(double end, const mpq_class& shift) {
  if (std::isinf(end)) return std::nullopt;
  return Rational(end) - shift;
}

std::vector<int32_t> ColumnsOf(const std::vector<int32_t>& open, const ModelView& view) {
  std::vector<int32_t> columns(view.columns.size(), -1);
  for (int32_t column = 0; column < std::ssize(open); ++column) columns[open[column]] = column;
  return columns;
}

bool HasOpenVariable(const ModelView::Row& row, const std::vector<int32_t>& columns) {
  return std::ranges::any_of(
      row.body, [&](const ModelView::Term& term) { return columns[term.columns[0]] >= 0; });
}

}  // namespace

bool Completion::Suits(const ModelView& view, const std::vector<int32_t>& open) {
  constexpr int64_t kMaxEntries = 2000;
  const std::vector<int32_t> columns = ColumnsOf(open, view);
  const int64_t rows = std::ranges::count_if(
      view.rows, [&](const ModelView::Row& row) { return HasOpenVariable(row, columns); });
  return (rows + 1) * std::ssize(open) <= kMaxEntries;
}

Completion::Completion(const ModelView& view, std::vector<int32_t> open)
    : view_(view),
      open_(std::move(open)),
      columns_(ColumnsOf(open_, view)),
      rows_(FindRows()),
      lp_(MakeLp()) {
  for (size_t j = 0; j < open_.size(); ++j) {
    const ModelView::Column& variable = view.columns[open_[j]];
    lp_.bounds(j) = {Shifted(variable.lower, 0), Shifted(variable.upper, 0)};
  }
}

std::vector<Completion::OpenRow> Completion::FindRows() const {
  std::vector<OpenRow> rows;
  for (const ModelView::Row& row : view_.rows) {
    if (!HasOpenVariable(row, columns_)) continue;
    double slack = formats::RoundingOf(row.lower) + formats::RoundingOf(row.upper);
    for (const ModelView::Term& term : row.body) slack += formats::RoundingOf(term.coefficient);
    rows.push_back({&row, Rational(slack)});
  }
  return rows;
}

RationalLp Completion::MakeLp() const {
  const auto open_part = [&](const ModelView::Sum& sum, int sign) {
    std::vector<mpq_class> dense(open_.size());
    for (const ModelView::Term& term : sum) {
      const int32_t column = columns_[term.columns[0]];
      if (column >= 0) dense[column] = sign * Rational(term.coefficient);
    }
    return dense;
  };
  std::vector<std::vector<mpq_class>> matrix;
  matrix.reserve(rows_.size());
  for (const OpenRow& row : rows_) matrix.push_back(open_part(row.constraint->body, 1));
  return {std::move(matrix), open_part(view_.objective, view_.maximize ? -1 : 1)};
}

mpq_class Completion::SettledPart(const ModelView::Sum& sum,
                                  const std::vector<double>& values) const {
  mpq_class total;
  for (const ModelView::Term& term : sum) {
    if (columns_[term.columns[0]] >= 0) continue;
    const double product = ProductAt(term, values);
    if (product != 0) total += Rational(term.coefficient) * product;
  }
  return total;
}

LpOutcome Completion::Complete(std::vector<double>& values, WorkBudget& budget) {
  constexpr WorkBudget kWorkPerTerm = 20;
  found_ = false;
  std::vector<mpq_class> settled;
  for (const OpenRow& row : rows_) {
    settled.push_back(SettledPart(row.constraint->body, values));
    budget -= kWorkPerTerm * std::ssize(row.constraint->body);
  }
  const bool can_widen =
      std::ranges::any_of(rows_, [](const OpenRow& row) { return row.slack > 0; });
  LpOutcome outcome = LpOutcome::kInfeasible;
  for (int widen = 0; widen <= (can_widen ? 1 : 0) && outcome == LpOutcome::kInfeasible; ++widen) {
    for (size_t i = 0; i < rows_.size(); ++i) {
      const mpq_class slack = widen * rows_[i].slack;
      lp_.bounds(open_.size() + i) = {Shifted(rows_[i].constraint->lower, settled[i] + slack),
                                      Shifted(rows_[i].constraint->upper, settled[i] - slack)};
    }
    outcome = Branch(0, values, budget);
  }
  if (outcome != LpOutcome::kOptimal) return outcome;
  loss_ +=
      (view_.maximize ? -1 : 1) * (Rational(view_.constant) + SettledPart(view_.objective, values));
  budget -= kWorkPerTerm * std::ssize(view_.objective);
  return outcome;
}

// Depth-first branch and bound on the open variables that are integer.
LpOutcome Completion::Branch(int depth, std::vector<double>& values, WorkBudget& budget) {
  constexpr int kMaxDepth = 200;
  const LpOutcome outcome = depth > kMaxDepth ? LpOutcome::kGaveUp : lp_.Solve(budget);
  if (outcome != LpOutcome::kOptimal || (found_ && lp_.cost() >= loss_)) return outcome;
  for (size_t j = 0; j < open_.size(); ++j) {
    if (!view_.columns[open_[j]].integer) continue;
    if (abs(lp_.value(j)) > formats::kMaxExactInteger) return LpOutcome::kGaveUp;
    if (lp_.value(j).get_den() == 1) continue;
    mpz_class below;
    mpz_fdiv_q(below.get_mpz_t(), lp_.value(j).get_num_mpz_t(), lp_.value(j).get_den_mpz_t());
    const RationalLp::Bounds whole = lp_.bounds(j);
    for (const RationalLp::Bounds& half : {RationalLp::Bounds{whole.lower, mpq_class(below)},
                                           RationalLp::Bounds{mpq_class(below + 1), whole.upper}}) {
      lp_.bounds(j) = half;
      const LpOutcome result = Branch(depth + 1, values, budget);
      lp_.bounds(j) = whole;
      if (result == LpOutcome::kGaveUp) return result;
    }
    return found_ ? LpOutcome::kOptimal : LpOutcome::kInfeasible;
  }
  found_ = true;
  loss_ = lp_.cost();
  for (size_t j = 0; j < open_.size(); ++j) values[open_[j]] = NearestDouble(lp_.value(j));
  return outcome;
}

double Completion::objective() const {
  return (view_.maximize ? -1 : 1) * NearestDouble(loss_) + 0.0;
}

}  // namespace cornercut::solve
