// A path through an acyclic network crosses each level once, though its rows only say that what
// enters a node leaves it. This adds "exactly one" for the arcs of each level, so that the methods
// for choices see them.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/model/groups.h"
#include "core/presolve/pass.h"

namespace cornercut::core {
namespace {

// As many of the first variables are 1 as of the second.
using Balance = std::array<std::vector<int32_t>, 2>;

std::optional<Balance> BalanceOf(const ProgramRow& row) {
  if (!row.equation || !row.body.priced.empty() || row.body.Degree() != 1) return std::nullopt;
  const double unit = std::abs(row.body.terms[0].coefficient);
  if (std::max(-row.lower, row.upper) + row.noise > unit / 2) return std::nullopt;
  Balance balance;
  for (const auto& [coefficient, literals] : row.body.terms) {
    if (std::abs(coefficient) != unit) return std::nullopt;
    balance[coefficient > 0 ? 1 : 0].push_back(VariableOf(literals[0]));
  }
  return balance;
}

class Network {
 public:
  explicit Network(const Program& program)
      : nodes_of_(program.num_variables), in_front_(program.num_variables) {
    for (const ProgramRow& row : program.rows) {
      std::optional<Balance> balance = BalanceOf(row);
      if (!balance.has_value()) continue;
      for (const int32_t j : row.body.Variables()) nodes_of_[j].push_back(nodes_.size());
      nodes_.push_back(*std::move(balance));
    }
  }

  bool empty() const { return nodes_.empty(); }

  // Exactly one of `front` is 1. It passes each node whose one side it holds, and so gives another
  // such set. Empty if there is no such node.
  std::vector<int32_t> Advance(const std::vector<int32_t>& front) {
    const auto held = [&](int32_t j) { return in_front_[j] != 0; };
    for (const int32_t j : front) in_front_[j] = 1;
    std::vector<int32_t> next;
    for (const int32_t j : front) {
      for (const size_t node : nodes_of_[j]) {
        for (const int side : {0, 1}) {
          const std::vector<int32_t>& arriving = nodes_[node][side];
          const std::vector<int32_t>& leaving = nodes_[node][1 - side];
          if (arriving.empty() || arriving[0] != j || leaving.empty() ||
              !std::ranges::all_of(arriving, held))
            continue;
          for (const int32_t arc : arriving) in_front_[arc] = 0;
          next.insert(next.end(), leaving.begin(), leaving.end());
          nodes_[node] = {};
        }
      }
    }
    const bool moved = !next.empty();
    for (const int32_t j : front) {
      if (std::exchange(in_front_[j], 0) != 0 && moved) next.push_back(j);
    }
    std::ranges::sort(next);
    if (std::ranges::adjacent_find(next) != next.end()) next.clear();
    return next;
  }

 private:
  std::vector<Balance> nodes_;
  std::vector<std::vector<size_t>> nodes_of_;
  std::vector<uint8_t> in_front_;
};

}  // namespace

void AddLevelCuts(Presolve& presolve) {
  Program& program = presolve.program;
  if (!program.IsQuadratic()) return;
  Network network(program);
  // Long arcs are in many levels.
  int64_t entries_left = 4 * int64_t{program.num_variables};
  for (size_t index = 0, rows = program.rows.size(); index < rows && !network.empty(); ++index) {
    if (ChoiceOf(program.rows[index]) != Choice::kExactlyOne) continue;
    std::vector<int32_t> front = program.rows[index].body.Variables();
    while (!(front = network.Advance(front)).empty()) {
      if ((entries_left -= std::ssize(front)) < 0) return;
      ProgramRow& row = program.rows.emplace_back(ProgramRow{{}, 1, 1, /*equation=*/true});
      for (const int32_t j : front) row.body.terms.push_back({1, {LiteralOf(j)}});
    }
  }
}

}  // namespace cornercut::core
