// A heuristic as a worker.

#ifndef CORNERCUT_CORE_SEARCH_HEURISTIC_WORKER_H_
#define CORNERCUT_CORE_SEARCH_HEURISTIC_WORKER_H_

#include "core/search/worker.h"

namespace cornercut::core {

class HeuristicWorker : public Worker {
 public:
  // The first three must outlive it.
  HeuristicWorker(const PreparedPart& part, const Heuristic& heuristic, HeuristicState& state,
                  const Finder::Options& options)
      : part_(part), heuristic_(heuristic), state_(state), options_(options) {}

  bool ready() const override { return !busy_; }
  Outlook outlook(const Situation& situation) const override;
  std::unique_ptr<Step> Begin(const Situation& situation) override;

  // It has found nothing for longer than it took to find its best.
  bool stalled() const;

 private:
  class Turn;

  const PreparedPart& part_;
  const Heuristic& heuristic_;
  HeuristicState& state_;
  const Finder::Options options_;
  bool busy_ = false;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_HEURISTIC_WORKER_H_
