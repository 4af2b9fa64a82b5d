#include "core/bounds/factorisation/design_symmetry.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <random>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/design/design.h"
#include "core/kernels/dense.h"
#include "core/model/concave_forms.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostSymmetricVectors = 1500;
constexpr size_t kMostImages = 1000;
constexpr Work kGroupWork = 300 * kMillisecond;
// Numbers that differ by a smaller share than this count as equal.
constexpr double kAlike = 1e-11;
// The most that a bound may lose, in the logarithm, for the regularization's images.
constexpr double kMostPriorLoss = 0.5;

// The vectors in coordinates in which their squares add up to I, by Gram and Schmidt's method.
struct Orthonormal {
  explicit Orthonormal(const PaddedMatrix& vectors) {
    using Wide = std::vector<long double>;
    const size_t count = vectors.rows();
    const auto dot = [count](const Wide& a, const Wide& b) {
      return std::inner_product(a.data(), a.data() + count, b.data(), 0.0L);
    };
    // Each is followed by the mixture of the given coordinates that it is.
    std::vector<Wide> basis;
    for (size_t i = 0; i < vectors.columns(); ++i) {
      Wide next(count + vectors.columns());
      for (size_t j = 0; j < count; ++j) next[j] = vectors[j][i];
      next[count + i] = 1;
      const long double before = std::sqrt(dot(next, next));
      for (size_t k = 0; k < 2 * basis.size(); ++k) {
        const Wide& unit = basis[k % basis.size()];
        const long double along = dot(unit, next);
        for (size_t j = 0; j < next.size(); ++j) next[j] -= along * unit[j];
      }
      const long double length = std::sqrt(dot(next, next));
      if (length <= 1e-14 * before) continue;
      for (long double& entry : next) entry /= length;
      error += static_cast<double>(1e-18 * before / length);
      basis.push_back(std::move(next));
    }
    white.Reset(count, basis.size());
    PaddedMatrix mixtures(basis.size(), vectors.columns());
    for (size_t k = 0; k < basis.size(); ++k) {
      for (size_t j = 0; j < count; ++j) white[j][k] = static_cast<double>(basis[k][j]);
      for (size_t i = 0; i < vectors.columns(); ++i) {
        mixtures[k][i] = static_cast<double>(basis[k][count + i]);
        inverse_trace += mixtures[k][i] * mixtures[k][i];
      }
    }
    MultiplyMatrices(white, mixtures, dual);
  }

  PaddedMatrix white;
  // The vectors times the inverse of the sum of their squares, and the trace of that inverse.
  PaddedMatrix dual;
  double inverse_trace = 0;
  double error = 0;
};

// Refines the names by the products of the `rows`. Returns the distance from those to a matrix
// in which equal names have equal entries.
double NameProducts(const PaddedMatrix& rows, ProductPattern& pattern) {
  PaddedMatrix products;
  MultiplyMatrices(rows, rows.Transposed(), products);
  const size_t size = pattern.size;
  struct Product {
    int32_t name;
    double value;
    uint32_t i, j;
  };
  std::vector<Product> all;
  double largest = 0;
  for (uint32_t i = 0; i < size; ++i) {
    largest = std::max(largest, products[i][i]);
    for (uint32_t j = 0; j <= i; ++j) {
      const int32_t name = pattern[i][j];
      all.push_back({std::abs(name),
                     name == 0  ? std::abs(products[i][j])
                     : name > 0 ? products[i][j]
                                : -products[i][j],
                     i, j});
    }
  }
  std::ranges::sort(all, {}, [](const Product& each) { return std::pair(each.name, each.value); });
  Product first = {0, 0, 0, 0};
  int32_t name = 0;
  double square = 0;
  for (const Product& each : all) {
    if (each.name != first.name || each.value - first.value > kAlike * largest) {
      first = each;
      ++name;
    }
    square += 2 * (each.value - first.value) * (each.value - first.value);
    const bool negative =
        each.name == 0 ? products[each.i][each.j] < 0 : pattern[each.i][each.j] < 0;
    pattern.names[each.i * size + each.j] = pattern.names[each.j * size + each.i] =
        negative ? -name : name;
  }
  return std::sqrt(square);
}

