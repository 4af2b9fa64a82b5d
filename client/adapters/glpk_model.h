// A GLPK problem as the driver sees it. GLPK counts from 1, so the engine sees a column 0 that is
// fixed at zero.

#ifndef CORNERCUT_CLIENT_ADAPTERS_GLPK_MODEL_H_
#define CORNERCUT_CLIENT_ADAPTERS_GLPK_MODEL_H_

#include <glpk.h>

#include <optional>
#include <string>
#include <vector>

#include "client/adapters/driver.h"

namespace cornercut::adapters {

// The problem must be as the user left it, as in the first callback.
v1::Model DescribeGlpkModel(glp_prob* problem);

// If there is a best solution.
std::optional<double> GlpkBestValue(glp_prob* problem);
std::vector<double> GlpkBestSolution(glp_prob* problem);

// For GLP_IHEUR. The arguments must outlive it.
class GlpkView final : public SolverView {
 public:
  // `model` is what an offered solution must satisfy.
  GlpkView(glp_tree* tree, const glp_iocp& parameters, const v1::Model& model, double seconds_left)
      : tree_(tree), parameters_(parameters), model_(model), seconds_left_(seconds_left) {}

  std::optional<double> BestValue() const override {
    return GlpkBestValue(glp_ios_get_prob(tree_));
  }
  std::vector<double> BestSolution() const override {
    return GlpkBestSolution(glp_ios_get_prob(tree_));
  }
  std::optional<double> Bound() const override {
    return glp_ios_node_bound(tree_, glp_ios_best_node(tree_));
  }
  double SecondsLeft() const override { return seconds_left_ - client::SecondsSince(start_); }
  void Offer(const v1::Solution& solution) override;
  void Log(const std::string& line) override {
    if (parameters_.msg_lev >= GLP_MSG_ON) glp_printf("%s\n", line.c_str());
  }
  void Stop() override { glp_ios_terminate(tree_); }

 private:
  glp_tree* const tree_;
  const glp_iocp& parameters_;
  const v1::Model& model_;
  const double seconds_left_;
  const client::Clock::time_point start_ = client::Clock::now();
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_GLPK_MODEL_H_
