#include "core/bounds/semidefinite/inequalities.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace cornercut::core {
namespace {

uint64_t KeyOf(const std::array<Spin, 3>& spins) {
  return static_cast<uint64_t>(spins[0]) << 40 | static_cast<uint64_t>(spins[1]) << 20 | spins[2];
}

// Sorts a clique's spins, cancels opposite ones, and makes the first positive.
void TidyClique(CutName& name) {
  // The unused places hold 0, and stay last.
  std::ranges::sort(name.spins, std::greater<>());
  std::array<Spin, kLargestClique> kept = {};
  int32_t size = 0;
  for (int32_t k = 0; k < name.size; ++k) {
    if (size > 0 && kept[size - 1] == (name.spins[k] ^ 1)) {
      kept[--size] = 0;
    } else {
      kept[size++] = name.spins[k];
    }
  }
  const int32_t flip = kept[0] & 1;
  for (int32_t k = 0; k < size; ++k) kept[k] ^= flip;
  name = {-1, size, kept};
}

}  // namespace

void Inequalities::Index() {
  if (std::exchange(indexed_, true)) return;
  // Unlike clear, these keep their memory.
  triangle_places_.erase(triangle_places_.begin(), triangle_places_.end());
  names_.erase(names_.begin(), names_.end());
  for (int32_t k = 0; k < std::ssize(triangles_); ++k)
    triangle_places_.emplace(KeyOf(triangles_[k].spins), k);
  for (const Cut& cut : cuts_) names_.insert(cut.name);
}

void Inequalities::AddTriangle(std::array<Spin, 3> spins, float multiplier) {
  const auto order = [&](int a, int b) {
    const Spin larger = std::max(spins[a], spins[b]);
    spins[b] = std::min(spins[a], spins[b]);
    spins[a] = larger;
  };
  order(0, 1);
  order(1, 2);
  order(0, 1);
  if (spins[0] >> 1 == spins[1] >> 1 || spins[1] >> 1 == spins[2] >> 1) return;
  const int32_t flip = spins[0] & 1;
  for (Spin& spin : spins) spin ^= flip;
  Index();
  const auto [place, added] = triangle_places_.try_emplace(KeyOf(spins), triangles_.size());
  if (added) triangles_.push_back({spins, 0});
  triangles_[place->second].multiplier += multiplier;
}

void Inequalities::Add(CutName name, float multiplier) {
  if (name.side < 0) {
    TidyClique(name);
    if (name.size == 3) AddTriangle({name.spins[0], name.spins[1], name.spins[2]}, multiplier / 2);
    if (name.size <= 3) return;
  } else {
    const LiftedSide& side = node_.lifted().sides[name.side];
    if (!node_.binding(name.side)) return;
    const Spin spin = name.spins[0];
    if (side.multiplied) {
      MultipliedSide& products =
          *std::ranges::lower_bound(multiplied_, name.side, {}, &MultipliedSide::side);
      if (side.equation) products.plus[spin >> 1] += static_cast<float>(SignOf(spin)) * multiplier;
      if (!side.equation && spin != 1)
        ((spin & 1) != 0 ? products.minus : products.plus)[spin >> 1] += multiplier;
      return;
    }
    if (name.size > 0 && spin == 1) return;
  }
  Index();
  if (!names_.insert(name).second) return;
  double constant = 0;
  ForEachEntry(name, [&](int32_t offset, double value) {
    if (offset < 0) {
      constant += value;
    } else {
      entries_.push_back({offset, static_cast<float>(value)});
    }
  });
  cuts_.push_back({name, entries_.size(), static_cast<float>(constant), multiplier, 0});
}

