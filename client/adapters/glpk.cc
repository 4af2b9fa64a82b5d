#include "cornercut/glpk.h"

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/adapters/glpk_model.h"
#include "client/adapters/solution_check.h"
#include "client/clock.h"

namespace cornercut {

class GlpkAttachment::Callback {
 public:
  Callback(glp_prob* problem, glp_iocp& parameters, Separator& separator, GlpkOptions options)
      : problem_(problem),
        parameters_(parameters),
        saved_(parameters),
        separator_(separator),
        driver_(adapters::Driver::Of(separator)),
        lazy_(options.lazy),
        checks_solutions_(options.check_solutions && !options.lazy),
        num_columns_(glp_get_num_cols(problem)) {
    parameters.cb_func = Dispatch;
    parameters.cb_info = this;
    if (lazy_) {
      for (int glp_iocp::*heuristic : {&glp_iocp::sr_heur, &glp_iocp::fp_heur, &glp_iocp::ps_heur})
        TurnOff(heuristic);
      // A column a hair off its integer can hide a large violation.
      parameters.tol_int = std::min(parameters.tol_int, 1e-9);
    }
    if (lazy_ || separator.has_declarations() ||
        (parameters.presolve == GLP_ON && HasStructure())) {
      // With no optimal LP there is no search, and the presolver says why as it would unattached.
      if (SolveFirstLp() || lazy_) TurnOff(&glp_iocp::presolve);
    } else if (parameters.presolve == GLP_OFF) {
      SolveFirstLp();
    }
    setup_milliseconds_ = static_cast<int>(1e3 * client::SecondsSince(start_));
  }

  Callback(const Callback&) = delete;
  Callback& operator=(const Callback&) = delete;

  ~Callback() {
    driver_.Finish(nullptr);
    RestoreTimeLimit();
    for (int glp_iocp::*field : turned_off_) parameters_.*field = GLP_ON;
    if (lazy_) parameters_.tol_int = saved_.tol_int;
    parameters_.cb_func = saved_.cb_func;
    parameters_.cb_info = saved_.cb_info;
  }

  const absl::Status& status() const { return status_; }

  Result result() {
    driver_.Finish(nullptr);
    // A solve may end before its first callback, and what is known is then of another.
    if (driver_.active() && !driver_.Describes(Describe())) driver_.Forget();
    Result own = {.objective = adapters::GlpkBestValue(problem_)};
    if (glp_mip_status(problem_) == GLP_NOFEAS) own.status = Result::Status::kInfeasible;
    if (glp_mip_status(problem_) == GLP_OPT)
      own = {Result::Status::kOptimal, own.objective, own.objective};
    if (own.objective.has_value()) own.solution = adapters::GlpkBestSolution(problem_);
    return driver_.Combine(std::move(own), /*maximize=*/glp_get_obj_dir(problem_) == GLP_MAX);
  }

 private:
  void TurnOff(int glp_iocp::*field) {
    if (std::exchange(parameters_.*field, GLP_OFF) == GLP_ON) turned_off_.push_back(field);
  }

  // Unless the user has set another.
  void RestoreTimeLimit() {
    if (parameters_.tm_lim == shortened_limit_) parameters_.tm_lim = full_limit_;
    shortened_limit_.reset();
  }

  bool HasFactors() { return glp_bf_exists(problem_) != 0 || glp_factorize(problem_) == 0; }

  // No callback gets to check an offered solution against its lazy rows, and GLPK aborts if two
  // both choose a branch.
  bool IsSoleCallback() const { return saved_.cb_func == nullptr; }

  v1::Model Describe() const {
    v1::Model model = adapters::DescribeGlpkModel(problem_);
    model.set_incomplete(!IsSoleCallback());
    return model;
  }

  // The presolver hides the columns.
  void StartDriver(bool presolved) {
    model_ = presolved ? v1::Model() : Describe();
    const auto describe = [&](v1::Model& model, v1::BoundOptions& options) {
      model = model_;
      // GLPK drops a node within tol_obj * (1 + |best value|). Half leaves room for rounding.
      options.set_absolute_gap(parameters_.tol_obj / 2);
      options.set_relative_gap(std::max(parameters_.mip_gap, parameters_.tol_obj / 2));
      return true;
    };
    driver_.Start(presolved ? DescribeModel() : describe,
                  {.takes_solutions = IsSoleCallback(),
                   .maximize = glp_get_obj_dir(problem_) == GLP_MAX,
                   .seconds_left = SecondsLeft()});
  }

