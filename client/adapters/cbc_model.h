// A CbcModel as the driver sees it.

#ifndef CORNERCUT_CLIENT_ADAPTERS_CBC_MODEL_H_
#define CORNERCUT_CLIENT_ADAPTERS_CBC_MODEL_H_

#include <CbcModel.hpp>
#include <optional>
#include <string>
#include <vector>

#include "client/adapters/driver.h"

namespace cornercut::adapters {

// Of the adapter's heuristic and its cut generator.
inline constexpr char kCbcName[] = "cornercut";

// What is left of the model's time limit, on CBC's own clock.
double CbcSecondsLeft(const CbcModel& model);

// CBC's own bound, if it has one that leaves a gap.
std::optional<double> CbcBound(const CbcModel& model);

// Whether anything but the rows and the integers can reject a solution.
bool EnforcesMore(const CbcModel& model);

// As a DescribeModel.
bool DescribeCbcModel(const CbcModel& model, v1::Model& described, v1::BoundOptions& options);

class CbcView final : public SolverView {
 public:
  // Where CBC keeps its `bound` depends on how far the search has come.
  CbcView(CbcModel& model, std::optional<double> bound);
  ~CbcView() override;

  std::optional<double> BestValue() const override;
  std::vector<double> BestSolution() const override;
  std::optional<double> Bound() const override;
  double SecondsLeft() const override;
  bool AtLimit(int64_t engine_nodes) const override;
  void Offer(const v1::Solution& solution) override;
  void Log(const std::string& line) override;
  void Stop() override { model_.sayEventHappened(); }

 private:
  // By default CBC's clock is CPU time, which misses the wait for a server.
  double SecondsMissed() const;

  CbcModel& model_;
  const std::optional<double> bound_;
  const double cbc_start_;
  const client::Clock::time_point start_ = client::Clock::now();
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_CBC_MODEL_H_
