#include "core/bounds/gilmore_lawler/koopmans.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/functional/function_ref.h"
#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostSymmetries = 2000;

// By backtracking, within a limit. `alike` says whether one may take another's place at all.
std::vector<Permutation> FindSymmetries(size_t size, const std::vector<double>& matrix,
                                        absl::FunctionRef<bool(size_t, size_t)> alike) {
  std::vector<std::vector<double>> profiles;
  for (size_t i = 0; i < size; ++i)
    std::ranges::sort(profiles.emplace_back(&matrix[i * size], &matrix[i * size] + size));
  std::vector<uint32_t> images(size);
  for (size_t i = 0; i < size; ++i) {
    for (size_t k = 0; k < size; ++k)
      images[i] |= profiles[i] == profiles[k] && alike(i, k) ? 1U << k : 0;
  }
  std::vector<Permutation> found;
  Permutation permutation = {};
  int64_t steps_left = 200'000;
  const auto extend = [&](const auto& self, size_t i, uint32_t used) -> void {
    if (i == size) return found.push_back(permutation);
    for (size_t k = 0; k < size && found.size() < kMostSymmetries && steps_left > 0; ++k) {
      if ((images[i] & ~used & 1U << k) == 0) continue;
      --steps_left;
      size_t j = 0;
      while (j < i && matrix[i * size + j] == matrix[k * size + permutation[j]]) ++j;
      permutation[i] = static_cast<uint8_t>(k);
      if (j == i) self(self, i + 1, used | 1U << k);
    }
  };
  extend(extend, 0, 0);
  // The first is the identity.
  if (!found.empty()) found.erase(found.begin());
  return found;
}

void SortOthers(size_t size, double sign, AssignmentSide& side) {
  for (size_t i = 0; i < size; ++i) {
    std::vector<uint8_t>& others = side.sorted.emplace_back(size);
    std::iota(others.begin(), others.end(), 0);
    std::erase(others, i);
    std::ranges::stable_sort(others, {},
                             [&](uint8_t j) { return sign * side.matrix[i * size + j]; });
  }
}

}  // namespace

std::optional<KoopmansForm> KoopmansForm::Find(const Program& program, Square square) {
  const size_t size = square.size;
  const size_t cells = size * size;
  std::vector<double> gains = CellCoefficients(program, square);
  KoopmansForm form = {std::move(square), {}, -program.objective.constant, {}};
  for (size_t cell = 0; cell < cells; ++cell)
    form.linear.push_back(-std::exchange(gains[cell * cells + cell], 0));
  const auto cost = [&](size_t i, size_t k, size_t j, size_t l) {
    return -gains[(i * size + k) * cells + j * size + l];
  };

  // The largest cost gives a pair of facilities and a pair of locations to measure the others by.
  const size_t top =
      std::ranges::max_element(gains, {}, [](double gain) { return std::abs(gain); }) -
      gains.begin();
  const double pivot = -gains[top];
  if (pivot == 0) return std::nullopt;
  std::vector<double>& flows = form.sides[0].matrix;
  std::vector<double>& distances = form.sides[1].matrix;
  flows.resize(cells);
  distances.resize(cells);
  for (size_t a = 0; a < cells; ++a) {
    const auto [low, high] = std::minmax({a / size, a % size});
    flows[a] = cost(low, top / cells % size, high, top % size);
    distances[a] = cost(top / cells / size, low, top % cells / size, high);
  }
  bool exact = true;
  double residual = 0;
  for (size_t a = 0; a < cells; ++a) {
    for (size_t b = 0; b < cells; ++b) {
      const double own = cost(a / size, b / size, a % size, b % size);
      const double product = flows[a] * distances[b];
      exact &= own * pivot == product &&
               std::fma(own, pivot, -product) == std::fma(flows[a], distances[b], -product);
      residual = std::max(residual, std::abs(own - product / pivot));
    }
    if (!(residual <= 1e-12 * std::abs(pivot))) return std::nullopt;
  }
  // A symmetry must hold to the last digit.
  for (size_t side = 0; exact && std::abs(pivot) > 1e-100 && side < 2; ++side) {
    const auto linear = [&](size_t own, size_t other) {
      return form.linear[side == 0 ? own * size + other : other * size + own];
    };
    form.sides[side].symmetries =
        FindSymmetries(size, form.sides[side].matrix, [&](size_t a, size_t b) {
          size_t other = 0;
          while (other < size && linear(a, other) == linear(b, other)) ++other;
          return other == size;
        });
  }
  for (double& distance : distances) distance /= pivot;
  SortOthers(size, 1, form.sides[0]);
  SortOthers(size, -1, form.sides[1]);
  double magnitude = std::abs(form.constant) + static_cast<double>(cells) * std::abs(pivot);
  for (const double each : form.linear) magnitude += std::abs(each);
  form.error = static_cast<double>(cells) * (residual + 4 * kEpsilon * magnitude) + kUnderflow;
  form.resolves_steps = 100 * form.error < program.values.step;
  return form;
}

}  // namespace cornercut::core