  bool HasStructure() {
    StartDriver(/*presolved=*/false);
    const std::optional<v1::Structure> structure = separator_.FindStructure(SecondsLeft());
    return structure.has_value() && structure->useful();
  }

  bool SolveFirstLp() {
    if (glp_get_status(problem_) == GLP_OPT) return true;
    glp_smcp simplex;
    glp_init_smcp(&simplex);
    simplex.msg_lev = GLP_MSG_OFF;
    simplex.tm_lim = parameters_.tm_lim;
    const int code = glp_simplex(problem_, &simplex);
    if (code == GLP_EBADB || code == GLP_ESING || code == GLP_ECOND) {
      glp_std_basis(problem_);
      glp_simplex(problem_, &simplex);
    }
    return glp_get_status(problem_) == GLP_OPT;
  }

  static void Dispatch(glp_tree* tree, void* info) {
    Callback& self = *static_cast<Callback*>(info);
    const int rows = glp_get_num_rows(glp_ios_get_prob(tree));
    if (self.saved_.cb_func != nullptr) self.saved_.cb_func(tree, self.saved_.cb_info);
    // If the user's callback added rows, GLPK solves again and calls back.
    if (glp_get_num_rows(glp_ios_get_prob(tree)) != rows) return;
    try {
      self.Handle(tree);
    } catch (const std::exception& error) {
      // An exception must not unwind through GLPK's C frames.
      self.Fail(tree, absl::InternalError(error.what()));
    }
  }

  void Handle(glp_tree* tree) {
    // With nothing declared and nothing found, the presolver was left on.
    const bool presolved =
        parameters_.presolve == GLP_ON && !lazy_ && !separator_.has_declarations();
    const bool foreign =
        !presolved &&
        (glp_ios_get_prob(tree) != problem_ ||
         (glp_get_num_cols(problem_) < num_columns_ && separator_.has_declarations()));
    const int reason = glp_ios_reason(tree);
    if (reason == GLP_ISELECT) {
      round_ = 0;
      new_node_ = true;
      int nodes_made = 0;
      glp_ios_tree_size(tree, nullptr, nullptr, &nodes_made);
      if (nodes_made == 1) StartSolve(presolved || foreign);
    }
    if (reason == GLP_IHEUR) {
      adapters::GlpkView view(tree, parameters_, model_, SecondsLeft());
      driver_.TakeTurn(view);
      // GLPK has no callback at its end.
      if (driver_.stopped() || driver_.IsOver(view.BestValue())) driver_.Close(view);
    }
    if (presolved) return;
    if (foreign) {
      return Fail(tree, absl::FailedPreconditionError(
                            "GLPK's columns are not those that were attached: presolve is on, "
                            "columns were deleted, or this is another problem"));
    }
    if (checks_solutions_) CheckIncumbent();
    if (reason == GLP_IBRANCH) return Branch(tree);
    if (reason != GLP_ICUTGEN && !(reason == GLP_IROWGEN && lazy_)) return;
    if (glp_get_status(problem_) != GLP_OPT) return;
    if (reason == GLP_IROWGEN) return CheckCandidate(tree);
    const int depth = glp_ios_node_level(tree, glp_ios_curr_node(tree));
    // GLPK may branch into a child without selecting it.
    if (std::exchange(depth_, depth) != depth) {
      round_ = 0;
      new_node_ = true;
    }
    const SolverState state = {.depth = depth,
                               .round = round_++,
                               .objective = glp_get_obj_val(problem_),
                               .seconds_left = SecondsLeft()};
    const auto describe = [&](v1::Relaxation& lp, bool with_basis) {
      DescribeColumns(lp);
      if (with_basis) DescribeBasis(tree, *lp.mutable_basis());
    };
    if (const std::optional<v1::Row> bound = driver_.CutFor(Node(state))) {
      AddRow(*bound);
      // The separator has yet to see this round.
      --round_;
    } else {
      for (const v1::Row& row : separator_.Separate(state, describe)) AddRow(row);
    }
    // New rows void the factorisation. GLPK's Gomory cuts come next, and abort without one.
    if (!HasFactors()) TurnOff(&glp_iocp::gmi_cuts);
  }

