#include "core/bounds/elimination/buckets.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/kernels/dense.h"

namespace cornercut::core {

Buckets::Buckets(const Program& program, std::span<const int32_t> order,
                 std::span<const int32_t> rows)
    : program_(program),
      order_(order),
      row_numbers_(rows),
      ranks_(order.size()),
      bits_(order.size()) {
  for (int32_t rank = 0; rank < std::ssize(order); ++rank) ranks_[order[rank]] = rank;
}

double Buckets::RestrictTerms(const Expression& expression, std::vector<LiteralTerm>& terms) const {
  double constant = expression.constant;
  for (const LiteralTerm& term : expression.terms) {
    Literals open;
    const bool alive = std::ranges::all_of(term.literals, [&](Literal literal) {
      const Fixing fixing = fixings_[VariableOf(literal)];
      if (fixing == Fixing::kFree)
        open.push_back(LiteralOf(ranks_[VariableOf(literal)], IsNegated(literal)));
      return fixing != FixingOf(literal ^ 1);
    });
    if (!alive) continue;
    std::sort(open.begin(), open.end());
    if (open.empty()) {
      constant += term.coefficient;
    } else {
      terms.push_back({term.coefficient, std::move(open)});
    }
  }
  return constant;
}

void Buckets::Restrict(std::span<const Fixing> fixings, Meter& meter) {
  meter.Add(25 * static_cast<Work>(program_.objective.terms.size() + 8 * row_numbers_.size()));
  fixings_.assign(fixings.begin(), fixings.end());
  terms_.clear();
  constant_ = RestrictTerms(program_.objective, terms_);
  rows_.clear();
  for (const int32_t number : row_numbers_) {
    const ProgramRow& row = program_.rows[number];
    Expression rest;
    const double fixed = RestrictTerms(row.body, rest.terms);
    const Interval sides = {row.lower - fixed - row.noise, row.upper - fixed + row.noise};
    const Interval range = rest.Range({});
    // Propagation has judged the rows with no free variable.
    if (rest.terms.empty() || (range.lower >= sides.lower && range.upper <= sides.upper)) continue;
    std::vector<int32_t> scope = rest.Variables();
    rows_.push_back({sides, std::move(rest.terms), std::move(scope)});
  }
}

// A term that is too long keeps its first literals, which is no loss if it is positive.
void Buckets::ScopeOf(Part part, size_t widest, std::vector<int32_t>& scope) const {
  scope.clear();
  if (part.kind == Part::Kind::kRow) {
    scope = rows_[part.index].scope;
  } else if (part.kind == Part::Kind::kStep) {
    scope.assign(steps_[part.index].scope.begin() + 1, steps_[part.index].scope.end());
  } else {
    for (const Literal literal : terms_[part.index].literals) {
      if (scope.size() < widest) scope.push_back(VariableOf(literal));
    }
  }
}

void Buckets::AddSteps(int32_t rank, std::vector<Part> parts, size_t widest, Plan& plan) {
  std::vector<int32_t> own;
  // The latest parts are tables, which are the widest and go first.
  std::ranges::reverse(parts);
  constexpr int kMostScans = 8;
  for (int scan = 0; scan == 0 || !parts.empty(); ++scan) {
    Step step = {{rank}, {}, scan == 0, 0, {}, {}};
    bits_[rank] = 1;
    const auto take = [&](Part part) {
      ScopeOf(part, widest, own);
      const auto added =
          std::ranges::count_if(own, [&](int32_t other) { return bits_[other] == 0; });
      if (step.scope.size() + added > widest) return false;
      for (const int32_t other : own) {
        if (std::exchange(bits_[other], 1) == 0) step.scope.push_back(other);
      }
      step.parts.push_back(part);
      return true;
    };
    if (scan < kMostScans) {
      std::erase_if(parts, take);
    } else {
      while (!parts.empty() && take(parts.back())) parts.pop_back();
    }
    for (const int32_t other : step.scope) bits_[other] = 0;
    std::ranges::sort(step.scope);
    plan.exact &= scan == 0;
    steps_.push_back(std::move(step));
  }
}

std::optional<Buckets::Plan> Buckets::Arrange(size_t widest, Meter& meter) {
  Plan plan;
  done_ = 0;
  widest_ = widest;
  steps_.clear();
  std::ranges::fill(bits_, 0);
  std::vector<std::vector<Part>> buckets(order_.size());
  std::vector<double> weights(order_.size());
  for (int32_t index = 0; index < std::ssize(terms_); ++index) {
    const auto& [coefficient, literals] = terms_[index];
    for (const Literal literal : literals) weights[VariableOf(literal)] += std::abs(coefficient);
    plan.exact &= literals.size() <= widest;
    if (literals.size() > widest && coefficient < 0) continue;
    buckets[VariableOf(literals[0])].push_back({Part::Kind::kTerm, index});
  }
  for (int32_t index = 0; index < std::ssize(rows_); ++index) {
    const std::vector<int32_t>& scope = rows_[index].scope;
    plan.exact &= scope.size() <= widest;
    if (scope.size() <= widest) buckets[scope[0]].push_back({Part::Kind::kRow, index});
  }
  std::vector<double> loads(order_.size());
  double waiting = 0;
  double largest = 0;
  double most_waiting = 0;
  for (int32_t rank = 0; rank < std::ssize(order_); ++rank) {
    if (fixings_[order_[rank]] != Fixing::kFree) continue;
    if (meter.Stopped()) return std::nullopt;
    const auto parts = static_cast<Work>(buckets[rank].size());
    auto index = static_cast<int32_t>(steps_.size());
    AddSteps(rank, std::move(buckets[rank]), widest, plan);
    meter.Add(parts * (30 + 15 * std::min<Work>(std::ssize(steps_) - index, 4)));
    for (; index < std::ssize(steps_); ++index) {
      Step& step = steps_[index];
      meter.Add(300 + 20 * static_cast<Work>(step.scope.size()));
      const auto entries_of = [](const Step& of) {
        return std::ldexp(1.0, std::min<int>(of.scope.size(), 500));
      };
      const double entries = entries_of(step);
      double passes = 2;
      most_waiting = std::max(most_waiting, waiting += entries / 2);
      for (const Part part : step.parts) {
        if (part.kind == Part::Kind::kStep) waiting -= entries_of(steps_[part.index]) / 2;
        if (part.kind != Part::Kind::kTerm) ++passes;
      }
      largest = std::max(largest, entries);
      plan.work += passes * entries;
      step.work =
          400 + 50 * static_cast<Work>(step.parts.size()) + kWorkPerEntry * passes * entries;
      plan.bytes += entries / 16;
      for (const int32_t other : step.scope) loads[other] += passes * entries;
      if (step.scope.size() > 1) buckets[step.scope[1]].push_back({Part::Kind::kStep, index});
    }
  }
  plan.bytes += sizeof(double) * (1.5 * largest + most_waiting);
  // Among variables in nearly as much work, the heaviest terms decide.
  const double most = *std::ranges::max_element(loads);
  int32_t busiest = -1;
  for (int32_t rank = 0; rank < std::ssize(loads); ++rank) {
    if (loads[rank] >= 0.95 * most && (busiest < 0 || weights[rank] > weights[busiest]))
      busiest = rank;
  }
  plan.busiest = order_[busiest];
  plan.busiest_share = loads[busiest] / plan.work;
  return plan;
}

void Buckets::SetBits(std::span<const int32_t> scope) {
  for (size_t k = 0; k < scope.size(); ++k) bits_[scope[k]] = uint32_t{1} << (scope.size() - 1 - k);
}

TableTerm Buckets::Place(const LiteralTerm& term, size_t widest) const {
  TableTerm placed = {0, 0, term.coefficient};
  for (size_t k = 0; k < std::min(term.literals.size(), widest); ++k) {
    const uint32_t bit = bits_[VariableOf(term.literals[k])];
    placed.mask |= bit;
    if (!IsNegated(term.literals[k])) placed.wanted |= bit;
  }
  return placed;
}

void Buckets::AddRow(const SmallRow& row, std::span<const int32_t> scope, const Control& control) {
  SetBits(row.scope);
  table_terms_.clear();
  for (const LiteralTerm& term : row.terms) table_terms_.push_back(Place(term, widest_));
  row_table_.assign(size_t{1} << row.scope.size(), 0);
  FillTable(table_terms_, static_cast<int>(row.scope.size()), row_table_.data(), control);
  for (double& entry : row_table_) {
    entry = entry >= row.sides.lower && entry <= row.sides.upper ? 0 : -kInfinite;
  }
  AddTable(row.scope, row_table_.data(), scope, table_.data());
}

bool Buckets::Perform(Step& step, double slope, const Control& control) {
  const auto make_room = [](AlignedVector& values, size_t size) {
    if (values.capacity() < size) values = AlignedVector();
    values.resize(size);
  };
  const size_t half = size_t{1} << (step.scope.size() - 1);
  const auto stopped = [&] { return half > 1024 && control.ShouldStop(); };
  SetBits(step.scope);
  table_terms_.clear();
  for (const Part part : step.parts) {
    if (part.kind == Part::Kind::kTerm) table_terms_.push_back(Place(terms_[part.index], widest_));
  }
  const uint32_t top = bits_[step.scope[0]];
  if (step.first) table_terms_.push_back({top, top, slope});
  make_room(table_, 2 * half);
  FillTable(table_terms_, static_cast<int>(step.scope.size()), table_.data(), control);
  for (const Part part : step.parts) {
    if (part.kind == Part::Kind::kTerm) continue;
    if (stopped()) return false;
    if (part.kind == Part::Kind::kRow) {
      AddRow(rows_[part.index], step.scope, control);
    } else {
      const Step& earlier = steps_[part.index];
      AddTable(std::span(earlier.scope).subspan(1), earlier.best.data(), step.scope, table_.data());
    }
  }
  if (stopped()) return false;
  for (const Part part : step.parts) {
    if (part.kind == Part::Kind::kStep) spare_ = std::exchange(steps_[part.index].best, {});
  }
  // Memory far larger than the table would escape the plan's count.
  if (spare_.capacity() <= 2 * half) step.best.swap(spare_);
  make_room(step.best, half);
  step.choices.resize(half / 8 + 9);
  ChooseLarger(half, table_.data(), table_.data() + half, step.best.data(), step.choices.data());
  return true;
}

std::optional<double> Buckets::Maximize(std::span<const double> slopes, size_t& next,
                                        std::vector<uint8_t>& x, Meter& meter, bool may_pause) {
  for (const size_t first = next; next < steps_.size(); ++next) {
    if (meter.Stopped() || (may_pause && next > first && meter.OverBudget())) return std::nullopt;
    Step& step = steps_[next];
    if (next == done_) {
      if (!Perform(step, slopes[order_[step.scope[0]]], meter.control())) return std::nullopt;
      ++done_;
    }
    meter.Add(step.work);
  }
  double total = constant_;
  x.resize(fixings_.size());
  for (size_t j = 0; j < x.size(); ++j) {
    x[j] = fixings_[j] == Fixing::kOne ? 1 : 0;
    if (x[j] != 0) total += slopes[j];
  }
  for (const Step& step : steps_) {
    if (step.scope.size() == 1) total += step.best[0];
  }
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (!step->first) continue;
    size_t index = 0;
    for (size_t k = 1; k < step->scope.size(); ++k) index = 2 * index + x[order_[step->scope[k]]];
    x[order_[step->scope[0]]] = step->choices[index / 8] >> index % 8 & 1;
  }
  return total;
}

}  // namespace cornercut::core
