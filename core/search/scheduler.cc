#include "core/search/scheduler.h"

#include <algorithm>
#include <cmath>

#include "absl/container/inlined_vector.h"

namespace cornercut::core {
namespace {

constexpr double kLeastShare = 0.015;
// Of all auxiliary workers together, against the others together.
constexpr double kMostAuxiliaryWeight = 0.7;

}  // namespace

Worker* ChooseWorker(std::span<Worker* const> workers, const Situation& situation) {
  absl::InlinedVector<Outlook, 8> outlooks;
  const auto weight_of = [](const Outlook& outlook) {
    return 1 / std::sqrt(std::clamp(outlook.expected, 1.0, 1e100));
  };
  double main = 0;
  double auxiliary = 0;
  for (const Worker* worker : workers) {
    const Outlook& outlook = outlooks.emplace_back(worker->outlook(situation));
    (outlook.auxiliary ? auxiliary : main) += weight_of(outlook);
  }
  const double restraint = main > 0 ? std::min(1.0, kMostAuxiliaryWeight * main / auxiliary) : 1;
  Worker* chosen = nullptr;
  double earliest = kInfinite;
  for (size_t k = 0; k < workers.size(); ++k) {
    const Outlook& outlook = outlooks[k];
    const double weight = weight_of(outlook) * (outlook.auxiliary ? restraint : 1);
    const double share = std::max(weight / (main + restraint * auxiliary), kLeastShare);
    // The total work at which its next step is due.
    const double due = (outlook.spent + outlook.next_step) / share;
    if (!workers[k]->ready() || (chosen != nullptr && due >= earliest)) continue;
    chosen = workers[k];
    earliest = due;
  }
  return chosen;
}

}  // namespace cornercut::core