void Inequalities::Load(const SavedInequalities& saved) {
  triangles_.clear();
  cuts_.clear();
  entries_.clear();
  multiplied_.clear();
  indexed_ = false;
  const LowRankShape& shape = node_.shape();
  row_.resize(shape.padded);
  const std::vector<LiftedSide>& sides = node_.lifted().sides;
  for (int32_t index = 0; index < std::ssize(sides); ++index) {
    if (!sides[index].multiplied || !node_.binding(index)) continue;
    const std::vector<float> zeros(shape.size);
    MultipliedSide& products =
        multiplied_.emplace_back(MultipliedSide{index, {}, zeros, zeros, zeros, zeros});
    const LiftedForm form = node_.side(index);
    products.entries.push_back({0, static_cast<float>(sides[index].scale * form.constant)});
    for (const auto [offset, value] : form.entries) {
      products.entries.push_back({offset, static_cast<float>(sides[index].scale * value)});
    }
  }
  for (const auto& [spins, multiplier] : saved.triangles) {
    AddTriangle({node_.spins().Enter(spins[0]), node_.spins().Enter(spins[1]),
                 node_.spins().Enter(spins[2])},
                multiplier);
  }
  for (auto [name, multiplier] : saved.cuts) {
    for (int32_t k = 0; k < name.size; ++k) name.spins[k] = node_.spins().Enter(name.spins[k]);
    Add(name, multiplier);
  }
  Arrange();
}

SavedInequalities Inequalities::Save() const {
  SavedInequalities saved = {triangles_, {}};
  for (TriangleCut& triangle : saved.triangles) {
    for (Spin& spin : triangle.spins) spin = node_.spins().Leave(spin);
  }
  for (const Cut& cut : cuts_) saved.cuts.push_back({cut.name, cut.multiplier});
  for (const MultipliedSide& products : multiplied_) {
    for (int32_t j = 0; j < std::ssize(products.plus); ++j) {
      if (products.plus[j] != 0)
        saved.cuts.push_back({{products.side, 1, {2 * j}}, products.plus[j]});
      if (products.minus[j] != 0)
        saved.cuts.push_back({{products.side, 1, {2 * j + 1}}, products.minus[j]});
    }
  }
  for (auto& [name, multiplier] : saved.cuts) {
    for (int32_t k = 0; k < name.size; ++k) name.spins[k] = node_.spins().Leave(name.spins[k]);
  }
  return saved;
}

void Inequalities::Arrange() {
  const size_t padded = PadToFloatLanes(triangles_.size());
  for (std::vector<int32_t>* offsets : {&a_, &b_, &c_}) offsets->resize(padded);
  for (AlignedFloats* values : {&first_, &second_, &multipliers_, &next_multipliers_})
    values->resize(padded);
  const auto stride = static_cast<int32_t>(node_.shape().stride);
  for (size_t t = 0; t < padded; ++t) {
    const bool real = t < triangles_.size();
    const auto [i, j, k] = real ? triangles_[t].spins : std::array<Spin, 3>{};
    a_[t] = (i >> 1) * stride + (j >> 1);
    b_[t] = (i >> 1) * stride + (k >> 1);
    c_[t] = (j >> 1) * stride + (k >> 1);
    first_[t] = real ? static_cast<float>(1 - 2 * (j & 1)) : 0;
    second_[t] = real ? static_cast<float>(1 - 2 * (k & 1)) : 0;
    multipliers_[t] = real ? triangles_[t].multiplier : 0;
  }
}

double Inequalities::AddSideGradient(MultipliedSide& products, float penalty, const float* x,
                                     float* weights) {
  const LowRankShape& shape = node_.shape();
  float* const row = row_.data();
  std::ranges::fill(row_, 0);
  for (const auto [offset, value] : products.entries)
    AddScaled(shape.padded, value, x + offset, row);
  if (node_.lifted().sides[products.side].equation) {
    for (size_t j = 0; j < shape.size; ++j)
      row[j] = products.next_plus[j] = products.plus[j] - penalty * row[j];
    for (const auto [offset, value] : products.entries)
      AddScaled(shape.padded, value, row, weights + offset);
    return Dot(shape.padded, row, row);
  }
  const float alone = row[0];
  float total = 0;
  float squares = 0;
  for (size_t j = 0; j < shape.size; ++j) {
    const float plus = products.next_plus[j] =
        std::max(products.plus[j] - penalty * (alone + row[j]), 0.0F);
    const float minus = products.next_minus[j] =
        std::max(products.minus[j] - penalty * (alone - row[j]), 0.0F);
    row[j] = plus - minus;
    total += plus + minus;
    squares += plus * plus + minus * minus;
  }
  row[0] += total;
  for (const auto [offset, value] : products.entries)
    AddScaled(shape.padded, value, row, weights + offset);
  return squares;
}