  adapters::NodeView Node(const SolverState& state) {
    std::optional<double> cutoff = adapters::GlpkBestValue(problem_);
    if (cutoff.has_value())
      *cutoff += (model_.maximize() ? 1 : -1) * parameters_.tol_obj * (1 + std::abs(*cutoff));
    return {.root = state.depth == 0,
            .is_new = std::exchange(new_node_, false),
            .objective = state.objective,
            .cutoff = cutoff,
            .seconds_left = state.seconds_left,
            .value = [this](int j) { return j == 0 ? 0 : glp_get_col_prim(problem_, j); },
            .bounds =
                [this](int j) {
                  return j == 0
                             ? std::pair(0.0, 0.0)
                             : std::pair(glp_get_col_lb(problem_, j), glp_get_col_ub(problem_, j));
                }};
  }

  void Branch(glp_tree* tree) const {
    const int column = driver_.branch_column().value_or(0);
    if (IsSoleCallback() && column >= 1 && column <= glp_get_num_cols(problem_) &&
        glp_ios_can_branch(tree, column) != 0) {
      glp_ios_branch_upon(tree, column, GLP_NO_BRNCH);
    }
  }

  // The first callback of each solve sees the bounds as the user left them.
  void StartSolve(bool presolved) {
    start_ = client::Clock::now();
    RestoreTimeLimit();
    // The first solve pays for the work of attaching.
    if (const int spent = std::exchange(setup_milliseconds_, 0); std::isfinite(SecondsLeft())) {
      full_limit_ = parameters_.tm_lim;
      shortened_limit_ = parameters_.tm_lim = std::max(full_limit_ - spent, 0);
    }
    StartDriver(presolved);
    if (presolved) return;
    // An edit since the last solve may have spoilt the basis, which the presolver would not need.
    if (!HasFactors()) glp_std_basis(problem_);
    const int count = glp_get_num_cols(problem_);
    indices_.resize(count + 1);
    values_.resize(count + 1);
    depth_ = -1;
    checked_value_.reset();
    engine_judges_ = true;
    status_ = absl::OkStatus();
  }

  double SecondsLeft() const {
    if (parameters_.tm_lim == std::numeric_limits<int>::max())
      return std::numeric_limits<double>::infinity();
    return parameters_.tm_lim / 1e3 - client::SecondsSince(start_);
  }

  // GLPK has no callback at its end, so each incumbent is checked as if it were the last.
  void CheckIncumbent() {
    if (!engine_judges_ || glp_mip_status(problem_) != GLP_FEAS) return;
    const double value = glp_mip_obj_val(problem_);
    if (std::exchange(checked_value_, value) == value) return;
    const auto describe = [&](v1::Relaxation& lp, bool /*with_basis*/) {
      DescribeGlobalBounds(lp);
      const std::vector<double> point = adapters::GlpkBestSolution(problem_);
      lp.mutable_point()->Add(point.begin(), point.end());
    };
    const absl::Status verdict = adapters::CheckSolution(describe, SecondsLeft(), separator_);
    // A server that is gone must not cost a wait for every solution.
    engine_judges_ = !absl::IsUnavailable(verdict);
    status_ = engine_judges_ ? verdict : absl::OkStatus();
  }

  void CheckCandidate(glp_tree* tree) {
    for (int column = 1; column <= glp_get_num_cols(problem_); ++column) {
      const double value = glp_get_col_prim(problem_, column);
      const bool inside =
          glp_get_col_lb(problem_, column) < value && value < glp_get_col_ub(problem_, column);
      // Looser than GLPK's own test, so that no candidate slips by.
      if (glp_get_col_kind(problem_, column) != GLP_CV && inside &&
          std::abs(value - std::round(value)) > 2 * parameters_.tol_int) {
        return;
      }
    }
    const absl::StatusOr<std::vector<v1::Row>> rows = separator_.Enforce(
        [&](v1::Relaxation& lp, bool /*with_basis*/) { DescribeColumns(lp); }, SecondsLeft());
    if (!rows.ok() && SecondsLeft() <= 0) return glp_ios_terminate(tree);
    if (!rows.ok()) return Fail(tree, rows.status());
    for (const v1::Row& row : *rows) AddRow(row);
  }

