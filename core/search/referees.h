// Who says what a point is worth: the model itself, or the program of one of several parts.

#ifndef CORNERCUT_CORE_SEARCH_REFEREES_H_
#define CORNERCUT_CORE_SEARCH_REFEREES_H_

#include "core/heuristics/incumbent.h"
#include "core/model/optimality.h"
#include "core/search/prepared_model.h"

namespace cornercut::core {

// For a whole program. `model` must outlive it.
class ModelReferee : public Referee {
 public:
  ModelReferee(const PreparedModel& model, Gaps gaps, bool forbid_solutions)
      : model_(model), gaps_(gaps), forbid_solutions_(forbid_solutions) {}

  std::optional<double> Value(const Point& point, Meter& meter) const override;
  double Goal(double value) const override;

  // The least gap that is allowed to any value between these two.
  double LeastGap(double value, double bound) const;

 private:
  double AllowedGap(double value) const;

  const PreparedModel& model_;
  const Gaps gaps_;
  const bool forbid_solutions_;
};

// For a part with no priced columns. The model judges the parts' points once they are put
// together. The first two arguments must outlive it, and `gap` may change.
class PartReferee : public Referee {
 public:
  PartReferee(const Program& program, const double& gap, bool forbid_solutions)
      : program_(program), gap_(gap), forbid_solutions_(forbid_solutions) {}

  std::optional<double> Value(const Point& point, Meter& meter) const override;
  double Goal(double value) const override;

 private:
  const Program& program_;
  const double& gap_;
  const bool forbid_solutions_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_REFEREES_H_