double Inequalities::AddPenaltyGradient(float penalty, const float* x, float* weights) {
  double squares = AddTriangleGradient({a_.size(), a_.data(), b_.data(), c_.data(), first_.data(),
                                        second_.data(), multipliers_.data()},
                                       penalty, x, next_multipliers_.data(), weights);
  const Entry* begin = entries_.data();
  for (Cut& cut : cuts_) {
    const Entry* const end = entries_.data() + cut.end;
    float side = cut.constant;
    for (const Entry* entry = begin; entry < end; ++entry) side += entry->value * x[entry->offset];
    const float next = cut.next = std::max(cut.multiplier - penalty * side, 0.0F);
    if (next > 0) {
      squares += next * next;
      for (; begin < end; ++begin) weights[begin->offset] += next * begin->value;
    }
    begin = end;
  }
  for (MultipliedSide& products : multiplied_)
    squares += AddSideGradient(products, penalty, x, weights);
  return squares;
}

Work Inequalities::PenaltyWork() const {
  size_t rows = 0;
  for (const MultipliedSide& products : multiplied_) rows += 12 + products.entries.size();
  return 3.5 * static_cast<Work>(triangles_.size()) + 1.5 * static_cast<Work>(entries_.size()) +
         static_cast<Work>(rows) * (12 + 0.16 * static_cast<Work>(node_.shape().padded));
}

void Inequalities::AddCurvature(std::span<float> curvatures) const {
  const LowRankShape& shape = node_.shape();
  const auto stride = static_cast<uint32_t>(shape.stride);
  const auto square = static_cast<uint32_t>(shape.square_floats());
  for (const TriangleCut& triangle : triangles_) {
    for (const Spin spin : triangle.spins) curvatures[spin >> 1] += 2;
  }
  for (const auto [signed_offset, value] : entries_) {
    const auto offset = static_cast<uint32_t>(signed_offset);
    if (offset >= square) {
      curvatures[shape.size + offset - square] += value * value;
    } else {
      curvatures[offset / stride] += value * value;
      curvatures[offset % stride] += value * value;
    }
  }
  for (const MultipliedSide& products : multiplied_) {
    for (const auto [offset, value] : products.entries) {
      curvatures[offset / stride] += value * value * static_cast<float>(shape.size);
    }
  }
}

void Inequalities::UpdateMultipliers() {
  const auto update = [](float& multiplier, float next) {
    multiplier = next;
    return next > 0;
  };
  size_t kept = 0;
  for (size_t t = 0; t < triangles_.size(); ++t) {
    triangles_[kept] = triangles_[t];
    kept += update(triangles_[kept].multiplier, next_multipliers_[t]) ? 1 : 0;
  }
  triangles_.resize(kept);
  kept = 0;
  size_t begin = 0;
  size_t kept_entries = 0;
  for (Cut cut : cuts_) {
    const size_t first = std::exchange(begin, cut.end);
    if (!update(cut.multiplier, cut.next)) continue;
    for (size_t k = first; k < cut.end; ++k) entries_[kept_entries++] = entries_[k];
    cut.end = kept_entries;
    cuts_[kept++] = cut;
  }
  cuts_.resize(kept);
  entries_.resize(kept_entries);
  for (MultipliedSide& products : multiplied_) {
    for (size_t j = 0; j < products.plus.size(); ++j) {
      update(products.plus[j], products.next_plus[j]);
      update(products.minus[j], products.next_minus[j]);
    }
  }
  indexed_ = false;
}

}  // namespace cornercut::core
