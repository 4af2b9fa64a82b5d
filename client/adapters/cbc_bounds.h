// Bounds and solutions from the engine, for CBC's searches.

#ifndef CORNERCUT_CLIENT_ADAPTERS_CBC_BOUNDS_H_
#define CORNERCUT_CLIENT_ADAPTERS_CBC_BOUNDS_H_

#include <CbcModel.hpp>
#include <CglTreeInfo.hpp>
#include <OsiCuts.hpp>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "cornercut/separator.h"

namespace cornercut::adapters {

// Of the adapter's heuristic and its cut generator.
inline constexpr char kCbcName[] = "cornercut";

// What is left of the model's time limit, on CBC's own clock.
double CbcSecondsLeft(const CbcModel& model);

// The model is described as each search finds it, so after any preprocessing.
// All the copies of a heuristic and a cut generator share one, on any threads.
class CbcBounds {
 public:
  // `num_columns` is that of the model on which the user made the declarations.
  CbcBounds(Separator& separator, int num_columns)
      : separator_(separator), num_columns_(num_columns) {}

  // For the heuristics that run before the root's cuts.
  // `watched` says that the user has an event handler, which may reject a solution or
  // stop the search, and so must get its turns.
  void StartSearch(CbcModel& model, bool watched);

  // As CbcHeuristic::solution: asks for the slices that are due, and says whether it
  // wrote a solution below `objective`, for CBC to check.
  bool Improve(CbcModel& model, double& objective, double* values);

  enum class Turn : uint8_t { kOutsideModel, kNoCut, kCutAdded };
  // For the cut generator, which also asks about its node.
  Turn AddCut(const OsiSolverInterface& solver, const CglTreeInfo& info, double seconds_left,
              OsiCuts& cuts);

 private:
  bool IsPartOfModel(const OsiSolverInterface& solver, const CglTreeInfo& info) const;
  void AskForSlices(CbcModel& model);
  v1::BoundResponse AskAtNode(const OsiSolverInterface& solver, double seconds_left);
  void Keep(const v1::BoundResponse& reply, double sense);

  Separator& separator_;
  const int num_columns_;

  std::mutex mutex_;
  bool active_ = false;
  // CBC checks a heuristic's solution against the rows alone.
  bool takes_solutions_ = false;
  // The generator has yet to see the search that was described.
  bool before_cuts_ = false;
  size_t fingerprint_ = 0;
  std::vector<double> costs_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  int num_rows_ = 0;
  int64_t engine_nodes_at_start_ = 0;
  std::optional<double> best_value_;
  v1::BoundResponse summary_;
  // Waits for the heuristic's next turn.
  std::optional<v1::Solution> solution_;
};

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_CBC_BOUNDS_H_
