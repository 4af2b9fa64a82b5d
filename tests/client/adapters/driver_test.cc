// What the driver does for every solver: turns, progress, stopping, results and later solves.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <OsiClpSolverInterface.hpp>
#include <atomic>
#include <chrono>
#include <cmath>
#include <memory>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <tuple>
#include <vector>

#include "client/solve/solvers/glpk_model.h"
#include "client/solve/solvers/osi_model.h"
#include "cornercut/cbc.h"
#include "cornercut/glpk.h"
#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

// Repeats the embedded engine's first reply, with a looser bound and no row.
class RepeatingEngine final : public WithoutBounds {
 public:
  explicit RepeatingEngine(bool beside) : RepeatingEngine(Embedded(), beside) {}

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& /*request*/) override {
    separations_after_proof += proved ? 1 : 0;
    return v1::SeparateResponse();
  }
  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* /*cancelled*/) override {
    worked_beside |= std::this_thread::get_id() != solvers_thread_;
    if (request.state().empty()) ++fresh_starts;
    if (reply.has_solution()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      return reply;
    }
    v1::BoundRequest first = request;
    first.clear_best_value();
    first.mutable_options()->set_solutions_only(!finishes);
    do {
      const v1::BoundResponse next = engine_->Bound(first).value();
      if (next.has_solution()) *reply.mutable_solution() = next.solution();
      reply.set_state(next.state());
      first.set_state(next.state());
      if (next.advice().finished()) break;
    } while (finishes || !reply.has_solution());
    reply.set_bound(reply.solution().objective() * (1 + looseness));
    reply.mutable_statistics()->set_method(v1::BOUND_METHOD_LINEAR);
    reply.mutable_advice()->set_finished(finishes);
    return reply;
  }
  absl::StatusOr<v1::JudgeResponse> Judge(const v1::JudgeRequest& request) override {
    absl::StatusOr<v1::JudgeResponse> response = engine_->Judge(request);
    proved = response.value().verdict() == v1::VERDICT_OPTIMAL;
    return response;
  }
  int spare_threads() const override { return beside_ ? 1 : 0; }

  double looseness = 0.1;
  bool finishes = false;
  v1::BoundResponse reply;
  bool worked_beside = false;
  int fresh_starts = 0;
  bool proved = false;
  int separations_after_proof = 0;

 private:
  RepeatingEngine(const std::shared_ptr<Client>& engine, bool beside)
      : WithoutBounds(engine), engine_(engine), beside_(beside) {}

  const std::shared_ptr<Client> engine_;
  const bool beside_;
  const std::thread::id solvers_thread_ = std::this_thread::get_id();
};

struct Ending {
  Result result;
  // By the solver's own account.
  double value = 0;
  bool optimal = false;
  std::string log;
};

// A maximum cut that is hard for the solver alone, scaled so that no grid holds its values.
class AttachedSolve : public ::testing::TestWithParam<std::tuple<std::string, bool>> {
 protected:
  void Make(int vertices) {
    linear_ = Linearize(RandomProblem(ProblemKind::kMaxCut, vertices, false, 3), false);
    for (LinearModel::Column& column : linear_.columns) column.cost *= -1e5 * std::sqrt(2.0);
  }

  Ending Solve(double seconds, bool verbose) {
    ::testing::internal::CaptureStdout();
    Ending ending =
        std::get<0>(GetParam()) == "cbc" ? InCbc(seconds, verbose) : InGlpk(seconds, verbose);
    ending.log = ::testing::internal::GetCapturedStdout();
    return ending;
  }

  Ending InCbc(double seconds, bool verbose) {
    OsiClpSolverInterface solver;
    LoadModel(linear_, solver);
    solver.setObjSense(-1);
    CbcModel model(solver);
    model.setLogLevel(verbose ? 1 : 0);
    model.setMaximumSeconds(seconds);
    model.setNumberStrong(0);
    model.setNumberBeforeTrust(0);
    AttachToCbc(model, separator_);
    model.branchAndBound();
    return {CbcResult(model, separator_), model.getObjValue(), model.isProvenOptimal(), ""};
  }

