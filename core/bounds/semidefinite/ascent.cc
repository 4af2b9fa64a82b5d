#include "core/bounds/semidefinite/ascent.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace cornercut::core {
namespace {

// An inequality adds curvature in only one of a column's directions.
constexpr float kCurvatureShare = 0.5F;

}  // namespace

void Ascent::Load(const SavedPoint& saved, std::minstd_rand& random, Meter& meter) {
  const LowRankShape& shape = node_.shape();
  const size_t priced = node_.lifted().centers.size();
  length_ = shape.factor_floats() + PadToFloatLanes(priced);
  costs_.assign(node_.costs().begin(), node_.costs().end());
  for (AlignedFloats* matrix : {&x_, &weights_, &symmetric_})
    matrix->assign(node_.num_offsets(), 0);
  radial_.assign(shape.padded, 0);
  Resize(length_, saved.step);

  const size_t columns = saved.origins.size();
  const size_t rank = columns == 0 ? 0 : std::min(saved.factor.size() / columns, shape.rank);
  std::uniform_real_distribution<float> noise(-1, 1);
  size_t column = 0;
  for (size_t i = 0; i < shape.size; ++i) {
    const int32_t origin = node_.spins().origins()[i];
    while (column < columns && saved.origins[column] < origin) ++column;
    const bool known = column < columns && saved.origins[column] == origin;
    for (size_t k = 0; k < shape.rank; ++k) {
      trial_[k * shape.stride + i] = known && k < rank ? saved.factor[k * columns + column]
                                                       : (known ? 0.02F : 1) * noise(random);
    }
  }
  // The columns that have merged into another pull it toward themselves.
  for (column = 1; column < columns; ++column) {
    const Spin spin = node_.spins().Enter(2 * saved.origins[column]);
    if (node_.spins().origins()[spin >> 1] == saved.origins[column]) continue;
    for (size_t k = 0; k < rank; ++k) {
      trial_[k * shape.stride + (spin >> 1)] +=
          static_cast<float>(0.5 * SignOf(spin)) * saved.factor[k * columns + column];
    }
  }
  Retract(shape, trial_.data(), direction_.data(), 0, point_.data());
  std::ranges::copy(saved.angles, point_.begin() + shape.factor_floats());
  // The first climb's preconditioner needs a gradient.
  penalty_ = static_cast<float>(node_.lifted().penalty);
  barrier_ = 0;
  Evaluate(point_, gradient_);
  meter.Add(StepWork() + 2 * static_cast<Work>(shape.square_floats()) + 8 * length_);
}

Work Ascent::StepWork() const {
  const LowRankShape& shape = node_.shape();
  const auto square = static_cast<Work>(shape.padded * shape.padded);
  const double products = inequalities_.full() ? 2 : 1.5;
  return 300 + square * (0.25 + 0.03 * products * shape.rank) + 1.7 * length_ +
         inequalities_.PenaltyWork();
}

SavedPoint Ascent::Save() const {
  const LowRankShape& shape = node_.shape();
  SavedPoint saved;
  saved.origins = node_.spins().origins();
  saved.factor.reserve(shape.rank * shape.size);
  auto row = point_.begin();
  for (size_t k = 0; k < shape.rank; ++k, row += shape.stride) {
    saved.factor.insert(saved.factor.end(), row, row + shape.size);
  }
  saved.angles.assign(row, row + node_.lifted().centers.size());
  saved.step = step_;
  return saved;
}

double Ascent::Evaluate(const AlignedFloats& point, AlignedFloats& gradient) {
  const LowRankShape& shape = node_.shape();
  const bool full = inequalities_.full();
  double objective =
      GramMatrix(shape, point.data(), full, costs_.data(), x_.data(), weights_.data());
  for (size_t at = shape.square_floats(), k = shape.factor_floats(); at < x_.size(); ++at, ++k) {
    x_[at] = std::sin(point[k]);
    weights_[at] = costs_[at];
    objective += costs_[at] * x_[at];
  }
  const double squares = inequalities_.AddPenaltyGradient(penalty_, x_.data(), weights_.data());
  // The diagonal of X is constant, so its weights only belong with the constant.
  for (size_t i = 0; full && i < shape.size; ++i) weights_[i * shape.stride + i] = 0;
  AddTranspose(shape, weights_.data(), full, symmetric_.data());
  SphereGradient(shape, point.data(), symmetric_.data(), gradient.data(), radial_.data());
  for (size_t at = shape.square_floats(), k = shape.factor_floats(); at < x_.size(); ++at, ++k) {
    gradient[k] = weights_[at] * std::cos(point[k]);
  }
  return objective - squares / (2 * penalty_) +
         AddRowBarrier(shape, UsedRows(), barrier_, point.data(), gradient.data(), radial_.data());
}

