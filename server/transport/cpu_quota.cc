#include "server/transport/cpu_quota.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

namespace cornercut::server {
namespace {

constexpr double kNoQuota = std::numeric_limits<double>::infinity();

// No quota is written as "max" in version 2, and as -1 in version 1.
double GroupQuota(const std::filesystem::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : kNoQuota;
}

}  // namespace

double CpuQuota(const std::filesystem::path& root) {
  double quota = kNoQuota;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) {
      continue;
    }
    // A container may see its own group at the top, whatever its path says.
    std::filesystem::path group = root / "sys/fs/cgroup" / controllers;
    quota = std::min(quota, GroupQuota(group));
    for (const std::filesystem::path& part : std::filesystem::path(path).relative_path()) {
      group /= part;
      quota = std::min(quota, GroupQuota(group));
    }
  }
  return quota;
}

int AvailableCores(const std::filesystem::path& root) {
  cpu_set_t allowed;
  const double cores = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : static_cast<int>(std::thread::hardware_concurrency());
  return std::max(1, static_cast<int>(std::min(cores, std::ceil(CpuQuota(root)))));
}

}  // namespace cornercut::server
