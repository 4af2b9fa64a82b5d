#include "core/search/persistence.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {

Persistence::Persistence(const FlipTable& table) : table_(table) {
  const Program& program = table.index.program();
  if (program.concave.has_value()) return;
  const std::vector<Fixing> free(program.num_variables, Fixing::kFree);
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const Interval gain = Gain(j, free);
    Candidate candidate = {j, gain.lower <= 0, gain.upper >= 0};
    for (const FlipTable::RowEffect& effect : table.effects[j]) {
      const ProgramRow& row = program.rows[effect.row];
      candidate.may_rise &= std::isinf(effect.coefficient > 0 ? row.upper : row.lower);
      candidate.may_fall &= std::isinf(effect.coefficient > 0 ? row.lower : row.upper);
    }
    if (table.long_terms_of[j].empty() && (candidate.may_fall || candidate.may_rise))
      candidates_.push_back(candidate);
  }
}

Interval Persistence::Gain(int32_t variable, std::span<const Fixing> fixings) const {
  Interval gain = {table_.linear[variable], table_.linear[variable]};
  for (const auto [other, coefficient] : table_.neighbors[variable]) {
    const Fixing fixing = fixings[other];
    const double sure = fixing == Fixing::kOne ? coefficient : 0;
    const double maybe = fixing == Fixing::kFree ? coefficient : 0;
    gain = {gain.lower + sure + std::min(maybe, 0.0), gain.upper + sure + std::max(maybe, 0.0)};
  }
  return gain;
}

std::vector<Literal> Persistence::Find(std::span<const Fixing> fixings,
                                       std::span<const LiteralTie> ties, Meter& meter) const {
  constexpr int kMostRounds = 4;
  const double noise = table_.index.program().values.noise;
  std::vector<Literal> literals;
  std::vector<Fixing> narrowed;
  size_t before = 0;
  for (int round = 0; round < kMostRounds && (round == 0 || literals.size() > before); ++round) {
    before = literals.size();
    for (const auto [j, may_fall, may_rise] : candidates_) {
      if (fixings[j] != Fixing::kFree) continue;
      meter.Add(5 + 1.5 * static_cast<Work>(table_.neighbors[j].size()));
      const Interval gain = Gain(j, fixings);
      const bool falls = may_fall && gain.upper <= -noise;
      if (!falls && !(may_rise && gain.lower >= noise)) continue;
      const auto holds_back = [variable = j](LiteralTie tie) {
        return VariableOf(tie.first) == variable || VariableOf(tie.second) == variable;
      };
      if (std::ranges::any_of(ties, holds_back)) continue;
      if (narrowed.empty()) narrowed.assign(fixings.begin(), fixings.end());
      fixings = narrowed;
      literals.push_back(LiteralOf(j, /*negated=*/falls));
      narrowed[j] = FixingOf(literals.back());
    }
  }
  return literals;
}

}  // namespace cornercut::core
