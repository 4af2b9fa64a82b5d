#include "core/presolve/propagation.h"

#include <cmath>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {

RowIndex::RowIndex(const Program& program) : program_(program), rows_of_(program.num_variables) {
  for (int32_t index = 0; index < std::ssize(program.rows); ++index) {
    const ProgramRow& row = program.rows[index];
    for (const int32_t variable : row.body.Variables()) rows_of_[variable].push_back(index);
    Expression rest;
    rest.priced = row.body.priced;
    rest.error = row.noise;
    const Interval range = rest.Range(program.priced);
    sides_.push_back({AddDown(row.lower, -range.upper), AddUp(row.upper, -range.lower)});
  }
}

Propagator::Propagator(const RowIndex& index, Meter& meter)
    : index_(index), meter_(meter), queued_(index.program().rows.size()) {}

bool Propagator::PropagateAll(std::span<Fixing> fixings) {
  for (int32_t row = 0; row < std::ssize(queued_); ++row) Enqueue(row);
  return Drain(fixings);
}

bool Propagator::Fix(std::span<const Literal> literals, std::span<Fixing> fixings) {
  for (const Literal literal : literals) {
    Fixing& fixing = fixings[VariableOf(literal)];
    if (fixing == FixingOf(literal ^ 1)) return false;
    fixing = FixingOf(literal);
  }
  for (const Literal literal : literals) EnqueueRowsOf(VariableOf(literal));
  return Drain(fixings);
}

void Propagator::Enqueue(int32_t row) {
  constexpr size_t kLongRow = 64;
  if (std::exchange(queued_[row], 1) != 0) return;
  (index_.program().rows[row].body.terms.size() < kLongRow ? short_rows_ : long_rows_)
      .push_back(row);
}

void Propagator::EnqueueRowsOf(int32_t variable) {
  for (const int32_t row : index_.rows_of(variable)) Enqueue(row);
  meter_.Add(3 * static_cast<Work>(index_.rows_of(variable).size() + 1));
}

bool Propagator::Drain(std::span<Fixing> fixings) {
  bool feasible = true;
  while (!short_rows_.empty() || !long_rows_.empty()) {
    std::vector<int32_t>& queue = short_rows_.empty() ? long_rows_ : short_rows_;
    const int32_t row = queue.back();
    queue.pop_back();
    queued_[row] = 0;
    feasible = feasible && (meter_.Stopped() || PropagateRow(row, fixings));
  }
  return feasible;
}

// Treats the terms as independent, and fixes through those with one free literal.
bool Propagator::PropagateRow(int32_t row, std::span<Fixing> fixings) {
  const std::vector<LiteralTerm>& terms = index_.program().rows[row].body.terms;
  meter_.Add(15 + 4 * static_cast<Work>(terms.size()));
  // The number of free literals, or -1 if the term is zero, and the last of them.
  const auto look = [&](const LiteralTerm& term) {
    std::pair<int, Literal> open = {0, 0};
    for (const Literal literal : term.literals) {
      const Fixing fixing = fixings[VariableOf(literal)];
      if (fixing == FixingOf(literal ^ 1)) return std::pair<int, Literal>{-1, 0};
      if (fixing == Fixing::kFree) open = {open.first + 1, literal};
    }
    return open;
  };
  Interval reach = {0, 0};
  double largest = 0;
  for (const LiteralTerm& term : terms) {
    const int open = look(term).first;
    if (open < 0) continue;
    if (open == 0 || term.coefficient < 0) reach.lower += term.coefficient;
    if (open == 0 || term.coefficient > 0) reach.upper += term.coefficient;
    if (open == 1) largest = std::max(largest, std::abs(term.coefficient));
  }
  const Interval sides = index_.sides(row);
  const double room_up = sides.upper - reach.lower;
  const double room_down = reach.upper - sides.lower;
  if (room_up < 0 || room_down < 0) return false;
  if (largest <= std::min(room_up, room_down)) return true;
  for (const LiteralTerm& term : terms) {
    const double size = std::abs(term.coefficient);
    if (size <= std::min(room_up, room_down)) continue;
    const auto [open, literal] = look(term);
    if (open != 1) continue;
    const bool must_hold = (size > room_up) == (term.coefficient < 0);
    fixings[VariableOf(literal)] = FixingOf(must_hold ? literal : literal ^ 1);
    EnqueueRowsOf(VariableOf(literal));
  }
  return true;
}

}  // namespace cornercut::core
