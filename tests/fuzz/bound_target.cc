#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "server/engine/engine.h"
#include "server/engine/seal.h"
#include "tests/fuzz/engine_checks.h"
#include "tests/fuzz/targets.h"

namespace cornercut::fuzz {
namespace {

// The position one past the end appends, and the one after it cuts the end off.
std::string Edited(std::string state, std::string_view edits) {
  for (; edits.size() >= 3; edits.remove_prefix(3)) {
    const size_t number = static_cast<uint8_t>(edits[0]) + 256 * static_cast<uint8_t>(edits[1]);
    const size_t position = number % (state.size() + 2);
    if (position < state.size()) {
      state[position] = edits[2];
    } else if (position == state.size()) {
      state.push_back(edits[2]);
    } else {
      state.resize(state.size() - std::min<size_t>(state.size(), static_cast<uint8_t>(edits[2])));
    }
  }
  return state;
}

void CheckBoundResponse(const v1::BoundResponse& response, const v1::BoundRequest& request) {
  const int columns = request.model().lower_bounds_size();
  Require(response.has_advice() && response.has_statistics(), "advice and statistics");
  Require(std::isfinite(response.bound()) && !(response.has_bound() && response.infeasible()),
          "a finite bound, or none");
  const v1::BoundAdvice& advice = response.advice();
  Require(std::isfinite(advice.pause_seconds()) && advice.pause_seconds() >= 0 &&
              advice.skip_nodes() >= 0,
          "advice that a client can follow");
  Require(response.branch_column() >= 0 && response.branch_column() < columns,
          "a column to branch on that exists");
  if (response.has_cut()) {
    CheckRowEntries(response.cut(), columns);
    Require(response.has_bound() && response.cut().local() == request.has_node(),
            "a cut that fits the bound");
  }
  if (response.has_solution()) {
    Require(response.solution().values_size() == columns &&
                AllFinite(response.solution().values()) &&
                std::isfinite(response.solution().objective()),
            "a whole, finite solution");
  }
}

// Both replies are for one request, and from states that were not forged.
void CheckSolutionAgainstBound(const v1::Model& model, const v1::BoundResponse& with_solution,
                               const v1::BoundResponse& with_bound) {
  if (!with_solution.has_solution()) return;
  Require(!with_bound.infeasible(), "no solution of an infeasible model");
  double scale = std::abs(with_bound.bound());
  for (const double coefficient : model.objective().coefficients()) scale += std::abs(coefficient);
  const double beyond = with_solution.solution().objective() - with_bound.bound();
  Require(!with_bound.has_bound() || (model.maximize() ? beyond : -beyond) <= 1e-6 * scale,
          "no solution beyond the bound");
}

void CheckStructure(const v1::Structure& structure, const v1::Model& model,
                    server::Engine& engine) {
  Require(!structure.summary().empty(), "a sentence");
  if (!structure.has_products() && !structure.has_gates() && structure.constraints().empty())
    return;
  v1::SeparateRequest request;
  v1::Relaxation& lp = *request.mutable_relaxation();
  lp.mutable_point()->Resize(model.lower_bounds_size(), 0.5);
  *lp.mutable_lower_bounds() = model.lower_bounds();
  *lp.mutable_upper_bounds() = model.upper_bounds();
  *lp.mutable_products() = structure.products();
  *lp.mutable_gates() = structure.gates();
  *lp.mutable_constraints() = structure.constraints();
  v1::SeparateResponse response;
  const absl::Status status = engine.Separate(request, WithDeadline(), response);
  if (!status.ok()) CheckFailure(status);
  for (const v1::Row& row : response.rows()) CheckRowEntries(row, lp.point_size());
}

}  // namespace

bool FuzzBound(std::string_view bytes) {
  v1::BoundRequest request;
  if (!DecodeRequest(bytes, request)) return false;
  const std::string edits = request.state();
  server::Engine engine(kSmallLimits);
  absl::Status status;
  const auto slice = [&](std::string state) {
    request.set_state(std::move(state));
    v1::BoundResponse response;
    status = engine.Bound(request, WithDeadline(), response);
    if (!status.ok()) {
      CheckFailure(status);
      return v1::BoundResponse();
    }
    CheckBoundResponse(response, request);
    return response;
  };
  const v1::BoundResponse first = slice("");
  if (!status.ok()) return absl::IsDeadlineExceeded(status);

  // Damage on the way counts as no state, and must not cost validity.
  const v1::BoundResponse second = slice(Edited(first.state(), edits));
  for (const v1::BoundResponse* with_bound : {&first, &second}) {
    CheckSolutionAgainstBound(request.model(), first, *with_bound);
    CheckSolutionAgainstBound(request.model(), second, *with_bound);
  }
  v1::Structure structure;
  const absl::StatusOr<std::string> id = engine.RegisterModel(request.model(), {}, &structure);
  Require(id.ok(), "an id for a model that was accepted");
  CheckStructure(structure, request.model(), engine);
  if (edits.size() < 3) return true;

  // A forged state may mislead its forger, but must get an answer like any other.
  const std::string key = first.state().substr(0, id->size());
  const std::string body(server::Unseal(key, first.state()));
  slice(slice(server::Seal(key, Edited(body, edits))).state());
  return true;
}

}  // namespace cornercut::fuzz
