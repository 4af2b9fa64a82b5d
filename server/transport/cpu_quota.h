// How many cores this process may keep busy.

#ifndef CORNERCUT_SERVER_TRANSPORT_CPU_QUOTA_H_
#define CORNERCUT_SERVER_TRANSPORT_CPU_QUOTA_H_

#include <filesystem>

namespace cornercut::server {

// The tightest quota, in cores, of this process's control group (version 1 or 2)
// and the groups above it; infinite if there is none. `root` holds proc/ and sys/.
double CpuQuota(const std::filesystem::path& root = "/");

// The cores that the process may run on, or its quota rounded up if that is less.
int AvailableCores(const std::filesystem::path& root = "/");

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_CPU_QUOTA_H_
