#include "client/solve/exact/exact_search.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "client/formats/decimal.h"
#include "client/solve/exact/completion.h"

namespace cornercut::solve {
namespace {

bool IsEnumerated(const ModelView::Column& variable) {
  constexpr double kMostValues = 32;
  return variable.integer && variable.upper - variable.lower < kMostValues &&
         std::abs(variable.lower) < 1e15;
}

bool HoldsExactly(const ModelView::Row& row, std::span<const double> values) {
  formats::DecimalSum sum;
  double rounding = 0;
  for (const ModelView::Term& term : row.body) {
    const double product = ProductAt(term, values);
    if (product == 0) continue;
    sum.Add(term.coefficient, product);
    rounding += std::abs(product) * formats::RoundingOf(term.coefficient);
  }
  const auto within = [&](double side, double sign) {
    if (std::isinf(side)) return true;
    formats::DecimalSum excess = sum;
    excess.Add(-side);
    return sign * excess.value() <= rounding + formats::RoundingOf(side);
  };
  return within(row.lower, -1) && within(row.upper, 1);
}

// Every value of the objective is its constant plus a multiple of this. 0 if none is known.
double ObjectiveStep(const ModelView& view) {
  formats::CommonStep step;
  for (const ModelView::Term& term : view.objective) step.Add(term.coefficient);
  return view.IsOverIntegers(view.objective) ? step.value() : 0;
}

// Sum 0 is the objective, and sum i + 1 is constraint i. A term counts in full once
// its last variable is set, and until then by its range.
class Enumeration {
 public:
  Enumeration(const ModelView& view, std::vector<int32_t> open, const ExactSearchOptions& options)
      : view_(view),
        options_(options),
        budget_(options.max_work),
        completion_(view, std::move(open)),
        values_(view.columns.size(), 0.0),
        step_(ObjectiveStep(view)) {
    const std::vector<int32_t> depths = OrderVariables();
    AddSum(view.objective, -kInfinity, kInfinity, depths);
    for (const ModelView::Row& row : view.rows) {
      if (AddSum(row.body, row.lower, row.upper, depths)) enumerated_rows_.push_back(&row);
    }
    if (options.best_value.has_value()) Demand(*options.best_value);
  }

  ExactSearchResult Run() {
    result_.finished = Visit(0);
    return std::move(result_);
  }

 private:
  struct RunningSum {
    // The values that the whole sum may take.
    Interval allowed;
    long double rounding = 0;
    long double value = 0;
  };
  // The terms of one sum that a level settles.
  struct Share {
    size_t sum = 0;
    std::vector<const ModelView::Term*> terms = {};
    // Of the terms that later levels settle, or none.
    Interval rest = {};
    long double before = 0;
  };
  struct Level {
    int32_t variable = 0;
    std::vector<Share> shares = {};
  };

  // Heavy variables first. Returns each one's level, or -1.
  std::vector<int32_t> OrderVariables() {
    std::vector<double> weights(values_.size(), 0.0);
    for (const ModelView::Term& term : view_.objective) {
      for (const int32_t j : term.columns) weights[j] += std::abs(term.coefficient);
    }
    for (int32_t j = 0; j < std::ssize(values_); ++j) {
      if (IsEnumerated(view_.columns[j])) levels_.push_back({j});
    }
    std::ranges::stable_sort(levels_, {},
                             [&](const Level& level) { return -weights[level.variable]; });
    std::vector<int32_t> depths(values_.size(), -1);
    for (int32_t depth = 0; depth < std::ssize(levels_); ++depth)
      depths[levels_[depth].variable] = depth;
    return depths;
  }

  // Returns whether all its variables are enumerated.
  bool AddSum(const ModelView::Sum& terms, double lower, double upper,
              const std::vector<int32_t>& depths) {
    RunningSum& sum = sums_.emplace_back();
    bool all_enumerated = true;
    Interval rest;
    long double size = 0;
    std::vector<std::pair<int32_t, const ModelView::Term*>> by_depth;
    for (const ModelView::Term& term : terms) {
      const Interval range = view_.RangeOf(term);
      for (const long double end : {range.lower, range.upper})
        size += std::isinf(end) ? 0 : std::abs(end);
      int32_t depth = -1;
      for (const int32_t j : term.columns) depth = std::max(depth, depths[j]);
      if (depth >= 0) {
        by_depth.emplace_back(depth, &term);
        continue;
      }
      rest = {rest.lower + range.lower, rest.upper + range.upper};
      all_enumerated = false;
    }
    std::ranges::sort(by_depth, std::greater<>());
    for (const auto& [depth, term] : by_depth) {
      std::vector<Share>& shares = levels_[depth].shares;
      if (shares.empty() || shares.back().sum != sums_.size() - 1) {
        shares.push_back({.sum = sums_.size() - 1, .rest = rest});
      }
      shares.back().terms.push_back(term);
      const Interval range = view_.RangeOf(*term);
      rest = {rest.lower + range.lower, rest.upper + range.upper};
    }
    // Wider than whatever the exact tests at a leaf allow.
    sum.rounding = 4e-14L * size;
    long double slack = sum.rounding + formats::RoundingOf(lower) + formats::RoundingOf(upper);
    if (!all_enumerated) {
      for (const ModelView::Term& term : terms) slack += formats::RoundingOf(term.coefficient);
    }
    sum.allowed = {lower - slack, upper + slack};
    return all_enumerated;
  }