// Two permutations give the same image of the regularization if they give the vectors the same
// products. One random sum of the vectors tells, and one of their duals weighs the weak
// directions. Nothing if there are too many.
std::optional<std::vector<SignedPermutation>> ListImages(
    std::span<const SignedPermutation> generators, const PaddedMatrix& vectors,
    const PaddedMatrix& dual, Meter& meter) {
  const size_t count = vectors.rows();
  std::minstd_rand random;
  std::vector<double> shares(count);
  for (double& share : shares) share = std::uniform_real_distribution(-1.0, 1.0)(random);
  const auto measure = [&](const SignedPermutation& image, const PaddedMatrix& rows) {
    std::vector<double> sum(rows.columns());
    for (size_t j = 0; j < count; ++j) {
      AddMultipleOf(sum.size(), IsNegated(image[j]) ? -shares[j] : shares[j],
                    rows[VariableOf(image[j])], sum.data());
    }
    return std::inner_product(sum.begin(), sum.end(), sum.begin(), 0.0);
  };
  std::vector<SignedPermutation> images;
  std::multimap<double, double> seen;
  const auto add = [&](const SignedPermutation& image) {
    const double weak = measure(image, dual);
    const double strong = measure(image, vectors);
    meter.Add(static_cast<Work>(count * (20 + vectors.columns())));
    for (auto near = seen.lower_bound(weak * (1 - kAlike));
         near != seen.end() && near->first <= weak * (1 + kAlike); ++near) {
      if (std::abs(near->second - strong) <= kAlike * strong) return;
    }
    seen.emplace(weak, strong);
    images.push_back(image);
  };
  SignedPermutation next(count);
  for (int32_t j = 0; j < std::ssize(next); ++j) next[j] = LiteralOf(j);
  add(next);
  for (size_t k = 0; k < images.size(); ++k) {
    if (images.size() > kMostImages || meter.Stopped()) return std::nullopt;
    for (const SignedPermutation& generator : generators) {
      for (size_t j = 0; j < count; ++j)
        next[j] = images[k][VariableOf(generator[j])] ^ (generator[j] & 1);
      add(next);
    }
  }
  return images;
}

}  // namespace

