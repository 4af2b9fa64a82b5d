// QAPLIB's quadratic assignment problems: n, then the n by n matrices A and B, with line
// ends anywhere. Minimise the sum of A[i][j] B[p(i)][p(j)] over the permutations p.

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "client/formats/formats.h"
#include "client/formats/limits.h"
#include "client/formats/table.h"
#include "client/formats/term_sum.h"

namespace cornercut::formats {
namespace {

// The entries i j and j i of a matrix, where one of them is not 0.
struct EntryPair {
  int32_t i;
  int32_t j;
  double there;
  double back;
};

std::vector<EntryPair> PairsOf(std::span<const double> matrix, int32_t size) {
  std::vector<EntryPair> pairs;
  for (int32_t i = 0; i < size; ++i) {
    for (int32_t j = i + 1; j < size; ++j) {
      const EntryPair pair = {i, j, matrix[i * size + j], matrix[j * size + i]};
      if (pair.there != 0 || pair.back != 0) pairs.push_back(pair);
    }
  }
  return pairs;
}

// The variable i * size + k is 1 if p(i) = k. Products that no permutation has are left out.
TermSum AssignmentCost(Source& source, int64_t line, std::span<const double> a,
                       std::span<const double> b, int32_t size) {
  const std::vector<EntryPair> flows = PairsOf(a, size);
  const std::vector<EntryPair> distances = PairsOf(b, size);
  if (!source.CheckLimit(line, 2.0 * flows.size() * distances.size(), kMaxTerms, "products")) {
    return {};
  }
  const auto dot = [&](double there, double length, double back, double back_length) {
    DecimalSum sum;
    sum.Add(there, length);
    sum.Add(back, back_length);
    if (sum.TooLong()) source.FailTooLong(line, "a product of entries");
    if (std::abs(sum.value()) > kMaxMagnitude) source.Fail(line, "a product is beyond 1e100");
    return sum.value();
  };
  std::vector<Term> terms;
  for (int32_t i = 0; i < size; ++i) {
    for (int32_t k = 0; k < size; ++k) {
      terms.push_back({dot(a[i * size + i], b[k * size + k], 0, 0), {i * size + k}});
    }
  }
  for (const auto& [i, j, there, back] : flows) {
    for (const auto& [k, l, length, back_length] : distances) {
      terms.push_back({dot(there, length, back, back_length), {i * size + k, j * size + l}});
      terms.push_back({dot(there, back_length, back, length), {i * size + l, j * size + k}});
    }
  }
  return MergeTerms(std::move(terms));
}

}  // namespace

Problem ParseQaplib(Source& source) {
  Table table(source);
  // Some copies have the best known value after the size.
  if (!table.FindHeader("the size of its matrices")) return {};
  const int64_t line = table.line();
  const auto size = static_cast<int32_t>(table.Count(0, "facilities", 1, kMaxFacilities));
  const size_t entries = static_cast<size_t>(size) * size;
  std::vector<double> numbers;
  while (numbers.size() <= 2 * entries && table.NextRow()) {
    for (size_t k = 0; k < table.size(); ++k) numbers.push_back(table.Number(k));
  }
  if (numbers.size() != 2 * entries) {
    source.Fail(table.line(), "QAPLIB's two matrices of size ", size, " have ", 2 * entries,
                " entries, but the file has ",
                numbers.size() > 2 * entries ? "more" : absl::StrCat(numbers.size()));
  }
  if (!source.ok()) return {};
  Problem problem;
  const std::span<const double> both = numbers;
  problem.objective = AssignmentCost(source, line, both.first(entries), both.last(entries), size);
  for (int32_t i = 0; i < size; ++i) {
    Inequality facility = {absl::StrCat("facility", i + 1), {}, 1, 1};
    Inequality location = {absl::StrCat("location", i + 1), {}, 1, 1};
    for (int32_t k = 0; k < size; ++k) {
      problem.variables.push_back({.name = absl::StrCat("x", i + 1, "_", k + 1)});
      facility.body.push_back({1, {i * size + k}});
      location.body.push_back({1, {k * size + i}});
    }
    problem.constraints.push_back(std::move(facility));
    problem.constraints.push_back(std::move(location));
  }
  return problem;
}

}  // namespace cornercut::formats
