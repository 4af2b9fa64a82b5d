#include "core/bounds/semidefinite/ascent.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {
namespace {

constexpr size_t kRememberedSteps = 3;
// An inequality adds curvature in only one of a column's directions.
constexpr float kCurvatureShare = 0.5F;
constexpr size_t kLanczosSteps = 30;
constexpr float kNewDirectionLength = 0.4F;
// V has room if the squares of its columns along some direction total less.
constexpr float kUnusedSquare = 0.25F;

}  // namespace

void Ascent::Load(const SavedPoint& saved, std::minstd_rand& random, Meter& meter) {
  const LowRankShape& shape = node_.shape();
  const size_t priced = node_.lifted().centers.size();
  length_ = shape.factor_floats() + PadToFloatLanes(priced);
  costs_.assign(node_.costs().begin(), node_.costs().end());
  for (AlignedFloats* matrix : {&x_, &weights_, &symmetric_})
    matrix->assign(node_.num_offsets(), 0);
  for (AlignedFloats* vector : {&point_, &gradient_, &trial_, &trial_gradient_, &direction_}) {
    vector->assign(length_, 0);
  }
  radial_.assign(shape.padded, 0);
  pairs_.resize(kRememberedSteps + 1);
  for (Pair& pair : pairs_) {
    pair.step.resize(length_);
    pair.fall.resize(length_);
  }
  step_ = saved.step > 0 ? saved.step : 0.1F;

  const size_t columns = saved.origins.size();
  const size_t rank = columns == 0 ? 0 : std::min(saved.factor.size() / columns, shape.rank);
  std::uniform_real_distribution<float> noise(-1, 1);
  size_t column = 0;
  for (size_t i = 0; i < shape.size; ++i) {
    const int32_t origin = node_.Leave(2 * static_cast<Spin>(i)) >> 1;
    while (column < columns && saved.origins[column] < origin) ++column;
    const bool known = column < columns && saved.origins[column] == origin;
    for (size_t k = 0; k < shape.rank; ++k) {
      trial_[k * shape.stride + i] = known && k < rank ? saved.factor[k * columns + column]
                                                       : (known ? 0.02F : 1) * noise(random);
    }
  }
  // The columns that have merged into column 0 pull it toward themselves.
  for (column = 1; column < columns; ++column) {
    const Spin spin = node_.Enter(2 * saved.origins[column]);
    for (size_t k = 0; spin <= 1 && k < rank; ++k) {
      trial_[k * shape.stride] +=
          static_cast<float>(0.5 * SignOf(spin)) * saved.factor[k * columns + column];
    }
  }
  Retract(shape, trial_.data(), direction_.data(), 0, point_.data());
  std::ranges::copy(saved.angles, point_.begin() + shape.factor_floats());
  // The first climb's preconditioner needs a gradient.
  Evaluate(point_, static_cast<float>(node_.lifted().penalty), gradient_);
  meter.Add(StepWork() + 2 * static_cast<Work>(shape.square_floats()) + 8 * length_);
}

Work Ascent::StepWork() const {
  const LowRankShape& shape = node_.shape();
  const auto square = static_cast<Work>(shape.padded * shape.padded);
  const double products = inequalities_.full() ? 2 : 1.5;
  return 300 + square * (0.25 + 0.03 * products * shape.rank) + 1.5 * length_ +
         inequalities_.PenaltyWork();
}

SavedPoint Ascent::Save() const {
  const LowRankShape& shape = node_.shape();
  SavedPoint saved;
  for (Spin spin = 0; spin < 2 * static_cast<Spin>(shape.size); spin += 2) {
    saved.origins.push_back(node_.Leave(spin) >> 1);
  }
  saved.factor.reserve(shape.rank * shape.size);
  auto row = point_.begin();
  for (size_t k = 0; k < shape.rank; ++k, row += shape.stride) {
    saved.factor.insert(saved.factor.end(), row, row + shape.size);
  }
  saved.angles.assign(row, row + node_.lifted().centers.size());
  saved.step = step_;
  return saved;
}

