// Shares the work among the workers of one part.
//
// A worker's share goes with 1 / sqrt(the work that it expects until it pays). So one that is
// a hundred times nearer gets ten times as much, and an estimate that is wrong by a small factor
// does little harm. Every worker keeps a small share, and with it the chance to show better.

#ifndef CORNERCUT_CORE_SEARCH_SCHEDULER_H_
#define CORNERCUT_CORE_SEARCH_SCHEDULER_H_

#include <span>

#include "core/search/worker.h"

namespace cornercut::core {

// The ready worker that is furthest behind its share, or null.
Worker* ChooseWorker(std::span<Worker* const> workers, const Situation& situation);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_SCHEDULER_H_
