// A QUBO says "exactly one of these" with a penalty, P (sum - 1)^2. That leaves a clique of the
// heaviest losses. Its row may stand in for it if some optimum satisfies the row, and two moves
// that never lose show that: taking away one of two 1s, and putting a 1 where there is none.

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/rounding.h"
#include "core/presolve/shrinking.h"

namespace cornercut::core {
namespace {

// Cliques that share no variable form a layer, as the rows or the columns of an assignment do.
constexpr size_t kMostLayers = 4;
// Of the heaviest loss at either of a pair's ends.
constexpr double kLeastPenaltyShare = 0.75;
// By this share, rounding may leave a penalty short of what it is to outweigh.
constexpr double kPenaltyRounding = 1e-12;

using Clique = std::vector<int32_t>;

class Penalties {
 public:
  explicit Penalties(const Program& program)
      : linear_(program.num_variables), pairs_(linear_.size()), rivals_(linear_.size()) {
    std::vector<double> most_gains(linear_.size());
    std::vector<double> heaviest(linear_.size());
    for (const auto& [coefficient, literals] : program.objective.terms) {
      for (size_t end = 0; end < literals.size(); ++end) {
        const int32_t j = VariableOf(literals[end]);
        const bool alone = literals.size() == 1;
        if (alone || coefficient > 0) most_gains[j] = AddUp(most_gains[j], coefficient);
        if (alone) {
          linear_[j] = coefficient;
        } else {
          pairs_[j].emplace_back(VariableOf(literals[1 - end]), coefficient);
          heaviest[j] = std::max(heaviest[j], -coefficient);
        }
      }
    }
    for (int32_t i = 0; i < program.num_variables; ++i) {
      for (const auto& [j, coefficient] : pairs_[i]) {
        const double lesser = std::min(most_gains[i], most_gains[j]);
        const double excess = AddUp(lesser, coefficient);
        if (lesser <= 0 || excess > kPenaltyRounding * lesser ||
            -coefficient < kLeastPenaltyShare * std::max(heaviest[i], heaviest[j])) {
          continue;
        }
        rivals_[i].push_back(j);
        excess_ = std::max(excess_, excess);
      }
      std::ranges::sort(rivals_[i]);
    }
  }

  // What taking away one of two rivals may lose.
  double excess() const { return excess_; }
  double linear(int32_t variable) const { return linear_[variable]; }

  // Puts every two rivals into one clique. False if that takes too many layers.
  bool Cover(const Control& control) {
    for (int32_t i = 0; i < std::ssize(rivals_); ++i) {
      for (const int32_t j : rivals_[i]) {
        if (!Together(i, j) && (control.ShouldStop() || !Place(Grow(i, j)))) return false;
      }
    }
    return true;
  }

  const std::vector<Clique>& cliques() const { return cliques_; }

  bool Together(int32_t i, int32_t j) const {
    return std::ranges::any_of(layers_,
                               [&](auto& layer) { return layer[i] >= 0 && layer[i] == layer[j]; });
  }

  // Whether some variable of the clique gains by becoming 1, at every point that has no 1 in it
  // and no two in any other. Either they gain on average, or one has no rival at 1 and gains.
  bool PaysToFill(const Clique& clique) const {
    absl::flat_hash_map<int32_t, double> sums, blocks;
    double gain = 0;
    double size = 0;
    for (const int32_t j : clique) {
      gain += linear_[j];
      size += std::abs(linear_[j]);
      for (const auto& [other, coefficient] : pairs_[j]) {
        if (std::ranges::binary_search(clique, other)) continue;
        sums[other] += coefficient;
        size += std::abs(coefficient);
        if (Together(j, other)) --blocks[other];
      }
    }
    const double least = 1e-9 * size;
    if (gain + Worst(sums) > least) return true;
    if (static_cast<double>(clique.size()) + Worst(blocks) < 1) return false;
    return std::ranges::all_of(clique, [&](int32_t j) {
      absl::flat_hash_map<int32_t, double> losses;
      for (const auto& [other, coefficient] : pairs_[j]) {
        if (!Together(j, other)) losses[other] = coefficient;
      }
      return linear_[j] + Worst(losses) > least;
    });
  }

