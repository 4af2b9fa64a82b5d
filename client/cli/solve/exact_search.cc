#include "client/cli/solve/exact_search.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "client/cli/problem.h"
#include "client/cli/solve/completion.h"
#include "client/cli/solve/design_value.h"
#include "client/cli/solve/intervals.h"

namespace cornercut::cli {
namespace {

bool IsEnumerated(const Variable& variable) {
  constexpr double kMostValues = 32;
  return variable.integer && variable.upper - variable.lower < kMostValues &&
         std::abs(variable.lower) < 1e15;
}

ExactSearchResult SearchDesigns(const Problem& problem, const DesignData& design,
                                const ExactSearchOptions& options) {
  const double m = design.dimension;
  const double work_each =
      static_cast<double>(problem.variables.size()) + design.budget * m * (m + 20);
  if (std::exp2(SearchBits(problem)) * work_each > static_cast<double>(options.max_work)) return {};
  ExactSearchResult result;
  std::vector<double> values(problem.variables.size(), 0.0);
  std::fill_n(values.begin(), design.budget, 1.0);
  do {
    if (options.should_stop && options.should_stop()) return result;
    const double objective = LogDeterminant(design, values);
    if (!result.best || objective > result.best->objective) result.best = {values, objective};
  } while (std::ranges::prev_permutation(values).found);
  result.finished = true;
  return result;
}

// Sum 0 is the objective, and sum i + 1 is constraint i. A term counts in full once
// its last variable is set, and until then by its range.
class Enumeration {
 public:
  Enumeration(const Problem& problem, std::vector<int32_t> open, const ExactSearchOptions& options)
      : problem_(problem),
        options_(options),
        budget_(options.max_work),
        completion_(problem, std::move(open), options.feasibility_tolerance),
        values_(problem.variables.size(), 0.0),
        any_solution_will_do_(LargestCoefficient(problem.objective) == 0),
        step_(IsOverIntegers(problem.objective, problem) ? StepOf(problem.objective) : 0) {
    const std::vector<int32_t> depths = OrderVariables();
    AddSum(problem.objective, -kInfinity, kInfinity, depths);
    for (const Inequality& row : problem.constraints) {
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
    std::vector<const Term*> terms = {};
    // Of the terms that later levels settle, or none.
    Interval rest = {};
    long double before = 0;
  };
  struct Level {
    int32_t variable = 0;
    std::vector<Share> shares = {};
  };

  // Heavy variables first, each followed by its complement. Returns each one's level, or -1.
  std::vector<int32_t> OrderVariables() {
    const auto owner = [&](int32_t j) {
      return problem_.variables[j].complement_of >= 0 ? problem_.variables[j].complement_of : j;
    };
    std::vector<double> weights(values_.size(), 0.0);
    for (const Term& term : problem_.objective) {
      for (const int32_t j : term.variables) weights[owner(j)] += std::abs(term.coefficient);
    }
    for (int32_t j = 0; j < std::ssize(values_); ++j) {
      if (IsEnumerated(problem_.variables[j])) levels_.push_back({j});
    }
    std::ranges::stable_sort(levels_, {}, [&](const Level& level) {
      return std::pair(-weights[owner(level.variable)], owner(level.variable));
    });
    std::vector<int32_t> depths(values_.size(), -1);
    for (int32_t depth = 0; depth < std::ssize(levels_); ++depth)
      depths[levels_[depth].variable] = depth;
    return depths;
  }

  // Returns whether all its variables are enumerated.
  bool AddSum(const TermSum& terms, double lower, double upper,
              const std::vector<int32_t>& depths) {
    RunningSum& sum = sums_.emplace_back();
    bool all_enumerated = true;
    Interval rest;
    long double size = 0;
    std::vector<std::pair<int32_t, const Term*>> by_depth;
    for (const Term& term : terms) {
      const Interval range = RangeOf(term, problem_);
      for (const long double end : {range.lower, range.upper})
        size += std::isinf(end) ? 0 : std::abs(end);
      int32_t depth = -1;
      for (const int32_t j : term.variables) depth = std::max(depth, depths[j]);
      if (depth >= 0) {
        by_depth.emplace_back(depth, &term);
        continue;
      }
      rest = {rest.lower + range.lower, rest.upper + range.upper};
      all_enumerated = all_enumerated && term.variables.empty();
    }
    std::ranges::sort(by_depth, std::greater<>());
    for (const auto& [depth, term] : by_depth) {
      std::vector<Share>& shares = levels_[depth].shares;
      if (shares.empty() || shares.back().sum != sums_.size() - 1) {
        shares.push_back({.sum = sums_.size() - 1, .rest = rest});
      }
      shares.back().terms.push_back(term);
      const Interval range = RangeOf(*term, problem_);
      rest = {rest.lower + range.lower, rest.upper + range.upper};
    }
    // Wider than whatever the exact tests at a leaf allow.
    sum.rounding = 4e-14L * size;
    long double slack = sum.rounding + RoundingOf(lower) + RoundingOf(upper);
    if (!all_enumerated) {
      slack += SlackOf(terms, options_.feasibility_tolerance);
      for (const Term& term : terms) slack += RoundingOf(term.coefficient);
    }
    sum.allowed = {lower - slack, upper + slack};
    return all_enumerated;
  }

  // From now on, only what may beat `value` is of interest.
  void Demand(double value) {
    RunningSum& objective = sums_[0];
    const long double gain = step_ - objective.rounding - 1e-15L * std::abs(value);
    if (problem_.maximize) {
      objective.allowed.lower = std::max(objective.allowed.lower, value + gain);
    } else {
      objective.allowed.upper = std::min(objective.allowed.upper, value - gain);
    }
  }

  bool Settle(Level& level) {
    for (const Share& share : level.shares) {
      RunningSum& sum = sums_[share.sum];
      sum.value = share.before;
      for (const Term* term : share.terms) {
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
    if (result_.best.has_value() && any_solution_will_do_) return true;
    if (depth == levels_.size()) return VisitLeaf();
    Level& level = levels_[depth];
    const Variable& variable = problem_.variables[level.variable];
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
    for (const Inequality* row : enumerated_rows_) {
      budget_ -= kWorkPerTerm * (4 + std::ssize(row->body));
      if (!HoldsExactly(*row, values_)) return true;
    }
    const LpOutcome outcome = completion_.Complete(values_, budget_);
    result_.unbounded = outcome == LpOutcome::kUnbounded;
    if (outcome != LpOutcome::kOptimal) return outcome == LpOutcome::kInfeasible;
    if (!result_.best.has_value() || completion_.loss() < best_loss_) {
      best_loss_ = completion_.loss();
      result_.best = {values_, completion_.objective()};
      Demand(completion_.objective());
    }
    return true;
  }

  const Problem& problem_;
  const ExactSearchOptions& options_;
  WorkBudget budget_;
  Completion completion_;
  std::vector<double> values_;
  const bool any_solution_will_do_;
  const double step_;
  std::vector<Level> levels_;
  std::vector<RunningSum> sums_;
  std::vector<const Inequality*> enumerated_rows_;
  int64_t visits_ = 0;
  mpq_class best_loss_;
  ExactSearchResult result_;
};

}  // namespace

double SearchBits(const Problem& problem) {
  double bits = 0;
  if (const std::optional<DesignData>& design = problem.design) {
    const auto n = static_cast<double>(problem.variables.size());
    for (int32_t k = 0; k < design->budget; ++k) bits += std::log2((n - k) / (k + 1));
    return bits;
  }
  for (const Variable& variable : problem.variables) {
    if (!IsEnumerated(variable) || variable.complement_of >= 0) continue;
    bits += std::log2(std::max(variable.upper - variable.lower, 0.0) + 1);
  }
  return bits;
}

ExactSearchResult SearchExactly(const Problem& problem, const ExactSearchOptions& options) {
  if (problem.design.has_value()) return SearchDesigns(problem, *problem.design, options);
  std::vector<int32_t> open;
  for (int32_t j = 0; j < std::ssize(problem.variables); ++j) {
    if (!IsEnumerated(problem.variables[j])) open.push_back(j);
  }
  constexpr size_t kMaxDepth = 1000;
  if (problem.variables.size() - open.size() > kMaxDepth || !Completion::Suits(problem, open))
    return {};
  return Enumeration(problem, std::move(open), options).Run();
}

}  // namespace cornercut::cli