  void Fail(glp_tree* tree, absl::Status cause) {
    separator_.Warn(std::string{cause.message()});
    if (!lazy_) return;
    status_ = std::move(cause);
    glp_ios_terminate(tree);
  }

  void DescribeGlobalBounds(v1::Relaxation& lp) const {
    *lp.mutable_lower_bounds() = model_.lower_bounds();
    *lp.mutable_upper_bounds() = model_.upper_bounds();
  }

  void DescribeColumns(v1::Relaxation& lp) const {
    DescribeGlobalBounds(lp);
    lp.add_point(0);
    lp.add_node_lower_bounds(0);
    lp.add_node_upper_bounds(0);
    for (int column = 1; column <= glp_get_num_cols(problem_); ++column) {
      lp.add_point(glp_get_col_prim(problem_, column));
      lp.add_node_lower_bounds(glp_get_col_lb(problem_, column));
      lp.add_node_upper_bounds(glp_get_col_ub(problem_, column));
      if (glp_get_col_kind(problem_, column) != GLP_CV) lp.add_integer_columns(column);
    }
  }

  // Reads statuses only. GLPK's factorisation, whose absence aborts, is not needed.
  void DescribeBasis(glp_tree* tree, v1::Basis& basis) {
    basis.add_nonbasic_columns(0);
    for (int column = 1; column <= glp_get_num_cols(problem_); ++column) {
      if (glp_get_col_stat(problem_, column) != GLP_BS) basis.add_nonbasic_columns(column);
    }
    basis.add_row_starts(0);
    for (int row = 1; row <= glp_get_num_rows(problem_); ++row) {
      if (glp_get_row_stat(problem_, row) == GLP_BS) continue;
      glp_attr attributes;
      glp_ios_row_attr(tree, row, &attributes);
      if (attributes.origin != GLP_RF_REG) basis.add_local_rows(basis.row_lower_size());
      const int length = glp_get_mat_row(problem_, row, indices_.data(), values_.data());
      basis.mutable_row_columns()->Add(indices_.begin() + 1, indices_.begin() + 1 + length);
      basis.mutable_row_values()->Add(values_.begin() + 1, values_.begin() + 1 + length);
      basis.add_row_starts(basis.row_columns_size());
      basis.add_row_lower(glp_get_row_lb(problem_, row));
      basis.add_row_upper(glp_get_row_ub(problem_, row));
    }
  }

  // Straight into the node's LP, for its subtree: GLPK's cut pool would keep only
  // 90 rows a round at the root and 10 elsewhere.
  void AddRow(const v1::Row& row) {
    std::ranges::copy(row.columns(), indices_.begin() + 1);
    std::ranges::copy(row.coefficients(), values_.begin() + 1);
    const int index = glp_add_rows(problem_, 1);
    glp_set_mat_row(problem_, index, row.columns_size(), indices_.data(), values_.data());
    glp_set_row_bnds(problem_, index, GLP_LO, row.lower_bound(), 0);
  }

  glp_prob* const problem_;
  glp_iocp& parameters_;
  const glp_iocp saved_;
  Separator& separator_;
  adapters::Driver& driver_;
  const bool lazy_;
  const bool checks_solutions_;
  const int num_columns_;
  std::vector<int glp_iocp::*> turned_off_;
  int setup_milliseconds_ = 0;
  int full_limit_ = 0;
  std::optional<int> shortened_limit_;

  // Of the current solve.
  client::Clock::time_point start_ = client::Clock::now();
  v1::Model model_;
  std::optional<double> checked_value_;
  bool engine_judges_ = true;
  std::vector<int> indices_;
  std::vector<double> values_;
  int depth_ = -1;
  int round_ = 0;
  bool new_node_ = true;
  absl::Status status_;
};

GlpkAttachment::GlpkAttachment(glp_prob* problem, glp_iocp& parameters, Separator& separator,
                               const GlpkOptions& options)
    : callback_(std::make_unique<Callback>(problem, parameters, separator, options)) {}

GlpkAttachment::~GlpkAttachment() = default;

absl::Status GlpkAttachment::status() const { return callback_->status(); }

Result GlpkAttachment::result() const { return callback_->result(); }

}  // namespace cornercut
