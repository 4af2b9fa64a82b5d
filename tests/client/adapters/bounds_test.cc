// Bounds through the CBC and GLPK adapters, on a user's own model.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <CbcModel.hpp>
// This header does not stand alone, so it comes second.
#include <CbcCutGenerator.hpp>
#include <CbcEventHandler.hpp>
#include <CbcSOS.hpp>
#include <CbcSolver.hpp>
#include <CglCutGenerator.hpp>
#include <OsiAuxInfo.hpp>
#include <OsiClpSolverInterface.hpp>
#include <OsiCuts.hpp>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/solve/solvers/glpk_model.h"
#include "client/solve/solvers/osi_model.h"
#include "cornercut/cbc.h"
#include "cornercut/glpk.h"
#include "tests/client/solve/small_problems.h"
#include "tests/support/scratch_directory.h"

namespace cornercut::solve {
namespace {

// The embedded engine. It fails the test if a bound or its cut removes one of `points`.
class BoundWatcher final : public Client {
 public:
  // With `weak`, it helps only at the solver's nodes, and may not branch there.
  void Watch(std::vector<std::vector<double>> points, int first_column, bool weak) {
    points_ = std::move(points);
    for (std::vector<double>& point : points_) point.insert(point.begin(), first_column, 0.0);
    weak_ = weak;
  }

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) override {
    // Cuts would close these small models at the root.
    if (weak_ && !request.options().enforce()) return v1::SeparateResponse();
    return engine_->Separate(request);
  }
  absl::StatusOr<std::string> RegisterFunction(const v1::Function& function) override {
    return engine_->RegisterFunction(function);
  }
  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& given,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    model = *given;
    return engine_->RegisterModel(given, timeout_seconds, structure);
  }
  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    last_request = request;
    v1::BoundRequest sent = request;
    if (weak_) sent.mutable_options()->set_no_branching(true);
    absl::StatusOr<v1::BoundResponse> reply = engine_->Bound(sent, cancelled);
    EXPECT_EQ(reply.status(), absl::OkStatus());
    if (!reply.ok()) return reply;
    ++(request.has_node() ? nodes : slices);
    for (const std::vector<double>& point : points_) Check(request.node(), *reply, point);
    if (weak_) {
      if (!request.has_node()) {
        reply->Clear();
        reply->mutable_advice()->set_finished(true);
      }
      reply->mutable_advice()->set_ask_at_nodes(true);
      reply->mutable_advice()->set_skip_nodes(0);
    }
    return reply;
  }

  v1::Model model;
  v1::BoundRequest last_request;
  int slices = 0;
  int nodes = 0;

 private:
  void Check(const v1::Node& node, const v1::BoundResponse& reply,
             const std::vector<double>& point) const {
    for (int k = 0; k < node.columns_size(); ++k) {
      const double value = point[node.columns(k)];
      if (value < node.lower_bounds(k) || value > node.upper_bounds(k)) return;
    }
    ASSERT_FALSE(reply.infeasible());
    double activity = 0;
    for (int k = 0; k < reply.cut().columns_size(); ++k) {
      activity += reply.cut().coefficients(k) * point[reply.cut().columns(k)];
    }
    ASSERT_GE(activity, reply.cut().lower_bound() - 1e-9 * (1 + std::abs(activity)));
  }

  const std::shared_ptr<Client> engine_ = Embedded();
  std::vector<std::vector<double>> points_;
  bool weak_ = false;
};

// A seeded model in both senses and with a constant, as a user might have written it.
struct UserModel {
  UserModel(uint32_t seed, ProblemKind kind, int variables)
      : problem(RandomProblem(kind, variables, seed % 3 == 0, seed)),
        linear(Linearize(problem)),
        sense(seed % 4 < 2 ? 1 : -1),
        constant(seed % 5 * 12.3) {}
  explicit UserModel(uint32_t seed)
      : UserModel(seed, seed % 2 == 0 ? ProblemKind::kMaxCut : ProblemKind::kPolynomial, 9) {}

  GlpkProblem InGlpk() const {
    GlpkProblem lp = LoadGlpk(linear);
    for (int j = 0; j < std::ssize(linear.columns); ++j) {
      glp_set_obj_coef(lp.get(), j + 1, sense * linear.columns[j].cost);
    }
    glp_set_obj_coef(lp.get(), 0, constant);
    glp_set_obj_dir(lp.get(), sense > 0 ? GLP_MIN : GLP_MAX);
    return lp;
  }

  CbcModel InCbc() const {
    OsiClpSolverInterface solver;
    LoadModel(linear, solver);
    for (int j = 0; j < solver.getNumCols(); ++j)
      solver.setObjCoeff(j, sense * linear.columns[j].cost);
    solver.setDblParam(OsiObjOffset, -constant);
    solver.setObjSense(sense);
    CbcModel model(solver);
    model.setLogLevel(0);
    return model;
  }

