#include "core/bounds/sparse_semidefinite/sparse_certificate.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/semidefinite/certificate.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostDenseColumns = 1800;
// About how many products the sparse columns may take together.
constexpr double kMostSparseProducts = 6e7;
// The least-degree order cannot be stopped, and beyond this it may take too long.
constexpr size_t kMostOrderedEdges = 50'000;

}  // namespace

std::vector<int32_t> FillReducingRanks(const SpinQuadratic& quadratic) {
  const auto size = static_cast<int32_t>(quadratic.size);
  std::vector<int32_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (quadratic.edges.size() <= kMostOrderedEdges) {
    std::vector<Eigen::Triplet<float>> entries;
    for (const auto [u, v] : quadratic.edges) entries.emplace_back(u, v, 1);
    for (const int32_t i : order) entries.emplace_back(i, i, 1);
    Eigen::SparseMatrix<float> pattern(size, size);
    pattern.setFromTriplets(entries.begin(), entries.end());
    Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
    Eigen::AMDOrdering<int>()(pattern, permutation);
    std::copy_n(permutation.indices().data(), size, order.begin());
  } else {
    std::vector<int32_t> degrees(size);
    for (const auto [u, v] : quadratic.edges) {
      ++degrees[u];
      ++degrees[v];
    }
    std::ranges::stable_sort(order, {}, [&](int32_t i) { return degrees[i]; });
  }
  std::vector<int32_t> ranks(size);
  for (int32_t place = 0; place < size; ++place) ranks[order[place]] = place;
  // Fixed variables merge into it.
  ranks[0] = size;
  return ranks;
}

size_t SparseCertificate::DenseBytes(size_t size) {
  const size_t columns = PadToLanes(std::min(size, kMostDenseColumns));
  return 8 * columns * columns;
}

// A vertex comes as late as the last that has merged into it.
void SparseCertificate::Order() {
  std::vector<int32_t> by_rank(ranks_.size() + 1, -1);
  places_.assign(graph_.size(), 0);
  for (int32_t origin = 0; origin < std::ssize(ranks_); ++origin) {
    int32_t& rank = places_[graph_.spins().Enter(2 * origin) >> 1];
    rank = std::max(rank, ranks_[origin]);
  }
  for (int32_t i = 0; i < std::ssize(places_); ++i) by_rank[places_[i]] = i;
  std::erase(by_rank, -1);
  order_ = std::move(by_rank);
  for (int32_t place = 0; place < std::ssize(order_); ++place) places_[order_[place]] = place;
}

void SparseCertificate::Prepare(const OddCycles& cycles, std::span<const float> y, Meter& meter) {
  Order();
  y_ = y;
  weights_.assign(graph_.costs().begin(), graph_.costs().end());
  const double constant = AddUp(graph_.constant(), cycles.AddTerms(weights_));
  size_ = kUnderflow;
  for (const double weight : weights_) size_ += std::abs(weight);
  plain_bound_ = AddUp(constant, size_ * (1 + static_cast<double>(weights_.size()) * kEpsilon));
  double trace = 0;
  shift_cost_ = 0;
  for (size_t i = 0; i < graph_.size(); ++i) {
    trace += y[i];
    size_ += std::abs(y[i]);
    shift_cost_ += graph_.strength(i) / 2.0;
  }
  base_ = AddUp(constant, trace / 2);
  meter.Add(static_cast<Work>(10 * ranks_.size() + 2 * weights_.size() + 2 * cycles.num_steps()));
}