  Ending InGlpk(double seconds, bool verbose) {
    const GlpkProblem lp = LoadGlpk(linear_);
    glp_set_obj_dir(lp.get(), GLP_MAX);
    glp_iocp parameters;
    glp_init_iocp(&parameters);
    glp_term_out(GLP_ON);
    parameters.msg_lev = verbose ? GLP_MSG_ON : GLP_MSG_OFF;
    parameters.tm_lim = static_cast<int>(1e3 * seconds);
    parameters.tol_obj = 1e-12;
    const GlpkAttachment attachment(lp.get(), parameters, separator_);
    glp_intopt(lp.get(), &parameters);
    return {attachment.result(), glp_mip_obj_val(lp.get()), glp_mip_status(lp.get()) == GLP_OPT,
            ""};
  }

  void ExpectOpenWithTheEnginesFigures(const Ending& ending) const {
    const double found = engine_->reply.solution().objective();
    EXPECT_FALSE(ending.optimal);
    EXPECT_GE(ending.value, std::abs(found) * (1 - 1e-9));
    EXPECT_EQ(ending.result.status, Result::Status::kOpen);
    EXPECT_EQ(ending.result.objective, ending.value);
    EXPECT_EQ(ending.result.bound, std::abs(engine_->reply.bound()));
    EXPECT_EQ(ending.result.method, v1::BOUND_METHOD_LINEAR);
    EXPECT_GE(ending.result.solution.size(), linear_.columns.size());
    EXPECT_NEAR(ending.result.gap.value_or(0), 1.1 * std::abs(found) / ending.value - 1, 1e-9);
  }

  const bool beside_ = std::get<1>(GetParam());
  const std::shared_ptr<RepeatingEngine> engine_ = std::make_shared<RepeatingEngine>(beside_);
  LinearModel linear_;
  std::atomic<bool> stop_ = false;
  std::vector<Result> shown_;
  Separator separator_{engine_,
                       {.timeout_seconds = 600,
                        .progress =
                            [this](const Result& result) {
                              shown_.push_back(result);
                              stop_ = !engine_->finishes && result.gap.has_value() &&
                                      *result.gap < 0.11;
                            },
                        .stop = &stop_}};
};

TEST_P(AttachedSolve, IsWatchedAndStoppedAndGoesOnLater) {
  Make(80);
  const Ending stopped = Solve(600, /*verbose=*/true);
  ExpectOpenWithTheEnginesFigures(stopped);
  ASSERT_FALSE(shown_.empty());
  EXPECT_EQ(shown_.back().bound, stopped.result.bound);
  EXPECT_THAT(stopped.log, ::testing::ContainsRegex("cornercut: .* s, best .*, bound .*, gap "));
  EXPECT_THAT(stopped.log, ::testing::ContainsRegex("cornercut: ended, best .*, bound .*, gap "));
  EXPECT_EQ(engine_->worked_beside, beside_);

  stop_ = false;
  const Ending timed_out = Solve(0.5, /*verbose=*/false);
  ExpectOpenWithTheEnginesFigures(timed_out);
  EXPECT_GE(timed_out.value, stopped.value * (1 - 1e-9));
  EXPECT_EQ(timed_out.log, "");
  EXPECT_EQ(engine_->fresh_starts, 1);
}

TEST_P(AttachedSolve, EndsOnceTheJudgeSaysOptimal) {
  Make(50);
  engine_->finishes = true;
  engine_->looseness = 1e-11;
  const Ending ending = Solve(60, /*verbose=*/true);
  EXPECT_THAT(ending.log, ::testing::HasSubstr("cornercut: ended, best "));
  EXPECT_TRUE(ending.optimal);
  EXPECT_TRUE(engine_->proved);
  EXPECT_EQ(engine_->separations_after_proof, 0);
  EXPECT_EQ(ending.result.status, Result::Status::kOptimal);
  EXPECT_NEAR(ending.value / std::abs(engine_->reply.solution().objective()), 1, 1e-8);
}

