// All that is worked out once for a model, and shared by its requests.

#ifndef CORNERCUT_CORE_SEARCH_PREPARED_MODEL_H_
#define CORNERCUT_CORE_SEARCH_PREPARED_MODEL_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "core/bounds/method.h"
#include "core/heuristics/heuristic.h"
#include "core/presolve/parts.h"
#include "core/presolve/reduction.h"
#include "core/presolve/shrinking.h"
#include "core/search/persistence.h"

namespace cornercut::core {

// One of a program's independent parts, with all that suits it. It refers to its program.
struct PreparedPart {
  PreparedPart(const Program& program, std::vector<int32_t> variables, const Control& control);
  PreparedPart(const PreparedPart&) = delete;
  PreparedPart& operator=(const PreparedPart&) = delete;

  const Program& program;
  // For each of its variables, the whole program's.
  const std::vector<int32_t> variables;
  const RowIndex rows;
  const FlipTable flips;
  const Persistence persistence{flips};
  const double plain_bound;
  // The search keeps to the points at which these hold, unless it is that of a solver's node.
  const std::vector<Literal> symmetry_breaking;
  // What the rows fix by themselves, or nothing if they contradict each other.
  std::optional<std::vector<Fixing>> fixings;
  std::vector<std::unique_ptr<Method>> methods;
  std::vector<std::unique_ptr<Heuristic>> heuristics;
};

// Immutable, so any number of threads may share it.
class PreparedModel {
 public:
  // If `control` stops it, the result is of no use.
  explicit PreparedModel(Model model, const Control& control = {});
  PreparedModel(const PreparedModel&) = delete;
  PreparedModel& operator=(const PreparedModel&) = delete;

  // The same model with all its points, for a solver's nodes. It is made when it is first needed.
  const PreparedModel& Unshrunk() const;
  bool shrunk() const { return shrunk_.has_value(); }

  const Reduction& reduction() const { return *reduction_; }
  // What is searched. Unless this is unshrunk, it may be smaller than the reduction's.
  const Program& program() const {
    return shrunk_.has_value() ? shrunk_->program : reduction_->program();
  }
  // The model's point for the program's, if it is feasible there.
  std::optional<ModelSolution> Recover(Point point) const;
  int32_t ColumnOf(int32_t variable) const;

  // Whether the program is the engine's business. A linear one is usually the solver's.
  bool searchable() const { return !parts_.empty(); }
  // If there is only one, its program is the whole.
  const std::vector<std::unique_ptr<const PreparedPart>>& parts() const { return parts_; }

  // No other object in this process has had it.
  uint64_t serial() const { return serial_; }
  // Bytes that are the same wherever a search's state means the same: the state's layout, the
  // parts' programs, and the names of their methods.
  std::string Describe() const;
  size_t ByteSize() const;

 private:
  PreparedModel(std::shared_ptr<const Reduction> reduction, bool may_shrink,
                const Control& control);

  const std::shared_ptr<const Reduction> reduction_;
  std::optional<ShrunkProgram> shrunk_;
  mutable std::once_flag unshrunk_made_;
  mutable std::unique_ptr<const PreparedModel> unshrunk_;
  const uint64_t serial_;
  std::vector<ProgramPart> pieces_;
  std::vector<std::unique_ptr<const PreparedPart>> parts_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_PREPARED_MODEL_H_