void Ascent::Move(float step) {
  const LowRankShape& shape = node_.shape();
  Retract(shape, point_.data(), direction_.data(), step, trial_.data());
  for (size_t k = shape.factor_floats(); k < length_; ++k)
    trial_[k] = point_[k] + step * direction_[k];
}

void Ascent::Climb(int steps, float penalty, double barrier_gap, bool turn, Meter& meter) {
  const LowRankShape& shape = node_.shape();
  // At a bound the sine is flat, so a column that its price pulls inward gets a push.
  for (size_t at = shape.square_floats(), k = shape.factor_floats(); at < x_.size(); ++at, ++k) {
    if (weights_[at] * x_[at] < 0) point_[k] = std::asin(std::clamp(x_[at], -0.995F, 0.995F));
  }
  penalty_ = penalty;
  barrier_ = static_cast<float>(2 * barrier_gap / static_cast<double>(UsedRows()));
  if (turn) TurnToPrincipalAxes(meter);
  squares_.clear();
  for (size_t k = 0; k < shape.rank; ++k) {
    const float* const row = &point_[k * shape.stride];
    squares_.push_back(std::max(Dot(shape.padded, row, row), 1e-6F));
  }
  Precondition();
  meter.Add(8 * inequalities_.PenaltyWork());
  Ascend(steps, StepWork(), meter);
}

// That leaves X as it is, and makes the rows' lengths V's singular values.
void Ascent::TurnToPrincipalAxes(Meter& meter) {
  const LowRankShape& shape = node_.shape();
  const auto rank = static_cast<Eigen::Index>(shape.rank);
  Eigen::MatrixXf products(rank, rank);
  for (Eigen::Index k = 0; k < rank; ++k) {
    for (Eigen::Index l = 0; l <= k; ++l)
      products(k, l) = -Dot(shape.padded, &point_[k * shape.stride], &point_[l * shape.stride]);
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXf> axes(products);
  RotateRows(shape, axes.eigenvectors().data(), point_.data(), trial_.data());
  std::copy_n(trial_.begin(), shape.factor_floats(), point_.begin());
  meter.Add(static_cast<Work>(shape.rank * shape.rank) *
            (40 + 0.7 * static_cast<Work>(shape.rank) + 0.1 * static_cast<Work>(shape.padded)));
}

// The inequalities curve the function along a row of V in proportion to that row's square.
void Ascent::Precondition() {
  const LowRankShape& shape = node_.shape();
  const auto size = static_cast<float>(shape.size);
  std::vector<float> curvatures(shape.size + node_.lifted().centers.size());
  inequalities_.AddCurvature(curvatures);
  for (float& curvature : curvatures) curvature *= kCurvatureShare * penalty_;
  float mean = 0;
  for (size_t i = 0; i < shape.size; ++i) mean += (std::abs(radial_[i]) + curvatures[i]) / size;
  for (size_t k = 0; k < shape.rank; ++k) {
    const float use = 2 * squares_[k] / size + 0.08F;
    const float least = 0.06F * mean + 0.1F + barrier_ / squares_[k];
    float* const row = &preconditioner_[k * shape.stride];
    for (size_t i = 0; i < shape.size; ++i)
      row[i] = 1 / (std::abs(radial_[i]) + use * curvatures[i] + least);
  }
  for (size_t c = 0; shape.size + c < curvatures.size(); ++c) {
    preconditioner_[shape.factor_floats() + c] =
        1 / (std::abs(weights_[shape.square_floats() + c]) + curvatures[shape.size + c] + 0.01F);
  }
}

const float* Ascent::FullMatrix() {
  if (!inequalities_.full()) {
    GramMatrix(node_.shape(), point_.data(), /*full=*/true, costs_.data(), x_.data(),
               weights_.data());
  }
  return x_.data();
}

std::span<const float> Ascent::RandomSides(std::minstd_rand& random) {
  const LowRankShape& shape = node_.shape();
  sides_.assign(shape.padded, 0);
  std::normal_distribution<float> normal;
  for (size_t k = 0; k < shape.rank; ++k) {
    AddScaled(shape.padded, normal(random), point_.data() + k * shape.stride, sides_.data());
  }
  return sides_;
}

}  // namespace cornercut::core