  // From now on, only what may beat `value` is of interest.
  void Demand(double value) {
    RunningSum& objective = sums_[0];
    const long double gain =
        step_ - objective.rounding - 1e-15L * (std::abs(value) + std::abs(view_.constant));
    const long double terms = static_cast<long double>(value) - view_.constant;
    if (view_.maximize) {
      objective.allowed.lower = std::max(objective.allowed.lower, terms + gain);
    } else {
      objective.allowed.upper = std::min(objective.allowed.upper, terms - gain);
    }
  }

  bool Settle(Level& level) {
    for (const Share& share : level.shares) {
      RunningSum& sum = sums_[share.sum];
      sum.value = share.before;
      for (const ModelView::Term* term : share.terms) {
        sum.value += static_cast<long double>(term->coefficient) * ProductAt(*term, values_);
      }
      budget_ -= 2 + std::ssize(share.terms);
      if (sum.value + share.rest.lower > sum.allowed.upper ||
          sum.value + share.rest.upper < sum.allowed.lower) {
        return false;
      }
    }
    return true;
  }

  // False if the search was given up.
  bool Visit(size_t depth) {
    constexpr int64_t kVisitsPerLook = 4096;
    if (--budget_ < 0 ||
        (++visits_ % kVisitsPerLook == 0 && options_.should_stop && options_.should_stop())) {
      return false;
    }
    if (!result_.best.empty() && view_.objective.empty()) return true;
    if (depth == levels_.size()) return VisitLeaf();
    Level& level = levels_[depth];
    const ModelView::Column& variable = view_.columns[level.variable];
    for (Share& share : level.shares) share.before = sums_[share.sum].value;
    for (int offset = 0; variable.lower + offset <= variable.upper; ++offset) {
      values_[level.variable] = variable.lower + offset + 0.0;
      if (Settle(level) && !Visit(depth + 1)) return false;
    }
    for (const Share& share : level.shares) sums_[share.sum].value = share.before;
    return true;
  }

  bool VisitLeaf() {
    constexpr WorkBudget kWorkPerTerm = 10;
    for (const ModelView::Row* row : enumerated_rows_) {
      budget_ -= kWorkPerTerm * (4 + std::ssize(row->body));
      if (!HoldsExactly(*row, values_)) return true;
    }
    const LpOutcome outcome = completion_.Complete(values_, budget_);
    result_.unbounded = outcome == LpOutcome::kUnbounded;
    if (outcome != LpOutcome::kOptimal) return outcome == LpOutcome::kInfeasible;
    if (result_.best.empty() || completion_.loss() < best_loss_) {
      best_loss_ = completion_.loss();
      result_.best = values_;
      result_.objective = completion_.objective();
      Demand(completion_.objective());
    }
    return true;
  }

  const ModelView& view_;
  const ExactSearchOptions& options_;
  WorkBudget budget_;
  Completion completion_;
  std::vector<double> values_;
  const double step_;
  std::vector<Level> levels_;
  std::vector<RunningSum> sums_;
  std::vector<const ModelView::Row*> enumerated_rows_;
  int64_t visits_ = 0;
  mpq_class best_loss_;
  ExactSearchResult result_;
};

}  // namespace

double SearchBits(const ModelView& view) {
  double bits = view.function == nullptr ? 0 : kInfinity;
  for (const ModelView::Column& variable : view.columns) {
    if (!IsEnumerated(variable)) continue;
    bits += std::log2(std::max(variable.upper - variable.lower, 0.0) + 1);
  }
  return bits;
}

ExactSearchResult SearchExactly(const ModelView& view, const ExactSearchOptions& options) {
  if (view.function != nullptr) return {};
  std::vector<int32_t> open;
  for (int32_t j = 0; j < std::ssize(view.columns); ++j) {
    if (!IsEnumerated(view.columns[j])) open.push_back(j);
  }
  constexpr size_t kMaxDepth = 1000;
  if (view.columns.size() - open.size() > kMaxDepth || !Completion::Suits(view, open)) return {};
  return Enumeration(view, std::move(open), options).Run();
}

}  // namespace cornercut::solve