  void ExpectOptimum(const Solutions& solutions, bool optimal, double value) const {
    ASSERT_EQ(optimal, solutions.optimum.has_value());
    if (!solutions.optimum.has_value()) return;
    EXPECT_NEAR(linear.ToFileSense(sense * (value - constant)), *solutions.optimum, 1e-4);
  }

  Problem problem;
  LinearModel linear;
  double sense;
  double constant;
};

class AdapterBounds : public ::testing::Test {
 protected:
  std::unique_ptr<Separator> Declare(const UserModel& model, int first_column) const {
    auto separator = std::make_unique<Separator>(
        watcher_, SeparatorOptions{.timeout_seconds = 600,
                                   .warn = [](const std::string& text) { ADD_FAILURE() << text; }});
    model.linear.Declare(first_column, *separator);
    return separator;
  }

  static glp_iocp GlpkParameters() {
    glp_iocp parameters;
    glp_init_iocp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    return parameters;
  }

  const std::shared_ptr<BoundWatcher> watcher_ = std::make_shared<BoundWatcher>();
  // At most one of the first two variables is 1.
  const LinearModel::Row conflict_ = {{0, 1}, {1, 1}, -kInfinity, 1};
};

TEST_F(AdapterBounds, GlpkReachesTheOptimumAndLosesNoFeasiblePoint) {
  for (uint32_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const UserModel model =
        seed % 7 == 0 ? UserModel(seed, ProblemKind::kDesign, 8) : UserModel(seed);
    const Solutions solutions = Enumerate(model.problem);
    watcher_->Watch(solutions.points, 1, /*weak=*/seed >= 30 && !model.linear.lazy);
    const auto separator = Declare(model, 1);
    const GlpkProblem lp = model.InGlpk();
    glp_iocp parameters = GlpkParameters();
    const GlpkAttachment attachment(lp.get(), parameters, *separator, {.lazy = model.linear.lazy});
    glp_intopt(lp.get(), &parameters);
    model.ExpectOptimum(solutions, glp_mip_status(lp.get()) == GLP_OPT, glp_mip_obj_val(lp.get()));
    EXPECT_EQ(attachment.status(), absl::OkStatus());
    // What the engine has finished needs no node of GLPK's.
    if (seed < 30) {
      EXPECT_EQ(watcher_->nodes, 0);
    }
  }
  EXPECT_GT(watcher_->slices, 30);
  EXPECT_GT(watcher_->nodes, 30);
}

TEST_F(AdapterBounds, GlpkKeepsTheLazyRowsOfTheUsersCallback) {
  for (uint32_t seed = 0; seed < 30 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const UserModel model(seed);
    const Solutions solutions = Enumerate(model.problem, &conflict_);
    watcher_->Watch(solutions.points, 1, /*weak=*/false);
    const auto separator = Declare(model, 1);
    const GlpkProblem lp = model.InGlpk();
    glp_iocp parameters = GlpkParameters();
    parameters.sr_heur = GLP_OFF;
    parameters.cb_func = [](glp_tree* tree, void*) {
      glp_prob* problem = glp_ios_get_prob(tree);
      if (glp_ios_reason(tree) == GLP_IBRANCH) {
        int column = 1;
        while (glp_ios_can_branch(tree, column) == 0) ++column;
        glp_ios_branch_upon(tree, column, GLP_UP_BRNCH);
      } else if (glp_ios_reason(tree) == GLP_IROWGEN &&
                 glp_get_col_prim(problem, 1) + glp_get_col_prim(problem, 2) > 1 + 1e-6) {
        const int columns[] = {0, 1, 2};
        const double ones[] = {0, 1, 1};
        const int row = glp_add_rows(problem, 1);
        glp_set_mat_row(problem, row, 2, columns, ones);
        glp_set_row_bnds(problem, row, GLP_UP, 0, 1);
      }
    };
    const GlpkAttachment attachment(lp.get(), parameters, *separator);
    glp_intopt(lp.get(), &parameters);
    model.ExpectOptimum(solutions, glp_mip_status(lp.get()) == GLP_OPT, glp_mip_obj_val(lp.get()));
  }
  EXPECT_TRUE(watcher_->model.incomplete());
  EXPECT_GT(watcher_->slices, 15);
}

TEST_F(AdapterBounds, CbcReachesTheOptimumAndLosesNoFeasiblePoint) {
  for (uint32_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const UserModel model(seed);
    const Solutions solutions = Enumerate(model.problem);
    watcher_->Watch(solutions.points, 0, /*weak=*/seed >= 30);
    const auto separator = Declare(model, 0);
    CbcModel cbc = model.InCbc();
    // Strong branching would leave few nodes to ask about.
    cbc.setNumberStrong(0);
    cbc.setNumberBeforeTrust(0);
    AttachToCbc(cbc, *separator);
    cbc.branchAndBound();
    model.ExpectOptimum(solutions, cbc.isProvenOptimal(), cbc.getObjValue());
    if (seed < 30) {
      EXPECT_EQ(cbc.getNodeCount(), 0);
    }
  }
  EXPECT_GT(watcher_->slices, 30);
  EXPECT_GT(watcher_->nodes, 30);
}

