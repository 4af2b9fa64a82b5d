#include "tests/core/small_cases.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/kernels/targets.h"
// The line above must come first.
#include "hwy/targets.h"

namespace cornercut::core {
namespace {

void TabulateTerms(SmallFunction& small) {
  for (uint32_t set = 0; set < small.values.size(); ++set) {
    for (uint32_t term = 0; term < small.terms.size(); ++term) {
      if ((term & ~set) == 0) small.values[set] += small.terms[term];
    }
  }
}

double DrawWeight(double scale, Random& random) {
  if (random() % 4 == 0) scale /= 1 << (random() % 16);
  return scale * (random() % 3 == 0 ? static_cast<double>(random() % 3) : Draw(random, 0, 2));
}

void DrawMaxCut(SmallFunction& small, Random& random) {
  std::vector<int32_t> tails;
  std::vector<int32_t> heads;
  std::vector<double> weights;
  small.terms.resize(small.values.size());
  for (int edge = 0; edge < 3 * small.size; ++edge) {
    const uint32_t tail = 1U << tails.emplace_back(random() % small.size);
    const uint32_t head = 1U << heads.emplace_back(random() % small.size);
    const double weight =
        weights.emplace_back(DrawWeight(small.scale, random) * (random() % 4 == 0 ? -1 : 1));
    small.terms[tail] += weight;
    small.terms[head] += weight;
    small.terms[tail | head] -= 2 * weight;
  }
  small.function = MakeFunction(small.size, MaxCut{tails, heads, weights}).value();
  TabulateTerms(small);
}

void DrawPolynomial(bool submodular, SmallFunction& small, Random& random) {
  std::vector<double> coefficients;
  std::vector<int32_t> starts = {0};
  std::vector<int32_t> variables;
  small.terms.resize(small.values.size());
  for (int k = 0; k < 4 * small.size; ++k) {
    uint32_t term = 0;
    for (int degree = random() % 6; degree > 0; --degree) {
      term |= 1U << variables.emplace_back(random() % small.size);
    }
    const bool negative = random() % 2 == 0 || (submodular && std::popcount(term) > 1);
    small.terms[term] +=
        coefficients.emplace_back(DrawWeight(small.scale, random) * (negative ? -1 : 1));
    starts.push_back(static_cast<int32_t>(variables.size()));
  }
  small.function = MakeFunction(small.size, Multilinear{coefficients, starts, variables}).value();
  TabulateTerms(small);
}

// log det(eps * I + V V^T), by Gram-Schmidt on the columns of [sqrt(eps) I; V^T].
Exact ReferenceLogDeterminant(int32_t dimension, double regularization,
                              const std::vector<double>& chosen) {
  std::vector<std::vector<Exact>> basis;
  Exact value = 0;
  for (int32_t i = 0; i < dimension; ++i) {
    std::vector<Exact> next(dimension);
    next[i] = std::sqrt(Exact{regularization});
    for (size_t k = i; k < chosen.size(); k += dimension) next.push_back(chosen[k]);
    for (const std::vector<Exact>& unit : basis) {
      const Exact along = std::inner_product(unit.begin(), unit.end(), next.begin(), Exact{0});
      for (size_t k = 0; k < next.size(); ++k) next[k] -= along * unit[k];
    }
    const Exact square = std::inner_product(next.begin(), next.end(), next.begin(), Exact{0});
    value += std::log(square);
    for (Exact& entry : next) entry /= std::sqrt(square);
    basis.push_back(next);
  }
  return value;
}

void DrawDesign(SmallFunction& small, Random& random) {
  const auto dimension = static_cast<int32_t>(1 + random() % 10);
  const double regularization = small.scale * (random() % 2 == 0 ? 1e-6 : 0.1);
  const bool integer = random() % 2 == 0;
  std::vector<int32_t> counts(small.size);
  std::vector<double> columns;
  for (int32_t& count : counts) {
    count = random() % 2 == 0 ? 1 : random() % 4;
    for (int k = 0; k < count * dimension; ++k) {
      const double entry = Draw(random, -1, 1);
      columns.push_back(std::sqrt(small.scale) * (integer ? std::round(entry) : entry));
    }
  }
  // Scaling the matrix only shifts its logarithm.
  small = MakeSmallDesign(dimension, regularization, columns, counts);
}

// Decimals of mixed scales, with ties, certain entries and empty rows. Half of the tables are
// sparse.
void DrawTable(bool chances, SmallFunction& small, Random& random) {
  std::vector<double> dense, values, weights;
  std::vector<int32_t> starts = {0};
  std::vector<int32_t> variables;
  for (int rows = 1 + random() % (3 * small.size); rows > 0; --rows) {
    const double weight = weights.emplace_back(DrawWeight(small.scale, random) / 3);
    const int grain = std::array{1, 3, 100, 1000}[random() % 4];
    const double most = !chances ? weight : random() % 8 == 0 ? 1e-5 : 1;
    for (int32_t j = small.size; j-- > 0;) {
      const double value = random() % 3 == 0 ? 0 : most * (random() % (grain + 1)) / grain;
      dense.insert(dense.end() - (small.size - 1 - j), value);
      if (value == 0 && random() % 4 != 0) continue;
      values.push_back(value);
      variables.push_back(j);
    }
    starts.push_back(static_cast<int32_t>(values.size()));
    const std::span<const double> row = std::span(dense).last(small.size);
    for (uint32_t set = 0; set < small.values.size(); ++set) {
      Exact share = 0;
      for (int32_t j = 0; j < small.size; ++j) {
        if ((set >> j & 1) == 0) continue;
        share = chances ? share + (1 - share) * row[j] : std::max<Exact>(share, row[j]);
      }
      small.values[set] += chances ? weight * share : share;
    }
  }
  if (random() % 2 == 0) {
    values = dense;
    starts = variables = {};
  }
  small.function = (chances ? MakeFunction(small.size, Coverage{values, starts, variables, weights})
                            : MakeFunction(small.size, FacilityLocation{values, starts, variables}))
                       .value();
}

// A few factors and noise, in mixed units. The values are by Gaussian elimination.
void DrawEntropy(SmallFunction& small, Random& random) {
  const size_t n = small.size;
  const double noise = std::array{1.0, 0.1, 0.003}[random() % 3];
  std::vector<double> matrix(n * n), loads(n), units(n);
  for (double& unit : units) unit = random() % 4 == 0 ? 1000 : 1;
  for (int factors = 1 + random() % (2 * n); factors > 0; --factors) {
    for (double& load : loads) load = Draw(random, -0.5, 1);
    for (size_t k = 0; k < n * n; ++k) matrix[k] += loads[k / n] * loads[k % n];
  }
  for (size_t k = 0; k < n * n; ++k)
    matrix[k] =
        (matrix[k] + (k / n == k % n ? noise : 0)) * (small.scale * units[k / n] * units[k % n]);
  for (uint32_t set = 0; set < small.values.size(); ++set) {
    std::vector<Exact> rest(matrix.begin(), matrix.end());
    for (size_t pivot = 0; pivot < n; ++pivot) {
      if ((set >> pivot & 1) == 0) continue;
      small.values[set] += std::log(rest[pivot * n + pivot]);
      for (size_t k = (pivot + 1) * n; k < n * n; ++k) {
        if (k % n > pivot)
          rest[k] -= rest[k / n * n + pivot] * rest[pivot * n + k % n] / rest[pivot * n + pivot];
      }
    }
  }
  small.function = MakeFunction(small.size, Entropy{matrix}).value();
  small.scale = 1;
}

// A square root of a sum, less a sum.
void DrawOracle(SmallFunction& small, Random& random) {
  std::vector<double> weights(small.size);
  for (double& weight : weights) weight = DrawWeight(1, random);
  const auto oracle = [weights, scale = small.scale](std::span<const uint8_t> x) {
    const double sum = std::inner_product(x.begin(), x.end(), weights.begin(), 0.0);
    return scale * (1 + 2 * std::sqrt(sum) - sum);
  };
  for (uint32_t set = 0; set < small.values.size(); ++set) {
    small.values[set] = oracle(BinaryPoint(set, small.size));
  }
  small.function = MakeFunction(small.size, oracle).value();
}

}  // namespace

double Draw(Random& random, double low, double high) {
  return low + (high - low) * std::ldexp(static_cast<double>(random() >> 34), -30);
}

std::vector<uint8_t> BinaryPoint(uint32_t set, int32_t size) {
  std::vector<uint8_t> x(size);
  for (int32_t i = 0; i < size; ++i) x[i] = set >> i & 1;
  return x;
}

SmallFunction MakeSmallFunction(Kind kind, int32_t size, double scale, Random& random) {
  SmallFunction small;
  small.size = size;
  small.scale = scale;
  small.values.resize(size_t{1} << size);
  if (kind == Kind::kMaxCut) {
    DrawMaxCut(small, random);
  } else if (kind == Kind::kDOptimal) {
    DrawDesign(small, random);
  } else if (kind == Kind::kFacilityLocation || kind == Kind::kCoverage) {
    DrawTable(kind == Kind::kCoverage, small, random);
  } else if (kind == Kind::kEntropy) {
    DrawEntropy(small, random);
  } else if (kind == Kind::kOracle) {
    DrawOracle(small, random);
  } else {
    DrawPolynomial(kind == Kind::kSubmodularPolynomial, small, random);
  }
  return small;
}

SmallFunction MakeSmallDesign(int32_t dimension, double regularization,
                              const std::vector<double>& columns,
                              const std::vector<int32_t>& counts) {
  SmallFunction small;
  small.size = static_cast<int32_t>(counts.size());
  for (uint32_t set = 0; set < 1U << small.size; ++set) {
    std::vector<double> chosen;
    auto block = columns.begin();
    for (int32_t j = 0; j < small.size; block += ptrdiff_t{counts[j++]} * dimension) {
      if ((set >> j & 1) != 0)
        chosen.insert(chosen.end(), block, block + ptrdiff_t{counts[j]} * dimension);
    }
    small.values.push_back(ReferenceLogDeterminant(dimension, regularization, chosen));
  }
  small.function =
      MakeFunction(small.size, DOptimal{dimension, regularization, columns, counts}).value();
  return small;
}

ReferenceEnvelope::ReferenceEnvelope(const SmallFunction& function, std::span<const double> x0)
    : constant_(function.values[0]) {
  std::vector<int32_t> order(function.size);
  std::iota(order.begin(), order.end(), 0);
  std::vector<int32_t> rising = order;
  std::ranges::stable_sort(rising, {}, [x0](int32_t i) { return x0[i]; });

  std::vector<Exact> values = function.values;
  for (uint32_t term = 1; term < function.terms.size(); ++term) {
    if (function.terms[term] <= 0) continue;
    const int32_t least =
        *std::ranges::find_if(rising, [term](int32_t i) { return term >> i & 1; });
    for (uint32_t set = 0; set < values.size(); ++set) {
      if ((set >> least & 1) != 0 && (term & ~set) != 0) values[set] += function.terms[term];
    }
  }
  do {
    std::vector<Exact>& gains = facets_.emplace_back(function.size);
    uint32_t set = 0;
    for (const int32_t i : order) {
      gains[i] = values[set | 1U << i] - values[set];
      set |= 1U << i;
    }
  } while (std::next_permutation(order.begin(), order.end()));
}

Exact ReferenceEnvelope::At(std::span<const Exact> x) const {
  Exact highest = -std::numeric_limits<Exact>::infinity();
  for (const std::vector<Exact>& gains : facets_) {
    highest =
        std::max(highest, std::inner_product(gains.begin(), gains.end(), x.begin(), constant_));
  }
  return highest;
}

Exact ReferenceEnvelope::Root(std::span<const double> apex, std::span<const Exact> ray) const {
  Exact root = -std::numeric_limits<Exact>::infinity();
  for (const std::vector<Exact>& gains : facets_) {
    const Exact approach = std::inner_product(gains.begin(), gains.end(), ray.begin(), -ray.back());
    const Exact rise = std::inner_product(gains.begin(), gains.end(), apex.begin(), Exact{0});
    root = std::max(root, approach / (apex.back() - constant_ - rise));
  }
  return root;
}

std::vector<double> DrawApex(int32_t size, Random& random) {
  const int style = random() % 5;
  std::vector<double> x(size);
  for (double& entry : x) {
    const auto third = static_cast<double>(random() % 3);
    const double choices[] = {0.5, 0.5 + std::ldexp(third, -52), third / 2, Draw(random, 0, 1),
                              Draw(random, -0.125, 1.125)};
    entry = choices[style];
  }
  return x;
}

std::vector<Exact> DenseRay(const OwnedCorner& corner, int32_t j) {
  std::vector<Exact> ray(corner.apex.size());
  for (int32_t k = corner.starts[j]; k < corner.starts[j + 1]; ++k) {
    ray[corner.indices[k]] += corner.values[k];
  }
  return ray;
}

void ForEachVectorTarget(const std::function<void(const char* name)>& test) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    test(hwy::TargetName(target));
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace cornercut::core
