#include "framework/common/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <limits>

#include "framework/common/control_groups.hpp"

namespace placer::host {
namespace {

struct MemoryBound {
  double bytes = std::numeric_limits<double>::infinity();
  const char* reason = "";

  void lower_to(double other, const char* other_reason) {
    if (other < bytes) *this = {std::max(other, 0.0), other_reason};
  }
};

void apply_control_groups(MemoryBound& bound) {
  for (const std::filesystem::path& group : control_groups("memory")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      std::ifstream file(group / name);
      if (double bytes = 0; file >> bytes) bound.lower_to(bytes, "its control group allows");
    }
  }
}

MemoryBound machine_bound() {
  MemoryBound bound;
  bound.lower_to(static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE),
                 "the machine has");
  apply_control_groups(bound);
  return bound;
}

// `field` is the place in /proc/self/statm of the pages that count against the limit.
void apply_resource_limit(MemoryBound& bound, int resource, std::size_t field, const char* reason) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
  std::array<double, 6> pages{};
  std::ifstream status("/proc/self/statm");
  for (double& count : pages) status >> count;
  bound.lower_to(static_cast<double>(limit.rlim_cur) - pages[field] * sysconf(_SC_PAGESIZE),
                 reason);
}

MemoryBound current_bound() {
  static const MemoryBound machine = machine_bound();
  MemoryBound bound = machine;
  apply_resource_limit(bound, RLIMIT_AS, 0, "`ulimit -v` leaves");
  apply_resource_limit(bound, RLIMIT_DATA, 5, "`ulimit -d` leaves");
  return bound;
}

std::string bytes_in_words(double bytes) {
  constexpr std::array units{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"};
  std::size_t unit = 0;
  for (; bytes >= 1000 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

}  // namespace

double memory_limit() { return current_bound().bytes; }

std::optional<std::string> memory_shortage(double bytes) {
  const MemoryBound bound = current_bound();
  if (!(bytes > bound.bytes)) return std::nullopt;
  return fmt::format("{} of memory or more, and {} {}", bytes_in_words(bytes), bound.reason,
                     bytes_in_words(bound.bytes));
}

}  // namespace placer::host