TEST(CbcResult, HasTheUsersSenseAndConstantAfterPreprocessing) {
  LinearModel linear = Linearize(RandomProblem(ProblemKind::kMaxCut, 50, false, 3), false);
  for (const bool by_flag : {false, true}) {
    OsiClpSolverInterface solver;
    LoadModel(linear, solver);
    for (int j = 0; j < solver.getNumCols(); ++j) solver.setObjCoeff(j, -linear.columns[j].cost);
    solver.setDblParam(OsiObjOffset, -1000);
    if (!by_flag) solver.setObjSense(-1);
    CbcModel model(solver);
    CbcSolverUsefulData settings;
    CbcMain0(model, settings);
    const auto engine = std::make_shared<RepeatingEngine>(/*beside=*/false);
    engine->looseness = 0.01;
    Separator separator(engine);
    AttachToCbc(model, separator);
    std::vector<const char*> arguments = {"cbc", "-log", "0", "-maxSolutions", "1", "-cuts", "off"};
    if (by_flag) arguments.push_back("-max");
    arguments.push_back("-solve");
    CbcMain1(
        static_cast<int>(arguments.size()), arguments.data(), model,
        [](CbcModel*, int) { return 0; }, settings);
    const Result result = CbcResult(model, separator);
    EXPECT_EQ(result.status, Result::Status::kOpen);
    EXPECT_GT(result.objective.value_or(0), 1000);
    EXPECT_NEAR(result.gap.value_or(0), 0.01, 1e-9);
    EXPECT_GT(result.bound, result.objective);
  }
}

// CBC restarts this search at once, as a sub-MIP.
TEST(CbcResult, ARestartedSearchIsStoppedAndProvesNothing) {
  constexpr int kItems = 1000;
  std::mt19937 random(1);
  std::vector<std::vector<double>> weights(5, std::vector<double>(kItems));
  OsiClpSolverInterface solver;
  for (int j = 0; j < kItems; ++j) {
    double total = 0;
    for (std::vector<double>& row : weights)
      total += row[j] = static_cast<double>(1 + random() % 1000);
    const double profit = std::floor(total / 5) + static_cast<double>(random() % 500);
    solver.addCol(0, nullptr, nullptr, 0, 1, -profit);
    solver.setInteger(j);
  }
  std::vector<int> all(kItems);
  std::iota(all.begin(), all.end(), 0);
  for (const std::vector<double>& row : weights)
    solver.addRow(kItems, all.data(), row.data(), -COIN_DBL_MAX,
                  std::reduce(row.begin(), row.end()) / 4);
  std::atomic<bool> stop = false;
  CbcModel model(solver);
  CbcSolverUsefulData settings;
  CbcMain0(model, settings);
  Separator separator(Embedded(), {.stop = &stop});
  AttachToCbc(model, separator);
  std::vector<const char*> arguments = {"cbc", "-log", "0", "-sec", "60", "-solve"};
  const std::jthread button([&] {
    std::this_thread::sleep_for(std::chrono::seconds(1));
    stop = true;
  });
  CbcMain1(
      static_cast<int>(arguments.size()), arguments.data(), model, [](CbcModel*, int) { return 0; },
      settings);
  const Result result = CbcResult(model, separator);
  EXPECT_FALSE(model.isSecondsLimitReached());
  EXPECT_EQ(result.status, Result::Status::kOpen);
  EXPECT_FALSE(result.bound.has_value() && result.bound == result.objective);
}

INSTANTIATE_TEST_SUITE_P(Solvers, AttachedSolve,
                         ::testing::Combine(::testing::Values("cbc", "glpk"), ::testing::Bool()));

}  // namespace
}  // namespace cornercut::solve
