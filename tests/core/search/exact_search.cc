#include "tests/core/search/exact_search.h"

#include <set>
#include <vector>

namespace cornercut::testing {
namespace {

// The least and the most that a sum can still be.
class Reach {
 public:
  Reach(const ExactSum& sum, int64_t sign, int first_column, int columns) : terms_of_(columns) {
    for (const ExactTerm& term : sum.terms) {
      const std::set<int32_t> own(term.columns.begin(), term.columns.end());
      if (first_column > 0 && (own.empty() || *own.begin() < first_column)) continue;
      for (const int32_t column : own) terms_of_[column].push_back(terms_.size());
      Count(terms_.emplace_back(Term{sign * term.units, static_cast<int>(own.size()), 0}), 1);
    }
  }

  // `change` is 1 to set the column, and -1 to free it again.
  void Set(int column, bool value, int change) {
    for (const size_t index : terms_of_[column]) {
      Term& term = terms_[index];
      Count(term, -1);
      term.unset -= change;
      term.zeros += value ? 0 : change;
      Count(term, 1);
    }
  }

  int64_t least = 0;
  int64_t most = 0;

 private:
  struct Term {
    int64_t units;
    int unset;
    int zeros;
  };

  void Count(const Term& term, int sign) {
    if (term.zeros > 0) return;
    if (term.unset == 0 || term.units < 0) least += sign * term.units;
    if (term.unset == 0 || term.units > 0) most += sign * term.units;
  }

  std::vector<Term> terms_;
  std::vector<std::vector<size_t>> terms_of_;
};

class Dolls {
 public:
  Dolls(const ExactModel& model, int64_t most_nodes)
      : model_(model), nodes_left_(most_nodes), savings_(model.binaries + 1) {}

  // The terms that lie wholly among the last columns can give no more than their own optimum.
  ExactOptimum Run() {
    const int64_t sign = model_.maximize ? 1 : -1;
    const int64_t nodes = nodes_left_;
    for (int first = model_.binaries - 1; first > 0; --first) {
      Reach objective(model_.objective, sign, first, model_.binaries);
      savings_[first] = savings_[first + 1];
      if (nodes_left_ < nodes / 2) continue;
      best_.reset();
      Descend(first, objective);
      savings_[first] = objective.most - best_.value_or(0);
    }
    for (const ExactRow& row : model_.rows) rows_.emplace_back(row.body, 2, 0, model_.binaries);
    Reach objective(model_.objective, sign, 0, model_.binaries);
    best_.reset();
    Descend(0, objective);
    return {nodes_left_ > 0, best_};
  }

 private:
  void Descend(int column, Reach& objective) {
    if (--nodes_left_ <= 0 || (best_.has_value() && objective.most - savings_[column] <= *best_))
      return;
    for (size_t k = 0; k < rows_.size(); ++k) {
      const ExactRow& row = model_.rows[k];
      if (rows_[k].most < row.lower.value_or(rows_[k].most)) return;
      if (rows_[k].least > row.upper.value_or(rows_[k].least)) return;
    }
    if (column == model_.binaries) {
      best_ = objective.most;
      return;
    }
    for (const bool value : {true, false}) {
      for (const int change : {1, -1}) {
        objective.Set(column, value, change);
        for (Reach& row : rows_) row.Set(column, value, change);
        if (change > 0) Descend(column + 1, objective);
      }
    }
  }

  const ExactModel& model_;
  int64_t nodes_left_;
  // By how much the terms among the columns from each one on fall short of their plain sum.
  std::vector<int64_t> savings_;
  std::vector<Reach> rows_;
  std::optional<int64_t> best_;
};

}  // namespace

ExactOptimum SearchExactly(const ExactModel& model, int64_t most_nodes) {
  return Dolls(model, most_nodes).Run();
}

}  // namespace cornercut::testing
