// The file from which a solve resumes, as docs/formats.md describes it.

#ifndef CORNERCUT_CLIENT_SOLVE_CHECKPOINT_H_
#define CORNERCUT_CLIENT_SOLVE_CHECKPOINT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace cornercut::solve {

struct Checkpoint {
  // The model's id, and for people what it was called.
  std::string model;
  std::string name;
  // Empty if there is none. One value for each column.
  std::vector<double> solution;
  std::optional<double> bound;
  std::string method;
  // The engine's, and the gaps under which it closed its nodes.
  std::string state;
  double gap = 0;
  double absolute_gap = 0;
};

// Nothing if the file is missing or empty. OutOfRange if it is no checkpoint, or is damaged.
absl::StatusOr<std::optional<Checkpoint>> ReadCheckpoint(const std::string& path);

// Whatever happens, the file is the old one or the new one, whole.
absl::Status WriteCheckpoint(const std::string& path, const Checkpoint& checkpoint);

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_CHECKPOINT_H_