 private:
  Clique Grow(int32_t first, int32_t second) const {
    Clique clique = {first};
    Clique candidates = rivals_[first];
    for (int32_t next = second;; next = candidates[0]) {
      clique.push_back(next);
      const Clique earlier = std::exchange(candidates, {});
      std::ranges::set_intersection(earlier, rivals_[next], std::back_inserter(candidates));
      if (candidates.empty()) break;
    }
    std::ranges::sort(clique);
    return clique;
  }

  bool Place(Clique clique) {
    for (size_t k = 0; k < kMostLayers; ++k) {
      if (k == layers_.size()) layers_.emplace_back(linear_.size(), -1);
      if (std::ranges::any_of(clique, [&](int32_t j) { return layers_[k][j] >= 0; })) continue;
      for (const int32_t j : clique) layers_[k][j] = static_cast<int32_t>(cliques_.size());
      cliques_.push_back(std::move(clique));
      return true;
    }
    return false;
  }

  // No more than the sum of the values of the variables at 1, if no clique holds two.
  double Worst(const absl::flat_hash_map<int32_t, double>& values) const {
    double best = -kInfinite;
    std::vector<std::pair<int32_t, double>> losses;
    for (const std::vector<int32_t>& layer : layers_) {
      losses.clear();
      for (const auto& [j, value] : values) {
        if (value < 0) losses.emplace_back(layer[j] >= 0 ? layer[j] : -1 - j, value);
      }
      std::ranges::sort(losses);
      double sum = 0;
      for (size_t k = 0; k < losses.size(); ++k) {
        if (k == 0 || losses[k].first != losses[k - 1].first) sum += losses[k].second;
      }
      best = std::max(best, sum);
    }
    return best;
  }

  std::vector<double> linear_;
  std::vector<std::vector<std::pair<int32_t, double>>> pairs_;
  // Increasing. Of two rivals at 1, one can become 0 at no loss.
  std::vector<std::vector<int32_t>> rivals_;
  double excess_ = 0;
  std::vector<Clique> cliques_;
  // For each variable, its clique in that layer, or -1.
  std::vector<std::vector<int32_t>> layers_;
};

}  // namespace

std::optional<ShrunkProgram> RecoverPenaltyRows(const Program& program, const Control& control) {
  Penalties penalties(program);
  if (!penalties.Cover(control)) return std::nullopt;
  ShrunkProgram shrunk;
  Expression& objective = shrunk.program.objective;
  objective.constant = program.objective.constant;
  std::vector<bool> chosen_among(program.num_variables);
  for (const Clique& clique : penalties.cliques()) {
    if (control.ShouldStop()) return std::nullopt;
    // One of two is a heavy edge, which the graph does better to contract.
    const bool filled = clique.size() > 2 && penalties.PaysToFill(clique);
    ProgramRow& row = shrunk.program.rows.emplace_back(
        ProgramRow{{}, filled ? 1 : -kInfinite, 1, /*equation=*/filled});
    for (const int32_t j : clique) row.body.terms.push_back({1, {LiteralOf(j)}});
    if (!filled) continue;
    // What is left of the penalty is the same for each choice, and would dwarf the costs.
    double common = -kInfinite;
    for (const int32_t j : clique)
      common = std::max(common, chosen_among[j] ? kInfinite : penalties.linear(j));
    if (std::isfinite(common)) objective.AddConstant(common);
    for (const int32_t j : clique) {
      if (std::isfinite(common)) objective.terms.push_back({-common, {LiteralOf(j)}});
      chosen_among[j] = true;
    }
  }
  // Conflicts alone, as in an independent set, are searched faster as they are.
  if (2 * std::ranges::count(chosen_among, true) <= program.num_variables) return std::nullopt;

  for (const LiteralTerm& term : program.objective.terms) {
    if (term.literals.size() == 1 ||
        !penalties.Together(VariableOf(term.literals[0]), VariableOf(term.literals[1]))) {
      objective.terms.push_back(term);
    }
  }
  objective.Normalize();
  if (objective.Degree() < 2) return std::nullopt;
  objective.error = AddUp(objective.error, RoundUp(program.num_variables * penalties.excess()));
  shrunk.program.num_variables = program.num_variables;
  shrunk.origins.resize(program.num_variables);
  std::iota(shrunk.origins.begin(), shrunk.origins.end(), 0);
  return shrunk;
}

}  // namespace cornercut::core
