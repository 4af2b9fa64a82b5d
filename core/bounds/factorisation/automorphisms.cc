#include "core/bounds/factorisation/automorphisms.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <utility>

#include "core/model/twins.h"

namespace cornercut::core {
namespace {

// A colour for each vector and for its negative, by literal.
using SignedColours = std::vector<uint64_t>;

std::vector<std::pair<uint64_t, Literal>> ByColour(std::span<const uint64_t> colours) {
  std::vector<std::pair<uint64_t, Literal>> sorted(colours.size());
  for (Literal k = 0; k < std::ssize(colours); ++k) sorted[k] = {colours[k], k};
  std::ranges::sort(sorted);
  return sorted;
}

// The first of the smallest set that shares a colour, or -1.
Literal SmallestCell(std::span<const std::pair<uint64_t, Literal>> sorted) {
  Literal first = -1;
  size_t least = SIZE_MAX;
  for (size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].first == sorted[begin].first) ++end;
    // A vector that is like its negative alone comes last.
    const bool alone = end - begin == 2 && sorted[begin].second == (sorted[begin + 1].second ^ 1);
    const size_t size = alone ? SIZE_MAX - 1 : end - begin;
    if (size < 2 || size >= least) continue;
    least = size;
    first = sorted[begin].second;
  }
  return first;
}

class AutomorphismFinder {
 public:
  AutomorphismFinder(const ProductPattern& pattern, std::span<const uint64_t> colours, Work budget,
                     Meter& meter)
      : pattern_(pattern), colours_(colours), meter_(meter), limit_(meter.spent() + budget) {}

  Automorphisms Run() {
    const auto size = static_cast<int32_t>(pattern_.size);
    Automorphisms found;
    meter_.Add(25 * size);
    if (SmallestCell(ByColour(colours_)) >= 0) FollowBase();
    // The orbits of the literals, under the generators so far.
    Twins orbits(2 * size);
    for (size_t level = base_.size(); level-- > 0 && Going();) {
      const Literal own = base_[level];
      const SignedColours& colours = levels_[level];
      std::vector<Literal> failed;
      for (Literal other = 0; other < 2 * size; ++other) {
        const auto joined = [&](Literal k) { return orbits.Find(k) == orbits.Find(other); };
        if (colours[other] != colours[own] || joined(own) || std::ranges::any_of(failed, joined))
          continue;
        if (!Extend(level, colours, other)) {
          failed.push_back(other);
          continue;
        }
        bool moves = false;
        for (Literal k = 0; k < 2 * size; ++k) {
          orbits.Join(k, image_[VariableOf(k)] ^ (k & 1), false);
          moves |= VariableOf(image_[VariableOf(k)]) != VariableOf(k);
        }
        if (moves) found.generators.push_back(image_);
      }
    }
    found.complete = Going();
    for (int32_t j = 0; j < size; ++j) {
      const Literal first = std::min(orbits.Find(LiteralOf(j)), orbits.Find(LiteralOf(j, true)));
      found.orbits.push_back(VariableOf(VariableOf(first)));
    }
    return found;
  }

 private:
  bool Going() const { return meter_.spent() < limit_ && !meter_.Stopped(); }

  static uint64_t Digest(const SignedColours& colours) {
    return std::accumulate(colours.begin(), colours.end(), uint64_t{0});
  }

  SignedColours SingleOut(SignedColours colours, Literal chosen) const {
    const int32_t* const names = pattern_[VariableOf(chosen)];
    for (Literal k = 0; k < std::ssize(colours); ++k) {
      const int32_t name = names[VariableOf(k)];
      colours[k] = MixColour(colours[k], k == chosen             ? INT32_MAX
                                         : IsNegated(k ^ chosen) ? -name
                                                                 : name);
    }
    meter_.Add(40 + 2 * static_cast<Work>(colours.size()));
    return colours;
  }

  void FollowBase() {
    SignedColours& first = levels_.emplace_back();
    for (const uint64_t colour : colours_) first.insert(first.end(), 2, colour);
    while (Going()) {
      last_ = ByColour(levels_.back());
      meter_.Add(25 * static_cast<Work>(last_.size()));
      const Literal chosen = SmallestCell(last_);
      if (chosen < 0) return;
      base_.push_back(chosen);
      levels_.push_back(SingleOut(levels_.back(), chosen));
    }
  }

  // Whether an automorphism takes the base's literal of this level to `chosen`, and the earlier
  // ones to those that gave `colours`.
  bool Extend(size_t level, const SignedColours& colours, Literal chosen) {
    if (!Going()) return false;
    const SignedColours next = SingleOut(colours, chosen);
    if (Digest(next) != Digest(levels_[++level])) return false;
    if (level == base_.size()) return Verify(next);
    const uint64_t wanted = levels_[level][base_[level]];
    for (Literal k = 0; k < std::ssize(next); ++k) {
      if (next[k] == wanted && Extend(level, next, k)) return true;
    }
    return false;
  }

  bool Verify(const SignedColours& colours) {
    const size_t size = pattern_.size;
    meter_.Add(static_cast<Work>(size * (100 + size)) / 2);
    const std::vector<std::pair<uint64_t, Literal>> sorted = ByColour(colours);
    image_.resize(size);
    for (size_t k = 0; k < sorted.size(); ++k) {
      if (!IsNegated(last_[k].second)) image_[VariableOf(last_[k].second)] = sorted[k].second;
    }
    std::vector<bool> taken(size);
    for (size_t i = 0; i < size; ++i) {
      const int32_t to = VariableOf(image_[i]);
      if (taken[to] || colours_[to] != colours_[i]) return false;
      taken[to] = true;
      for (size_t j = 0; j <= i; ++j) {
        const int32_t name = pattern_[to][VariableOf(image_[j])];
        if ((IsNegated(image_[i] ^ image_[j]) ? -name : name) != pattern_[i][j]) return false;
      }
    }
    return true;
  }

  const ProductPattern& pattern_;
  const std::span<const uint64_t> colours_;
  Meter& meter_;
  const Work limit_;
  // Singling out these leaves no two literals alike. The colours before each, and after the last.
  std::vector<Literal> base_;
  std::vector<SignedColours> levels_;
  std::vector<std::pair<uint64_t, Literal>> last_;
  SignedPermutation image_;
};

}  // namespace

uint64_t MixColour(uint64_t colour, int64_t value) {
  colour = (colour + static_cast<uint64_t>(value) * 0x9e3779b97f4a7c15 + 1) * 0xbf58476d1ce4e5b9;
  return colour ^ colour >> 29;
}

void RefineColours(const ProductPattern& pattern, std::span<const int32_t> pivots,
                   std::span<uint64_t> colours, Meter& meter) {
  constexpr int kRounds = 2;
  std::vector<uint64_t> sums;
  for (int round = 0; round < kRounds; ++round) {
    sums.assign(pattern.size, 0);
    for (const int32_t pivot : pivots) {
      for (size_t i = 0; i < pattern.size; ++i)
        sums[i] += MixColour(colours[pivot], std::abs(pattern[pivot][i]));
    }
    for (size_t i = 0; i < pattern.size; ++i)
      colours[i] = MixColour(colours[i], static_cast<int64_t>(sums[i]));
  }
  meter.Add(static_cast<Work>(kRounds * pattern.size * (pivots.size() + 2)));
}

Automorphisms FindAutomorphisms(const ProductPattern& pattern, std::span<const uint64_t> colours,
                                Work budget, Meter& meter) {
  return AutomorphismFinder(pattern, colours, budget, meter).Run();
}

}  // namespace cornercut::core
