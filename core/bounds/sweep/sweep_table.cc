#include "core/bounds/sweep/sweep_table.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/kernels/aligned_vector.h"
#include "core/kernels/butterfly.h"

namespace cornercut::core {
namespace {

constexpr int kFewestBits = std::countr_zero(kSmallestButterfly);
// The table halves only if it need not double again within so many steps.
constexpr size_t kLookahead = 4;

// How many bits each step needs.
std::vector<int> FrontSizes(const UnitQuadratic& quadratic, std::span<const int32_t> order,
                            std::span<const Fixing> fixings) {
  std::vector<int> sizes;
  std::vector<bool> touched(fixings.size());
  int front = 0;
  const auto touch = [&](int32_t variable) {
    front += fixings[variable] == Fixing::kFree && !touched[variable] ? 1 : 0;
    touched[variable] = true;
  };
  for (const int32_t variable : order) {
    touch(variable);
    const int before = front--;
    for (const UnitQuadratic::Neighbor& neighbor : quadratic.neighbors[variable])
      touch(neighbor.variable);
    sizes.push_back(std::max({before, front, kFewestBits}));
  }
  return sizes;
}

}  // namespace

SweepTable::SweepTable(const UnitQuadratic& quadratic, std::span<const int32_t> order,
                       std::span<const Fixing> fixings, size_t bytes) {
  std::vector<int32_t> free;
  for (const int32_t variable : order) {
    if (fixings[variable] == Fixing::kFree) free.push_back(variable);
    if (fixings[variable] != Fixing::kOne) continue;
    total_ += quadratic.linear[variable];
    for (const auto [other, units] : quadratic.neighbors[variable])
      total_ += other < variable && fixings[other] == Fixing::kOne ? units : 0;
  }
  Plan(quadratic, free, fixings);
  const size_t entries = size_t{1} << std::ranges::max(moves_, {}, &Move::bits).bits;
  table_ = std::make_unique_for_overwrite<int16_t[]>(entries);
  AskForHugePages(table_.get(), entries * sizeof(int16_t));
  std::fill_n(table_.get(), kSmallestButterfly, 0);
  bytes_ = entries * sizeof(int16_t) + moves_.size() * (sizeof(Move) + 64);
  bool any = false;
  for (auto move = moves_.rbegin(); move != moves_.rend(); ++move) {
    if (move->kind != Move::Kind::kSweep) continue;
    const size_t more = (size_t{1} << move->bits) / 8;
    if (any && bytes_ + more > bytes) break;
    bytes_ += more;
    any = move->recorded = true;
  }
}

void SweepTable::Plan(const UnitQuadratic& quadratic, std::span<const int32_t> order,
                      std::span<const Fixing> fixings) {
  const std::vector<int> sizes = FrontSizes(quadratic, order, fixings);
  constexpr int kAhead = -1;
  constexpr int kSwept = -2;
  std::vector<int> bit_of(fixings.size(), kAhead);
  std::vector<double> loads(fixings.size());
  // Each bit's variable, or -1 if the table does not depend on it.
  std::vector<int32_t> owners(kFewestBits, -1);
  const auto bits = [&] { return static_cast<int>(owners.size()); };
  const auto unused_bit = [&] {
    return static_cast<int>(std::ranges::find(owners, -1) - owners.begin());
  };
  const auto enter = [&](int32_t variable) {
    bit_of[variable] = unused_bit();
    if (bit_of[variable] == bits()) {
      moves_.push_back({Move::Kind::kDouble, bits()});
      owners.push_back(-1);
    }
    owners[bit_of[variable]] = variable;
  };
  for (size_t step = 0; step < order.size(); ++step) {
    const auto soon = std::span(sizes).subspan(step, std::min(kLookahead, sizes.size() - step));
    while (bits() > std::ranges::max(soon)) {
      const int32_t last = owners.back();
      const int bit = last < 0 ? bits() - 1 : unused_bit();
      moves_.push_back({Move::Kind::kHalve, bits(), bit});
      owners[bit] = last;
      if (last >= 0) bit_of[last] = bit;
      owners.pop_back();
    }
    const int32_t variable = order[step];
    if (bit_of[variable] == kAhead) enter(variable);
    const int bit = std::exchange(bit_of[variable], kSwept);
    owners[bit] = -1;
    int32_t constant = quadratic.linear[variable];
    for (const auto [other, units] : quadratic.neighbors[variable]) {
      constant += fixings[other] == Fixing::kOne ? units : 0;
      if (fixings[other] != Fixing::kFree || bit_of[other] != kAhead) continue;
      // The first newcomer takes the swept variable's bit.
      if (owners[bit] >= 0) enter(other);
      if (owners[bit] < 0) owners[bit_of[other] = bit] = other;
    }
    Move& move = moves_.emplace_back(
        Move{Move::Kind::kSweep, bits(), bit, variable, static_cast<int16_t>(constant)});
    move.slopes.resize(bits());
    for (const auto [other, units] : quadratic.neighbors[variable]) {
      if (bit_of[other] >= 0) move.slopes[bit_of[other]] = static_cast<int16_t>(units);
    }
    loads[variable] += 1;
    for (const int32_t owner : owners) {
      if (owner >= 0) loads[owner] += std::ldexp(1.0, bits());
    }
  }
  busiest_ = static_cast<int32_t>(std::ranges::max_element(loads) - loads.begin());
}

Work SweepTable::WorkOf(double entries, size_t steps, int width) {
  // Beyond the caches, the memory sets the pace.
  return entries * (width > 22 ? 0.16 : 0.08) + 400 * static_cast<Work>(steps);
}

void SweepTable::Perform(Move& move) {
  const size_t size = size_t{1} << move.bits;
  int16_t* const table = table_.get();
  if (move.kind == Move::Kind::kDouble) {
    std::memcpy(table + size, table, size * sizeof(int16_t));
  } else if (move.kind == Move::Kind::kHalve) {
    const size_t run = size_t{1} << move.bit;
    for (size_t start = run; start < size / 2; start += 2 * run) {
      if (run >= 16) std::memcpy(table + start, table + size / 2 + start, run * sizeof(int16_t));
      for (size_t k = start; run < 16 && k < start + run; ++k) table[k] = table[size / 2 + k];
    }
  } else {
    // Taking the first entry off all of them keeps the values small.
    total_ += table[0];
    if (move.recorded) move.one_wins.resize(size / 64);
    MaximizeOverBit({move.bits, move.bit, move.constant, table[0], move.slopes.data()}, table,
                    move.recorded ? move.one_wins.data() : nullptr);
  }
}

bool SweepTable::Run(size_t& next, Meter& meter) {
  for (const size_t first = next; next < moves_.size(); ++next) {
    if (meter.Stopped() || (next > first && meter.OverBudget())) return false;
    Move& move = moves_[next];
    if (next == done_) {
      Perform(move);
      if (++done_ == moves_.size()) total_ += table_[0];
    }
    meter.Add(WorkOf(std::ldexp(move.recorded ? 2.0 : 1.0, move.bits), 1, move.bits));
  }
  return true;
}

Literals SweepTable::BestLiterals() const {
  Literals literals;
  size_t at = 0;
  for (auto move = moves_.rbegin(); move != moves_.rend(); ++move) {
    if (move->kind == Move::Kind::kDouble) {
      at &= (size_t{1} << move->bits) - 1;
    } else if (move->kind == Move::Kind::kHalve) {
      at |= (at >> move->bit & 1) << (move->bits - 1);
    } else {
      if (!move->recorded) break;
      const size_t value = move->one_wins[at / 64] >> at % 64 & 1;
      at = (at & ~(size_t{1} << move->bit)) | value << move->bit;
      literals.push_back(LiteralOf(move->variable, /*negated=*/value == 0));
    }
  }
  return literals;
}

}  // namespace cornercut::core
