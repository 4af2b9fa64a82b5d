// The symmetries of a design: linear maps that permute its candidates, up to their signs.
//
// They keep a determinant, but not the regularization, unless they are rotations. So the search
// maximises a function that they do keep: the best value among a design's images. Nodes are
// bounded with a prior that covers all images of the regularization, and a single design is tried
// in one image for each of those. That leaves no gap for the regularization to pay.

#ifndef CORNERCUT_CORE_BOUNDS_FACTORISATION_DESIGN_SYMMETRY_H_
#define CORNERCUT_CORE_BOUNDS_FACTORISATION_DESIGN_SYMMETRY_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/bounds/factorisation/alike.h"
#include "core/bounds/factorisation/automorphisms.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {

// It refers to its program.
class DesignSymmetry {
 public:
  // Null if it finds none.
  static std::unique_ptr<DesignSymmetry> Find(const Program& program, const ConcaveTerm& term,
                                              const Frame& vectors,
                                              std::vector<Candidate> candidates, Meter& meter);

  // At least the function at every image.
  const std::shared_ptr<const Frame>& frame() const { return frame_; }

  // For each candidate, the first in its orbit under the symmetries that keep these `counts`.
  std::vector<int32_t> Orbits(std::span<const int32_t> counts, Meter& meter) const;

  // Offers the images of `x`, and returns a bound on them all.
  double BoundImages(std::span<const uint8_t> x, Finder& finder) const;

  size_t ByteSize() const;

 private:
  DesignSymmetry(const ConcaveTerm& term, std::vector<Candidate> candidates)
      : term_(term), candidates_(std::move(candidates)) {}

  const ConcaveTerm& term_;
  const std::vector<Candidate> candidates_;
  // Of the candidates' vectors, and then of those that are always chosen.
  ProductPattern pattern_;
  std::vector<uint64_t> colours_;
  // One for each image of the regularization.
  std::vector<SignedPermutation> images_;
  // Bounds the distance to vectors that are exactly symmetric, where their squares add up to I.
  double drift_ = 0;
  std::shared_ptr<const Frame> frame_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_FACTORISATION_DESIGN_SYMMETRY_H_