double Ascent::Evaluate(const AlignedFloats& point, float penalty, AlignedFloats& gradient) {
  const LowRankShape& shape = node_.shape();
  const bool full = inequalities_.full();
  objective_ = GramMatrix(shape, point.data(), full, costs_.data(), x_.data(), weights_.data());
  for (size_t at = shape.square_floats(), k = shape.factor_floats(); at < x_.size(); ++at, ++k) {
    x_[at] = std::sin(point[k]);
    weights_[at] = costs_[at];
    objective_ += costs_[at] * x_[at];
  }
  const double squares = inequalities_.AddPenaltyGradient(penalty, x_.data(), weights_.data());
  // The diagonal of X is constant, so its weights only belong with the constant.
  for (size_t i = 0; full && i < shape.size; ++i) weights_[i * shape.stride + i] = 0;
  AddTranspose(shape, weights_.data(), full, symmetric_.data());
  SphereGradient(shape, point.data(), symmetric_.data(), gradient.data(), radial_.data());
  for (size_t at = shape.square_floats(), k = shape.factor_floats(); at < x_.size(); ++at, ++k) {
    gradient[k] = weights_[at] * std::cos(point[k]);
  }
  return objective_ - squares / (2 * penalty);
}

// The two-loop recursion, with each update fused with the next product.
float Ascent::FindDirection(size_t pairs) {
  float* const direction = direction_.data();
  std::copy_n(gradient_.data(), length_, direction);
  const float* const preconditioner = preconditioner_.data();
  if (pairs == 0) return ScaleAndDot(length_, step_, preconditioner, direction, gradient_.data());
  float product = Dot(length_, pairs_[0].step.data(), direction);
  for (size_t k = 0; k < pairs; ++k) {
    Pair& pair = pairs_[k];
    pair.share = pair.inverse_curvature * product;
    const bool last = k + 1 == pairs;
    product = CombineAndDot(length_, -pair.share, pair.fall.data(), direction,
                            pairs_[last ? k : k + 1].step.data());
  }
  product = ScaleAndDot(length_, step_, preconditioner, direction, pairs_[pairs - 1].fall.data());
  for (size_t k = pairs; k-- > 0;) {
    const Pair& pair = pairs_[k];
    product =
        CombineAndDot(length_, pair.share - pair.inverse_curvature * product, pair.step.data(),
                      direction, k == 0 ? gradient_.data() : pairs_[k - 1].fall.data());
  }
  return product;
}

void Ascent::Move(float step) {
  const LowRankShape& shape = node_.shape();
  Retract(shape, point_.data(), direction_.data(), step, trial_.data());
  for (size_t k = shape.factor_floats(); k < length_; ++k)
    trial_[k] = point_[k] + step * direction_[k];
}

void Ascent::Climb(int steps, float penalty, Meter& meter) {
  const LowRankShape& shape = node_.shape();
  // At a bound the sine is flat, so a column that its price pulls inward gets a push.
  for (size_t at = shape.square_floats(), k = shape.factor_floats(); at < x_.size(); ++at, ++k) {
    if (weights_[at] * x_[at] < 0) point_[k] = std::asin(std::clamp(x_[at], -0.995F, 0.995F));
  }
  Precondition(penalty);
  double value = Evaluate(point_, penalty, gradient_);
  const Work step_work = StepWork();
  meter.Add(step_work + 8 * inequalities_.PenaltyWork());
  size_t pairs = 0;
  for (; steps > 0 && !meter.Stopped(); --steps) {
    float slope = FindDirection(pairs);
    if (!(slope > 0)) slope = FindDirection(pairs = 0);
    if (!(slope > 1e-7 * std::abs(value))) break;
    float step = 1;
    double reached = 0;
    constexpr int kMostTrials = 6;
    int trial = 0;
    for (; trial < kMostTrials; ++trial) {
      meter.Add(step_work);
      Move(step);
      reached = Evaluate(trial_, penalty, trial_gradient_);
      if (reached >= value + 1e-4 * step * slope) break;
      // To the top of the parabola through what is known.
      const double share = 0.5 * step * slope / (step * slope - (reached - value));
      step *= share > 0.1 ? static_cast<float>(std::min(share, 0.5)) : 0.1F;
    }
    if (trial == kMostTrials) {
      Evaluate(point_, penalty, gradient_);
      step_ = std::max(0.1F * step_, 1e-6F);
      break;
    }
    Pair& pair = pairs_.back();
    SubtractAndDot(length_, trial_.data(), point_.data(), pair.step.data(), point_.data());
    const float curvature = SubtractAndDot(length_, gradient_.data(), trial_gradient_.data(),
                                           pair.fall.data(), pair.step.data());
    const float squares = WeightedSquare(length_, preconditioner_.data(), pair.fall.data());
    point_.swap(trial_);
    gradient_.swap(trial_gradient_);
    value = reached;
    if (!(curvature > 1e-20F && squares > 1e-20F)) {
      pairs = 0;
      step_ = std::min(2 * step_, 10.0F);
      continue;
    }
    pair.inverse_curvature = 1 / curvature;
    step_ = std::min(curvature / squares, 10.0F);
    std::rotate(pairs_.begin(), pairs_.end() - 1, pairs_.end());
    pairs = std::min(pairs + 1, pairs_.size() - 1);
  }
}

