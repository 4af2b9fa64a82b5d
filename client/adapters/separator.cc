#include "cornercut/separator.h"

#include <limits>
#include <mutex>
#include <optional>
#include <utility>

#include "client/adapters/bound_rounds.h"
#include "client/adapters/cut_rounds.h"
#include "client/adapters/declarations.h"
#include "client/adapters/driver.h"
#include "client/adapters/engine_link.h"

namespace cornercut {

class Separator::Session {
 public:
  Session(Separator& owner, std::shared_ptr<Client> client, SeparatorOptions options)
      : link(std::move(client), std::move(options)), cuts(link), driver(owner, link) {}

  bool WantsModel() const {
    return link.options().max_root_rounds > 0 && (link.WantsBounds() || declarations.empty());
  }

  void ForgetModel() {
    bounds.reset();
    found.reset();
  }

  void TakeModel(v1::Model model, const v1::BoundOptions& options) {
    ForgetModel();
    bounds = std::make_unique<adapters::BoundRounds>(link, std::move(model), options,
                                                     /*finds=*/declarations.empty());
  }

  // Null unless the engine has said what is in the model.
  adapters::Declarations* Found(double seconds_left) {
    if (bounds == nullptr) return nullptr;
    bounds->FindStructure(seconds_left);
    const std::optional<v1::Structure>& structure = bounds->structure();
    if (!found.has_value() && structure.has_value()) found.emplace(*structure);
    return found.has_value() ? &*found : nullptr;
  }

  std::mutex mutex;
  adapters::EngineLink link;
  adapters::Declarations declarations;
  adapters::CutRounds cuts;
  adapters::Driver driver;
  // Null until there is a model.
  std::unique_ptr<adapters::BoundRounds> bounds;
  std::optional<adapters::Declarations> found;
  bool model_given = false;
};

Separator::Separator(std::shared_ptr<Client> client, SeparatorOptions options)
    : session_(std::make_unique<Session>(*this, std::move(client), std::move(options))) {}

Separator::~Separator() = default;

adapters::Driver& adapters::Driver::Of(Separator& separator) { return separator.session_->driver; }

void Separator::AddConstraint(v1::Function function, const std::vector<int>& x_columns,
                              int t_column) {
  v1::LinearExpression t;
  t.add_columns(t_column);
  t.add_coefficients(1);
  AddConstraint(std::move(function), x_columns, std::move(t));
}

void Separator::AddConstraint(v1::Function function, const std::vector<int>& x_columns,
                              v1::LinearExpression t) {
  v1::Constraint constraint;
  *constraint.mutable_function() = std::move(function);
  constraint.mutable_x_columns()->Add(x_columns.begin(), x_columns.end());
  *constraint.mutable_t() = std::move(t);
  const std::lock_guard lock(session_->mutex);
  session_->declarations.AddConstraint(std::move(constraint));
}

void Separator::AddProduct(int column, const std::vector<int>& factors) {
  const std::lock_guard lock(session_->mutex);
  session_->declarations.AddProduct(column, factors);
}

void Separator::AddGate(int column, int first_input, int second_input, int truth_table) {
  const std::lock_guard lock(session_->mutex);
  session_->declarations.AddGate(column, first_input, second_input, truth_table);
}

bool Separator::has_declarations() const {
  const std::lock_guard lock(session_->mutex);
  return !session_->declarations.empty();
}

std::string Separator::found() const {
  const std::lock_guard lock(session_->mutex);
  if (session_->bounds == nullptr) return "";
  const std::optional<v1::Structure>& structure = session_->bounds->structure();
  return structure.has_value() ? structure->summary() : "";
}

std::optional<v1::Structure> Separator::FindStructure(double seconds_left) {
  const std::lock_guard lock(session_->mutex);
  if (session_->Found(seconds_left) == nullptr) return std::nullopt;
  return session_->bounds->structure();
}

std::vector<v1::Row> Separator::Separate(const SolverState& state, const DescribeLp& describe) {
  const std::lock_guard lock(session_->mutex);
  const bool omit_auto = session_->bounds != nullptr && session_->bounds->omit_separation();
  const client::Clock::time_point start = client::Clock::now();
  adapters::Declarations* found = session_->declarations.empty() && state.within_model
                                      ? session_->Found(state.seconds_left)
                                      : nullptr;
  if (found == nullptr)
    return session_->cuts.Separate(session_->declarations, state, describe, omit_auto);
  SolverState now = state;
  now.seconds_left -= client::SecondsSince(start);
  // An adapter describes the model as presolve has left it.
  if (!session_->model_given) now.original_columns = {};
  return session_->cuts.Separate(*found, now, describe, omit_auto);
}

absl::StatusOr<std::vector<v1::Row>> Separator::Enforce(const DescribeLp& describe) {
  return Enforce(describe, std::numeric_limits<double>::infinity());
}

absl::StatusOr<std::vector<v1::Row>> Separator::Enforce(const DescribeLp& describe,
                                                        double seconds_left) {
  const std::lock_guard lock(session_->mutex);
  return session_->cuts.Enforce(session_->declarations, describe, seconds_left);
}

bool Separator::WantsModel() const {
  const std::lock_guard lock(session_->mutex);
  return session_->WantsModel();
}

void Separator::SetModel(v1::Model model, const v1::BoundOptions& options) {
  const std::lock_guard lock(session_->mutex);
  if (!session_->WantsModel()) return;
  session_->declarations.AddTo({}, model);
  session_->model_given = true;
  session_->TakeModel(std::move(model), options);
}

bool Separator::SetModelUnlessGiven(const DescribeModel& describe,
                                    std::span<const int> original_columns) {
  const std::lock_guard lock(session_->mutex);
  if (session_->model_given) return false;
  v1::Model model;
  v1::BoundOptions options;
  if (!session_->WantsModel() || !describe(model, options) ||
      !session_->declarations.AddTo(original_columns, model)) {
    session_->ForgetModel();
    return false;
  }
  if (session_->bounds == nullptr ||
      !session_->bounds->Resume(model, options, /*finds=*/session_->declarations.empty())) {
    session_->TakeModel(std::move(model), options);
  }
  return true;
}

bool Separator::Bound(const SearchState& state) {
  const std::lock_guard lock(session_->mutex);
  return session_->bounds != nullptr && session_->bounds->Bound(state);
}

v1::BoundResponse Separator::bound_summary() const {
  const std::lock_guard lock(session_->mutex);
  return session_->bounds != nullptr ? session_->bounds->summary() : v1::BoundResponse();
}

bool Separator::ProvesOptimal(double best_value) {
  const std::lock_guard lock(session_->mutex);
  return session_->bounds != nullptr && session_->bounds->ProvesOptimal(best_value);
}

std::optional<v1::BoundResponse> Separator::BoundNode(const SearchState& state,
                                                      const DescribeNode& describe) {
  const std::lock_guard lock(session_->mutex);
  if (session_->bounds == nullptr) return std::nullopt;
  return session_->bounds->BoundNode(state, describe);
}

void Separator::Warn(const std::string& message) {
  const std::lock_guard lock(session_->mutex);
  session_->link.Warn(message, message);
}

SeparatorStatistics Separator::statistics() const {
  const std::lock_guard lock(session_->mutex);
  return session_->link.statistics();
}

}  // namespace cornercut
