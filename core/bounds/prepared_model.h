// All that is worked out once for a model, and shared by its requests.

#ifndef CORNERCUT_CORE_BOUNDS_PREPARED_MODEL_H_
#define CORNERCUT_CORE_BOUNDS_PREPARED_MODEL_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "core/bounds/method.h"
#include "core/bounds/propagation.h"
#include "core/bounds/solutions/flip_state.h"
#include "core/model/reduction.h"

namespace cornercut::core {

// Immutable, so any number of threads may share it.
class PreparedModel {
 public:
  // If `control` stops it, the result is of no use.
  explicit PreparedModel(Model model, const Control& control = {});
  PreparedModel(const PreparedModel&) = delete;
  PreparedModel& operator=(const PreparedModel&) = delete;

  const Reduction& reduction() const { return reduction_; }
  const Program& program() const { return reduction_.program(); }
  const RowIndex& rows() const { return rows_; }
  const FlipTable& flips() const { return flips_; }

  // Whether the program is the server's business. A linear one is usually the solver's.
  bool searchable() const { return searchable_; }
  // Those that suit the program, the ones with the cheapest nodes first.
  const std::vector<std::unique_ptr<Method>>& methods() const { return methods_; }

  size_t ByteSize() const;

 private:
  const Reduction reduction_;
  const RowIndex rows_;
  const FlipTable flips_;
  bool searchable_ = false;
  std::vector<std::unique_ptr<Method>> methods_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_PREPARED_MODEL_H_