TEST_F(AdapterBounds, CbcGetsThemAfterPreprocessing) {
  for (uint32_t seed = 0; seed < 24 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    UserModel model(seed);
    model.problem.variables[seed % 4].upper = 0;
    model.linear = Linearize(model.problem);
    const auto separator = Declare(model, 0);
    CbcModel cbc = model.InCbc();
    CbcSolverUsefulData settings;
    CbcMain0(cbc, settings);
    AttachToCbc(cbc, *separator);
    std::vector<const char*> arguments = {"cbc", "-log", "0", "-solve"};
    CbcMain1(
        static_cast<int>(arguments.size()), arguments.data(), cbc, [](CbcModel*, int) { return 0; },
        settings);
    model.ExpectOptimum(Enumerate(model.problem), cbc.isProvenOptimal(), cbc.getObjValue());
  }
  EXPECT_GT(watcher_->slices, 10);
}

TEST_F(AdapterBounds, CbcKeepsASetThatTheEngineDoesNotSee) {
  for (uint32_t seed = 0; seed < 20 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const UserModel model(seed);
    const Solutions solutions = Enumerate(model.problem, &conflict_);
    watcher_->Watch(solutions.points, 0, /*weak=*/false);
    const auto separator = Declare(model, 0);
    CbcModel cbc = model.InCbc();
    const double weights[] = {1, 2};
    CbcSOS set(&cbc, 2, conflict_.columns.data(), weights, /*identifier=*/0, /*type=*/1);
    CbcObject* objects[] = {&set};
    cbc.addObjects(1, objects);
    AttachToCbc(cbc, *separator);
    cbc.branchAndBound();
    model.ExpectOptimum(solutions, cbc.isProvenOptimal(), cbc.getObjValue());
  }
  EXPECT_TRUE(watcher_->model.incomplete());
}

bool InConflict(const double* x) { return x[0] + x[1] > 1 + 1e-6; }

class LazyConflict : public CglCutGenerator {
 public:
  CglCutGenerator* clone() const override { return new LazyConflict(*this); }
  void generateCuts(const OsiSolverInterface& solver, OsiCuts& cuts,
                    const CglTreeInfo /*info*/) override {
    if (!InConflict(solver.getColSolution())) return;
    const int columns[] = {0, 1};
    const double ones[] = {1, 1};
    OsiRowCut cut;
    cut.setRow(2, columns, ones);
    cut.setUb(1);
    cut.setGloballyValid();
    cuts.insert(cut);
  }
};

class ConflictKiller : public CbcEventHandler {
 public:
  CbcEventHandler* clone() const override { return new ConflictKiller(*this); }
  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    const bool candidate = which == beforeSolution1 || which == beforeSolution2;
    return candidate && InConflict(model_->bestSolution()) ? killSolution : noAction;
  }
};

// With `at_solution`, as CBC documents it. Otherwise CBC never asks if its first LP is integer.
void AddLazyConflict(bool at_solution, CbcModel& cbc) {
  // Strong branching accepts solutions without asking.
  cbc.setNumberStrong(0);
  cbc.setNumberBeforeTrust(0);
  LazyConflict generator;
  cbc.addCutGenerator(&generator, 1, "mine", /*normal=*/true, at_solution);
  cbc.cutGenerator(0)->setMustCallAgain(!at_solution);
  OsiBabSolver needs_cuts(/*solverType=*/4);
  if (at_solution) cbc.solver()->setAuxiliaryInfo(&needs_cuts);
}

TEST_F(AdapterBounds, CbcKeepsTheLazyRowsOfTheUsersGenerator) {
  for (const bool at_solution : {true, false}) {
    int binding = 0;
    for (uint32_t seed = 0; seed < 24; ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      const UserModel model(seed);
      const Solutions solutions = Enumerate(model.problem, &conflict_);
      if (solutions.optimum == Enumerate(model.problem).optimum) continue;
      CbcModel alone = model.InCbc();
      AddLazyConflict(at_solution, alone);
      alone.branchAndBound();
      if (!at_solution && InConflict(alone.bestSolution())) continue;
      ++binding;
      const auto separator = Declare(model, 0);
      CbcModel cbc = model.InCbc();
      AddLazyConflict(at_solution, cbc);
      AttachToCbc(cbc, *separator);
      cbc.branchAndBound();
      model.ExpectOptimum(solutions, cbc.isProvenOptimal(), cbc.getObjValue());
      EXPECT_TRUE(watcher_->model.incomplete());
    }
    EXPECT_GE(binding, 2);
  }
}