double SparseCertificate::Gather(int32_t j, double shift, Meter& meter) {
  const int32_t vertex = order_[j];
  double pivot = y_[vertex] + shift * graph_.strength(vertex);
  column_.clear();
  const auto add = [&](int32_t row, double value) {
    if (slots_[row] < 0) {
      slots_[row] = static_cast<int32_t>(column_.size());
      column_.push_back({row, 0});
    }
    column_[slots_[row]].value += value;
  };
  for (const auto [head, edge] : graph_.ArcsOf(vertex)) {
    if (places_[head] > j) add(places_[head], -weights_[edge]);
  }
  size_t read = 0;
  for (int32_t waiting = first_waiting_[j]; waiting >= 0;) {
    const int32_t k = std::exchange(waiting, next_waiting_[waiting]);
    const double factor = entries_[nexts_[k]++].value;
    pivot -= factor * factor;
    read += 4 + ends_[k] - nexts_[k];
    if (nexts_[k] == ends_[k]) continue;
    for (size_t at = nexts_[k]; at < ends_[k]; ++at)
      add(entries_[at].row, -factor * entries_[at].value);
    next_waiting_[k] = std::exchange(first_waiting_[entries_[nexts_[k]].row], k);
  }
  for (const Entry& entry : column_) slots_[entry.row] = -1;
  meter.Add(40 + 1.5 * static_cast<Work>(read) + 15 * static_cast<Work>(column_.size()));
  return pivot;
}

bool SparseCertificate::FinishDensely(int32_t first, double shift, Meter& meter) {
  const size_t count = order_.size() - first;
  const size_t stride = PadToLanes(count);
  dense_.assign(count * stride, 0);
  for (size_t i = 0; i < count; ++i) {
    const int32_t vertex = order_[first + i];
    dense_[i * stride + i] = y_[vertex] + shift * graph_.strength(vertex);
    for (const auto [head, edge] : graph_.ArcsOf(vertex)) {
      if (places_[head] > places_[vertex])
        dense_[i * stride + places_[head] - first] = -weights_[edge];
    }
  }
  for (int32_t k = 0; k < first && !meter.Stopped(); ++k) {
    for (size_t a = nexts_[k]; a < ends_[k]; ++a) {
      double* const row = &dense_[(entries_[a].row - first) * stride];
      const double factor = entries_[a].value;
      for (size_t b = a; b < ends_[k]; ++b)
        row[entries_[b].row - first] -= factor * entries_[b].value;
    }
    meter.Add(0.5 * std::pow(ends_[k] - nexts_[k], 2));
  }
  meter.Add(Certificate::FactoringWork(count));
  return !meter.Stopped() && FactorsAsDefinite(count, stride, dense_.data(), meter.control());
}

double SparseCertificate::BoundAt(double shift, Meter& meter) {
  const size_t count = order_.size();
  const auto longest =
      static_cast<size_t>(std::sqrt(kMostSparseProducts / static_cast<double>(count))) + 2;
  entries_.clear();
  nexts_.resize(count);
  ends_.resize(count);
  next_waiting_.resize(count);
  first_waiting_.assign(count, -1);
  slots_.assign(count, -1);
  double dropped = 0;
  int32_t j = 0;
  for (size_t length = 0;
       count - j > kMostDenseColumns || (count - j > 5 * length && length < longest); ++j) {
    const double pivot = Gather(j, shift, meter);
    if (!(pivot > 0) || meter.Stopped()) return kInfinite;
    length = column_.size();
    if (length > longest) {
      std::ranges::nth_element(column_, column_.begin() + longest, std::greater<>(),
                               [](const Entry& entry) { return std::abs(entry.value); });
      for (; column_.size() > longest; column_.pop_back())
        dropped = AddUp(dropped, std::abs(column_.back().value));
    }
    std::ranges::sort(column_, {}, &Entry::row);
    const double root = std::sqrt(pivot);
    nexts_[j] = entries_.size();
    for (const auto [row, value] : column_) entries_.push_back({row, value / root});
    ends_[j] = entries_.size();
    if (!column_.empty()) next_waiting_[j] = std::exchange(first_waiting_[column_[0].row], j);
  }
  if (std::cmp_less(j, count) && !FinishDensely(j, shift, meter)) return kInfinite;
  // The factorisation errs by (n + 1) eps |L| |L^T| at most, whose entries total no more than n
  // times the trace.
  const double raised = shift * shift_cost_;
  const double lost = std::pow(count + 8, 2) * kEpsilon * (size_ + 2 * raised);
  const double bound = AddUp(base_, RoundUp(raised + dropped + lost));
  return std::isnan(bound) ? kInfinite : bound;
}

}  // namespace cornercut::core
