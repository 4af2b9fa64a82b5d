// Runs one model's search as several slices at once.

#ifndef CORNERCUT_CLIENT_SOLVE_PARALLEL_CLIENT_H_
#define CORNERCUT_CLIENT_SOLVE_PARALLEL_CLIENT_H_

#include <functional>
#include <memory>
#include <string>

#include "cornercut/client.h"

namespace cornercut::solve {

// From the first Bound of the whole model, `workers` threads keep slices in flight on `servers`,
// until the search is finished or the client is destroyed. Each later Bound only reports on them.
// `dealer` splits and merges the state: an engine in this process, as a server's would first wait
// for the slices that it runs.
std::shared_ptr<Client> InParallel(std::shared_ptr<Client> servers, std::shared_ptr<Client> dealer,
                                   int workers, std::function<void(const std::string&)> warn);

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_PARALLEL_CLIENT_H_
