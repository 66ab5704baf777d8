#include "framework/common/cores.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <sys/stat.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>
#include <utility>

#include "framework/common/control_groups.hpp"
#include "framework/common/process_identity.hpp"

namespace placer::host {
namespace {

std::vector<int> affinity_cores() {
  constexpr int most_cores = 8192;  // of any kernel; one cpu_set_t holds only 1024
  std::vector<cpu_set_t> mask(most_cores / CPU_SETSIZE);
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  const bool known = sched_getaffinity(0, bytes, mask.data()) == 0;
  const int count = known ? most_cores : static_cast<int>(std::thread::hardware_concurrency());
  std::vector<int> cores;
  for (int core = 0; core < count; ++core) {
    if (!known || CPU_ISSET_S(core, bytes, mask.data())) cores.push_back(core);
  }
  return cores;
}

// In cores; 0 if there is none, which version 2 writes as "max" and version 1 as -1.
double group_quota(const std::filesystem::path& group) {
  double time = 0, period = 0;
  if (std::ifstream both(group / "cpu.max"); both) {
    both >> time >> period;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> time;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return time > 0 && period > 0 ? time / period : 0;
}

// Not its path: every container may see its own group under the same one.
std::string group_identity(const std::filesystem::path& group) {
  struct stat status{};
  if (stat(group.c_str(), &status) != 0) return group;
  return fmt::format("{}:{}", status.st_dev, status.st_ino);
}

}  // namespace

CoreAllowance CoreAllowance::own(const std::filesystem::path& root) {
  CoreAllowance allowance{kernel_identity(), affinity_cores()};
  for (const std::filesystem::path& group : control_groups("cpu", root)) {
    if (const double quota = group_quota(group); quota > 0) {
      allowance.quotas[group_identity(group)] = quota;
    }
  }
  return allowance;
}

std::vector<std::size_t> thread_shares(std::span<const CoreAllowance> processes) {
  std::map<std::string, std::map<int, double>> core_users;
  std::map<std::string, std::map<std::string, double>> group_users;
  for (const CoreAllowance& process : processes) {
    for (const int core : process.cores) ++core_users[process.kernel][core];
    for (const auto& entry : process.quotas) ++group_users[process.kernel][entry.first];
  }
  std::vector<std::size_t> shares;
  shares.reserve(processes.size());
  for (const CoreAllowance& process : processes) {
    double share = 0;
    for (const int core : process.cores) share += 1 / core_users[process.kernel][core];
    for (const auto& [group, quota] : process.quotas) {
      share = std::min(share, std::ceil(quota) / group_users[process.kernel][group]);
    }
    constexpr double round_off = 1e-6;  // twelve sixths may add up to less than 2
    shares.push_back(static_cast<std::size_t>(std::max(share + round_off, 1.0)));
  }
  return shares;
}

}  // namespace placer::host
