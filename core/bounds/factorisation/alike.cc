#include "core/bounds/factorisation/alike.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace cornercut::core {

std::vector<Candidate> MergeAlike(const Program& program, const Frame& vectors) {
  std::vector<std::vector<double>> keys(program.num_variables);
  double number = 0;
  const auto add_entries = [&](const Expression& sum) {
    for (const auto& [coefficient, literals] : sum.terms) {
      for (const Literal literal : literals) {
        // A factor of a product is like no other variable.
        std::vector<double>& key = keys[VariableOf(literal)];
        key.insert(key.end(), {literals.size() > 1 ? -1.0 - literal : number, coefficient});
      }
    }
    ++number;
  };
  add_entries(program.objective);
  for (const ProgramRow& row : program.rows) add_entries(row.body);

  absl::flat_hash_map<std::vector<double>, int32_t> roles, places;
  std::vector<Candidate> candidates;
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const int32_t role = roles.try_emplace(std::move(keys[j]), roles.size()).first->second;
    std::vector<double> key = {static_cast<double>(role)};
    for (size_t column = vectors.starts[j]; column < vectors.starts[j + 1]; ++column) {
      double sign = 0;
      for (const double entry : vectors.columns.Row(column)) {
        if (sign == 0 && entry != 0) sign = entry > 0 ? 1 : -1;
        key.push_back(sign * entry + 0.0);
      }
    }
    const auto [place, added] = places.try_emplace(std::move(key), candidates.size());
    if (added) candidates.push_back({{}, role});
    candidates[place->second].variables.push_back(j);
  }
  return candidates;
}

std::vector<Candidate> KeepApart(const Program& program) {
  std::vector<Candidate> candidates(program.num_variables);
  for (int32_t j = 0; j < program.num_variables; ++j) candidates[j] = {{j}, j};
  return candidates;
}

}  // namespace cornercut::core