TEST_F(AdapterBounds, CbcReturnsNoSolutionThatTheUsersHandlerKills) {
  for (uint32_t seed = 0; seed < 24; ++seed) {
    const UserModel model(seed);
    const auto separator = Declare(model, 0);
    CbcModel cbc = model.InCbc();
    const ConflictKiller killer;
    cbc.passInEventHandler(&killer);
    AttachToCbc(cbc, *separator);
    cbc.branchAndBound();
    EXPECT_FALSE(cbc.bestSolution() != nullptr && InConflict(cbc.bestSolution())) << seed;
  }
}

TEST_F(AdapterBounds, ALaterSolveWithAnotherObjectiveIsAsAlone) {
  for (uint32_t seed = 0; seed < 12 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const UserModel model(seed);
    if (!Enumerate(model.problem).optimum.has_value()) continue;
    // A reward that takes the objective beyond the first solve's bound.
    const double cost = -model.sense * 1000;
    const auto values = [&](bool attached) {
      const auto for_cbc = Declare(model, 0);
      CbcModel cbc = model.InCbc();
      if (attached) AttachToCbc(cbc, *for_cbc);
      cbc.branchAndBound();
      cbc.resetToReferenceSolver();
      cbc.setCutoff(COIN_DBL_MAX);
      cbc.solver()->setObjCoeff(2, cost);
      cbc.branchAndBound();

      const auto for_glpk = Declare(model, 1);
      const GlpkProblem lp = model.InGlpk();
      glp_iocp parameters = GlpkParameters();
      parameters.presolve = GLP_ON;
      std::optional<GlpkAttachment> attachment;
      if (attached) attachment.emplace(lp.get(), parameters, *for_glpk);
      glp_intopt(lp.get(), &parameters);
      glp_set_obj_coef(lp.get(), 3, cost);
      EXPECT_EQ(glp_intopt(lp.get(), &parameters), 0);
      return std::vector<double>{cbc.getObjValue(), glp_mip_obj_val(lp.get())};
    };
    EXPECT_THAT(values(true), ::testing::Pointwise(::testing::DoubleNear(1e-4), values(false)));
  }
}

TEST_F(AdapterBounds, TheSolversLimitsAndGapsReachTheEngine) {
  const UserModel model(2);
  CbcModel cbc = model.InCbc();
  const auto for_cbc = Declare(model, 0);
  AttachToCbc(cbc, *for_cbc);
  cbc.setMaximumSeconds(300);
  cbc.setMaximumNodes(0);
  cbc.setAllowableGap(0.25);
  cbc.setAllowableFractionGap(0.01);
  cbc.branchAndBound();
  const v1::BoundRequest& request = watcher_->last_request;
  EXPECT_THAT(request.timeout_seconds(), ::testing::AllOf(::testing::Gt(0), ::testing::Le(300)));
  EXPECT_TRUE(request.options().no_branching());
  EXPECT_GE(request.options().absolute_gap(), 0.25);
  EXPECT_EQ(request.options().relative_gap(), 0.01);

  const auto for_glpk = Declare(model, 1);
  const GlpkProblem lp = model.InGlpk();
  glp_iocp parameters = GlpkParameters();
  parameters.tm_lim = 200'000;
  parameters.mip_gap = 0.02;
  const GlpkAttachment attachment(lp.get(), parameters, *for_glpk);
  glp_intopt(lp.get(), &parameters);
  EXPECT_LE(request.timeout_seconds(), 200);
  EXPECT_EQ(request.options().relative_gap(), 0.02);
  EXPECT_EQ(request.options().max_threads(), 1);
  EXPECT_NE(for_glpk->statistics().bound_method, v1::BOUND_METHOD_UNSPECIFIED);
}

TEST_F(AdapterBounds, AreLeftAloneIfTheUserGaveAModelAllowsNoRoundsOrRecords) {
  const UserModel model(2);
  const auto with_model = Declare(model, 0);
  with_model->SetModel({});
  Separator without_rounds(watcher_, {.max_root_rounds = 0});
  model.linear.Declare(0, without_rounds);
  const testing::ScratchDirectory directory;
  Separator recording(watcher_, {.record_directory = directory.Path()});
  model.linear.Declare(0, recording);
  for (Separator* separator : {with_model.get(), &without_rounds, &recording}) {
    CbcModel cbc = model.InCbc();
    AttachToCbc(cbc, *separator);
    cbc.branchAndBound();
    model.ExpectOptimum(Enumerate(model.problem), cbc.isProvenOptimal(), cbc.getObjValue());
  }
  EXPECT_EQ(watcher_->slices, 0);
}

}  // namespace
}  // namespace cornercut::solve
