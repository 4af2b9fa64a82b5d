// Keeps a frame's columns multiplied by an inverse square root of the chosen ones' matrix M. The
// product of two is then v^T inv(M) w, and a change of rank one in M costs one pass over them.

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/heuristics/set_point.h"
#include "core/kernels/dense.h"
#include "core/model/frame.h"

namespace cornercut::core {
namespace {

// Rounding must not make a removal take more than is there.
constexpr double kLeastRatio = 1e-14;

class FramePoint : public SetPoint {
 public:
  FramePoint(const Frame& frame, Meter& meter)
      : frame_(frame),
        meter_(meter),
        white_(frame.columns.Transposed()),
        own_(frame.dimension()),
        products_(white_.stride()),
        leverages_(white_.stride()),
        value_(frame.constant) {
    meter.Add(8 * PassWork());
  }

  double value() const override { return value_; }

  void Set(int32_t variable, bool chosen) override {
    const double amount = chosen ? 1 : -1;
    value_ += amount * frame_.slopes[variable];
    for (size_t column = frame_.starts[variable]; column < frame_.starts[variable + 1]; ++column) {
      FindProducts(column);
      const double growth = std::max(1 + amount * products_[column], kLeastRatio);
      const double root = std::sqrt(growth);
      for (double& entry : own_) entry *= -amount / (root * (1 + root));
      AddOuterProduct(own_.size(), white_.stride(), own_.data(), products_.data(), white_[0]);
      value_ += std::log(growth);
      meter_.Add(PassWork());
    }
    stale_ = true;
  }

  // A variable of several columns gets the sum of what each would do alone.
  double Exchange(int32_t out, std::span<double> changes) override {
    if (out >= 0 && frame_.width(out) != 1) {
      const double before = value_;
      Set(out, false);
      const double leaving = value_ - before;
      Exchange(-1, changes);
      Set(out, true);
      for (double& change : changes) change += leaving;
      return leaving;
    }
    if (std::exchange(stale_, false)) FindLeverages();
    double left = 1;
    if (out >= 0) {
      FindProducts(frame_.starts[out]);
      left = std::max(1 - products_[frame_.starts[out]], kLeastRatio);
    }
    const double leaving = out < 0 ? 0 : std::log(left) - frame_.slopes[out];
    const double freed = out < 0 ? 0 : 1 / left;
    for (size_t j = 0; j < changes.size(); ++j) {
      changes[j] = leaving + frame_.slopes[j];
      for (size_t column = frame_.starts[j]; column < frame_.starts[j + 1]; ++column)
        changes[j] +=
            std::log(1 + leverages_[column] + freed * products_[column] * products_[column]);
    }
    meter_.Add(7 * static_cast<Work>(white_.columns()));
    return leaving;
  }

 private:
  Work PassWork() const { return 40 + 0.15 * static_cast<Work>(white_.rows() * white_.stride()); }

  void FindProducts(size_t column) {
    for (size_t i = 0; i < own_.size(); ++i) own_[i] = white_[i][column];
    CombineRows(own_.size(), white_.stride(), own_.data(), white_[0], products_.data());
    meter_.Add(PassWork());
  }

  void FindLeverages() {
    std::ranges::fill(leverages_, 0);
    for (size_t i = 0; i < white_.rows(); ++i) {
      const std::span<const double> row = white_.Row(i);
      for (size_t column = 0; column < row.size(); ++column)
        leverages_[column] += row[column] * row[column];
    }
    meter_.Add(3 * PassWork());
  }

  const Frame& frame_;
  Meter& meter_;
  // A row for each dimension.
  PaddedMatrix white_;
  std::vector<double> own_, products_, leverages_;
  bool stale_ = true;
  double value_;
};

}  // namespace

std::unique_ptr<SetPoint> MakeFramePoint(const Frame& frame, Meter& meter) {
  return std::make_unique<FramePoint>(frame, meter);
}

}  // namespace cornercut::core
