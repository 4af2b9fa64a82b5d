// Tangents of a concave function. The tangent at the LP point itself is poor: the
// point is a vertex, often a singular design with slopes near 1/eps, and plain
// cutting planes zigzag. So the tangent is taken between the LP point and a
// center, the best point seen at this node, where the function peaks on that
// segment. There it is level along the segment, so it cuts the LP point off by
// the whole gap between the LP's bound and the peak.

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "core/relaxation/families/families.h"

namespace cornercut::core {
namespace {

double ValueAt(const Overestimator& tangent, std::span<const double> x) {
  return std::inner_product(x.begin(), x.end(), tangent.slopes.begin(), tangent.constant);
}

std::vector<double> Between(std::span<const double> from, std::span<const double> to, double step) {
  std::vector<double> x(from.size());
  for (size_t i = 0; i < x.size(); ++i) {
    x[i] = std::clamp(from[i] + step * (to[i] - from[i]), 0.0, 1.0);
  }
  return x;
}

// Spreads the free variables' sum evenly, which keeps a budget row satisfied.
std::vector<double> EvenCenter(const Round& round, const Constraint& constraint,
                               std::span<const double> x) {
  const auto is_free = [&](size_t i) {
    return !round.columns().bounds(constraint.x_columns[i], /*local=*/true).fixed();
  };
  double sum = 0;
  double count = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    sum += is_free(i) ? x[i] : 0;
    count += is_free(i) ? 1 : 0;
  }
  std::vector<double> center(x.size());
  for (size_t i = 0; i < x.size(); ++i) {
    center[i] = is_free(i) ? std::clamp(sum / count, 1e-3, 1.0) : x[i];
  }
  return center;
}

// Moves `center` to the peak, and submits tangents from there toward the point.
void SeparateFromCenter(Round& round, const Constraint& constraint, std::span<const double> x,
                        std::vector<double>& center) {
  const double t = round.Value(constraint.t);
  const auto tangent_at = [&](double step) {
    return constraint.function->Tangent(Between(center, x, step), round.control());
  };
  constexpr int kBisections = 6;
  double rising = 0;
  double falling = 1;
  std::optional<Overestimator> tangent;
  for (int k = 0; k < kBisections; ++k) {
    const double step = (rising + falling) / 2;
    std::optional<Overestimator> trial = tangent_at(step);
    if (!trial.has_value()) return round.Reject(Reason::kNumerical);
    // A center above the LP's bound is not feasible here, so move on past it.
    const double at_point = ValueAt(*trial, x);
    if (at_point > ValueAt(*trial, center) || at_point >= t) {
      rising = step;
    } else {
      falling = step;
      tangent = std::move(trial);
    }
  }
  // The peak is next to the point: the tangent there is as good as any.
  if (!tangent.has_value()) tangent = tangent_at(1 - 1e-6);
  if (!tangent.has_value()) return round.Reject(Reason::kNumerical);
  round.Submit(Family::kGradient, constraint, *tangent);
  center = Between(center, x, rising);
}

}  // namespace

void SeparateGradients(Round& round) {
  const std::vector<double> remembered = std::exchange(round.memory().centers, {});
  std::vector<double>& centers = round.memory().centers;
  bool applies = false;
  for (const Constraint& constraint : round.relaxation().constraints) {
    if (!constraint.function->concave()) continue;
    applies = true;
    if (round.Stopped()) return;
    std::vector<double> x = round.Values(constraint.x_columns);
    for (double& value : x) value = std::clamp(value, 0.0, 1.0);
    if (round.options().enforce) {
      const std::optional<Overestimator> tangent = constraint.function->Tangent(x, round.control());
      if (tangent.has_value()) round.Submit(Family::kGradient, constraint, *tangent);
      continue;
    }
    std::vector<double> center;
    if (centers.size() + x.size() <= remembered.size()) {
      center = Between(std::span(remembered).subspan(centers.size(), x.size()), x, 0);
    } else {
      center = EvenCenter(round, constraint, x);
    }
    SeparateFromCenter(round, constraint, x, center);
    centers.insert(centers.end(), center.begin(), center.end());
  }
  if (!applies) round.Reject(Reason::kNotApplicable);
}

}  // namespace cornercut::core