void Ascent::Precondition(float penalty) {
  const LowRankShape& shape = node_.shape();
  std::vector<float> curvatures(shape.size + node_.lifted().centers.size());
  inequalities_.AddCurvature(curvatures);
  float mean = 1e-6F;
  for (size_t i = 0; i < shape.size; ++i) {
    curvatures[i] = std::abs(radial_[i]) + kCurvatureShare * penalty * curvatures[i];
    mean += curvatures[i] / static_cast<float>(shape.size);
  }
  const float least = 0.2F * mean;
  preconditioner_.assign(length_, 0);
  for (size_t i = 0; i < shape.size; ++i) preconditioner_[i] = 1 / (curvatures[i] + least + 0.1F);
  for (size_t k = 1; k < shape.rank; ++k)
    std::copy_n(preconditioner_.begin(), shape.size, preconditioner_.begin() + k * shape.stride);
  for (size_t c = 0; shape.size + c < curvatures.size(); ++c) {
    preconditioner_[shape.factor_floats() + c] =
        1 / (std::abs(weights_[shape.square_floats() + c]) +
             kCurvatureShare * penalty * curvatures[shape.size + c] + 0.01F);
  }
}

double Ascent::FindMissingDirection(std::minstd_rand& random) {
  const LowRankShape& shape = node_.shape();
  const auto multiply = [&](const float* x, float* y) {
    CombineFloatRows(shape, shape.size, x, symmetric_.data(), y);
    for (size_t i = 0; i < shape.size; ++i) y[i] = radial_[i] * x[i] - y[i];
  };
  const float lowest = missing_.Run(shape.size, kLanczosSteps, multiply, random);
  return std::max(-lowest, 0.0F) * static_cast<double>(shape.size) / 2;
}

bool Ascent::Widen(std::minstd_rand& random) {
  const LowRankShape& shape = node_.shape();
  sides_.resize(shape.padded);
  // Where V's columns reach least, the new direction disturbs X least.
  const auto multiply = [&](const float* x, float* y) {
    CombineFloatRows(shape, shape.rank, x, point_.data(), sides_.data());
    for (size_t k = 0; k < shape.rank; ++k)
      y[k] = Dot(shape.padded, &point_[k * shape.stride], sides_.data());
  };
  const float least_use = unused_.Run(shape.rank, 12, multiply, random);
  std::ranges::fill(direction_, 0);
  for (size_t k = 0; k < shape.rank; ++k) {
    AddScaled(shape.padded, unused_.vector()[k], missing_.vector().data(),
              &direction_[k * shape.stride]);
  }
  Move(kNewDirectionLength);
  point_.swap(trial_);
  return least_use < kUnusedSquare;
}

double Ascent::PricedSlack() const {
  double slack = 0;
  for (size_t at = node_.shape().square_floats(); at < x_.size(); ++at) {
    slack += std::abs(weights_[at]) - weights_[at] * x_[at];
  }
  return slack;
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
