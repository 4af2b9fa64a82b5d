// Single-precision kernels on a low-rank matrix X = V^T V. V has one unit column
// for each row of X, so a vector's lanes are different variables.

#ifndef CORNERCUT_CORE_KERNELS_LOW_RANK_H_
#define CORNERCUT_CORE_KERNELS_LOW_RANK_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/kernels/float_vectors.h"

namespace cornercut::core {

// V has `rank` rows, and square matrices have `padded` rows, each of `stride` floats.
// Entries beyond `size` are zero, and arrays are aligned.
struct LowRankShape {
  static constexpr size_t kRankStep = 8;
  static constexpr size_t kLargestRank = 96;

  LowRankShape() = default;
  // Columns of a matrix whose stride is a large power of two would share cache sets.
  LowRankShape(size_t size, size_t rank)
      : size(size),
        rank(rank),
        padded(PadToFloatLanes(size)),
        stride(padded + (padded % 128 == 0 ? kMaxFloatLanes : 0)) {}

  size_t factor_floats() const { return rank * stride; }
  size_t square_floats() const { return padded * stride; }

  size_t size = 0;
  // A multiple of kRankStep, up to kLargestRank.
  size_t rank = 0;
  size_t padded = 0;
  size_t stride = 0;
};

// Sets x = V^T V, only its lower triangle unless `full`, and copies the same part of
// the lower triangular `costs` to `weights`. Returns the sum of costs times x.
double GramMatrix(const LowRankShape& shape, const float* v, bool full, const float* costs,
                  float* x, float* weights);

// sum = a + a^T. Unless `full`, a is lower triangular, and its upper blocks are not read.
void AddTranspose(const LowRankShape& shape, const float* a, bool full, float* sum);

// Splits each column of V W into `radial` times that column of V, and the rest.
void SphereGradient(const LowRankShape& shape, const float* v, const float* w, float* gradient,
                    float* radial);

// Does the same for the gradient of weight / 2 times the sum of the logarithms of the rows' squared
// lengths, and adds it to both. Returns that function's value. It takes the first `rows`.
double AddRowBarrier(const LowRankShape& shape, size_t rows, float weight, const float* v,
                     float* gradient, float* radial);

// result = v + step * direction, with unit columns.
void Retract(const LowRankShape& shape, const float* v, const float* direction, float step,
             float* result);

// result = R V, for a square R that is stored row after row.
void RotateRows(const LowRankShape& shape, const float* rotation, const float* v, float* result);

// The inequalities first * X[a] + second * X[b] + first * second * X[c] + 1 >= 0. The
// arrays are padded to whole vectors with inequalities whose signs are zero.
struct TriangleArrays {
  size_t count = 0;
  const int32_t* a = nullptr;
  const int32_t* b = nullptr;
  const int32_t* c = nullptr;
  const float* first = nullptr;
  const float* second = nullptr;
  const float* multipliers = nullptr;
};

// Sets forces = max(0, multiplier - penalty * left side), and adds them, with their
// signs, to `weights`. Returns the sum of their squares.
double AddTriangleGradient(const TriangleArrays& triangles, float penalty, const float* x,
                           float* forces, float* weights);

struct ViolatedTriangle {
  float violation;
  // i > j > k.
  int32_t i, j, k;
};

// Appends the triples of row `i` on which some triangle inequality is violated by
// more than `threshold`.
void FindTriangles(const LowRankShape& shape, const float* x, int32_t i, float threshold,
                   std::vector<ViolatedTriangle>& found);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_LOW_RANK_H_
