#include "core/bounds/sparse_semidefinite/graph_ascent.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {

void GraphAscent::Load(const SavedVectors& saved, std::minstd_rand& random, Meter& meter) {
  Resize(graph_.size() * kVertexRank, saved.step);
  costs_.assign(graph_.costs().begin(), graph_.costs().end());
  products_.resize(costs_.size());
  radial_.resize(graph_.size());
  for (size_t k = 0; k < saved.origins.size(); ++k) {
    const Spin spin = graph_.spins().Enter(2 * saved.origins[k]);
    for (size_t r = 0; r < kVertexRank; ++r) {
      trial_[(spin >> 1) * kVertexRank + r] +=
          static_cast<float>(SignOf(spin)) * saved.vectors[k * kVertexRank + r];
    }
  }
  // The noise lets the vectors take up directions that they had left.
  const float amplitude = saved.origins.empty() ? 1 : 0.02F;
  uint32_t bits = random();
  for (float& entry : direction_) {
    bits = bits * 1664525 + 1013904223;
    entry = static_cast<float>(static_cast<int32_t>(bits)) * 0x1p-31F;
  }
  RetractVertices(graph_.size(), trial_.data(), direction_.data(), amplitude, point_.data());
  Evaluate(point_, gradient_);
  meter.Add(StepWork() + 3 * static_cast<Work>(point_.size()));
}

SavedVectors GraphAscent::Save() const {
  return {graph_.spins().origins(), {point_.begin(), point_.end()}, step_};
}

Work GraphAscent::StepWork() const {
  // Large graphs leave the caches.
  const double per_vertex = graph_.size() < 20'000 ? 22 : 60;
  return 300 + per_vertex * static_cast<Work>(graph_.size()) +
         5 * static_cast<Work>(costs_.size()) + 1.8 * static_cast<Work>(cycles_.num_steps());
}

double GraphAscent::Evaluate(const AlignedFloats& point, AlignedFloats& gradient) {
  EdgeProducts(graph_.edges(), point.data(), products_.data());
  objective_ = 0;
  for (size_t e = 0; e < costs_.size(); ++e) objective_ += costs_[e] * products_[e];
  weights_.assign(costs_.begin(), costs_.end());
  const double loss = cycles_.AddPenaltyGradient(products_, weights_);
  VertexGradients(graph_.adjacency(), weights_.data(), point.data(), gradient.data(),
                  radial_.data());
  return objective_ - loss;
}

void GraphAscent::Move(float step) {
  RetractVertices(graph_.size(), point_.data(), direction_.data(), step, trial_.data());
}

void GraphAscent::Climb(int steps, Meter& meter) {
  lengths_.assign(graph_.size(), 0);
  cycles_.AddCurvature(lengths_);
  for (size_t i = 0; i < graph_.size(); ++i) {
    const float curvature = std::abs(radial_[i]) + lengths_[i] + 0.2F * graph_.strength(i);
    std::fill_n(&preconditioner_[i * kVertexRank], kVertexRank, 1 / curvature);
  }
  meter.Add(StepWork());
  Ascend(steps, StepWork(), meter);
}

std::span<const float> GraphAscent::Diagonal(int sweeps, Meter& meter) {
  trial_ = point_;
  lengths_ = radial_;
  for (; sweeps > 0 && !meter.Stopped(); --sweeps) {
    const float momentum = sweeps > 2 ? 0.7F : 0;
    MixVertices(graph_.adjacency(), weights_.data(), momentum, trial_.data(), lengths_.data());
    meter.Add(static_cast<Work>(15 * graph_.size() + 2 * costs_.size()));
  }
  return lengths_;
}

}  // namespace cornercut::core