std::unique_ptr<DesignSymmetry> DesignSymmetry::Find(const Program& program,
                                                     const ConcaveTerm& term, const Frame& vectors,
                                                     std::vector<Candidate> candidates,
                                                     Meter& meter) {
  std::unique_ptr<DesignSymmetry> found(new DesignSymmetry(term, std::move(candidates)));
  std::vector<size_t> columns;
  for (const auto& [variables, role] : found->candidates_) {
    if (vectors.width(variables[0]) > 1) return nullptr;
    columns.push_back(vectors.width(variables[0]) == 0 ? SIZE_MAX : vectors.starts[variables[0]]);
    found->colours_.push_back(MixColour(MixColour(0, role), std::ssize(variables)));
  }
  for (size_t column = vectors.starts[program.num_variables]; column < vectors.starts.back();
       ++column)
    columns.push_back(column);
  const size_t count = columns.size();
  const size_t dimension = vectors.dimension();
  if (count > kMostSymmetricVectors || count * dimension * dimension > 30'000'000) return nullptr;
  found->colours_.resize(count);
  PaddedMatrix rows(count, dimension);
  for (size_t j = 0; j < count; ++j) {
    if (columns[j] != SIZE_MAX) std::ranges::copy(vectors.columns.Row(columns[j]), rows[j]);
  }
  const Orthonormal basis(rows);
  // Symmetric vectors have equal lengths here, which most data lacks.
  std::vector<double> lengths(count);
  WeighSquares(basis.white, std::vector<double>(basis.white.stride(), 1).data(), lengths.data());
  std::ranges::sort(lengths);
  const auto alike = [](double a, double b) { return b - a <= kAlike; };
  if (std::ranges::adjacent_find(lengths, alike) == lengths.end()) return nullptr;

  const double regularization = term.function->design()->regularization;
  const double prior = 1.01 * regularization * basis.inverse_trace;
  ProductPattern& pattern = found->pattern_ = {count, std::vector<int32_t>(count * count)};
  found->drift_ = 2 * (NameProducts(basis.white, pattern) + basis.error) +
                  static_cast<double>(dimension + 4) * std::sqrt(dimension) * kEpsilon;
  std::vector<int32_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  // If the regularization matters, or has too many images, only rotations count.
  for (const bool rotations : {false, true}) {
    if (rotations) NameProducts(rows, pattern);
    RefineColours(pattern, all, found->colours_, meter);
    const Automorphisms group = FindAutomorphisms(pattern, found->colours_, kGroupWork, meter);
    if (group.generators.empty()) return nullptr;
    if (!group.complete) continue;
    auto images = ListImages(group.generators, rows, basis.dual, meter);
    if (!images.has_value() ||
        (images->size() > 1 && prior * static_cast<double>(count) > kMostPriorLoss)) {
      continue;
    }
    const double floor =
        std::max(NegligibleFloor(program, vectors), images->size() > 1 ? prior : 0);
    std::optional<Frame> frame = DesignFrame(vectors, regularization, floor, meter);
    if (!frame.has_value()) return nullptr;
    // The frame's columns are longer than the orthonormal ones by this at most.
    const double stretch = Length(frame->columns.values());
    for (double& slope : frame->slopes) slope = AddUp(slope, found->drift_ * stretch);
    frame->constant = AddUp(frame->constant, 100 * kAlike * static_cast<double>(dimension));
    found->frame_ = std::make_shared<Frame>(*std::move(frame));
    found->images_ = *std::move(images);
    return found;
  }
  return nullptr;
}

std::vector<int32_t> DesignSymmetry::Orbits(std::span<const int32_t> counts, Meter& meter) const {
  std::vector<uint64_t> colours = colours_;
  std::vector<int32_t> chosen;
  for (int32_t c = 0; c < std::ssize(counts); ++c) {
    colours[c] = MixColour(colours[c], counts[c]);
    if (counts[c] > 0) chosen.push_back(c);
  }
  RefineColours(pattern_, chosen, colours, meter);
  const auto size = static_cast<double>(pattern_.size);
  return FindAutomorphisms(pattern_, colours, 100 * size * (100 + size), meter).orbits;
}

double DesignSymmetry::BoundImages(std::span<const uint8_t> x, Finder& finder) const {
  double bound = -kInfinite;
  std::vector<uint8_t> moved(x.size());
  for (const SignedPermutation& image : images_) {
    for (size_t c = 0; c < candidates_.size(); ++c) {
      const std::vector<int32_t>& from = candidates_[c].variables;
      const std::vector<int32_t>& to = candidates_[VariableOf(image[c])].variables;
      for (size_t k = 0; k < from.size(); ++k) moved[to[k]] = x[from[k]];
    }
    bound = std::max(bound, finder.Offer(moved));
  }
  // The sum of all leverages tells how much this design magnifies a change in the vectors.
  const std::vector<uint8_t> chosen = term_.Argument(x);
  const std::optional<Overestimator> tangent =
      term_.function->Tangent(std::vector<double>(chosen.begin(), chosen.end()), {});
  finder.meter().Add(term_.function->cost());
  if (!tangent.has_value()) return kInfinite;
  const double stretch =
      std::sqrt(std::accumulate(tangent->slopes.begin(), tangent->slopes.end(), 0.0));
  const auto count = static_cast<double>(std::ranges::count(chosen, 1));
  const double error = 4 * drift_ * stretch * std::sqrt(count) +
                       100 * kAlike * static_cast<double>(frame_->dimension());
  return AddUp(bound, term_.weight * error);
}

size_t DesignSymmetry::ByteSize() const {
  return frame_->ByteSize() + 4 * pattern_.size * (pattern_.size + images_.size());
}

}  // namespace cornercut::core
