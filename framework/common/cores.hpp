// How many threads a process should start.
#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace placer::host {

struct CoreAllowance {
  std::string kernel;      // the same for the processes of one machine
  std::vector<int> cores;  // of the affinity mask
  // By control group: the cores' worth of time that all its processes may use together.
  std::map<std::string, double> quotas;

  // Of the calling thread. `root` holds proc/ and sys/.
  static CoreAllowance own(const std::filesystem::path& root = "/");
};

// For each of these processes, at least 1. Each core is divided among those that may run on it, and
// each quota, rounded up, among those in its group.
std::vector<std::size_t> thread_shares(std::span<const CoreAllowance> processes);

}  // namespace placer::host
