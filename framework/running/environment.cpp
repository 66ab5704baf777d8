#include "framework/running/environment.hpp"

#include <fmt/format.h>
#include <placer/abi.h>
#include <sys/utsname.h>

#include <ctime>
#include <fstream>
#include <thread>

#include "framework/data/dates.hpp"

namespace placer::host {
namespace {

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line) && !line.empty();) {
    const std::size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
  }
  return "unknown";
}

}  // namespace

NamedTexts describe_environment(std::size_t ranks) {
  utsname system{};
  uname(&system);
  return {{"placer_version", PLACER_VERSION},
          {"abi_version", std::to_string(PLACER_ABI_VERSION)},
          {"compiler", PLACER_COMPILER},
          {"build_type", PLACER_BUILD_TYPE},
          {"host", system.nodename},
          {"system", fmt::format("{} {} {}", system.sysname, system.release, system.machine)},
          {"processor", processor_name()},
          {"cores", std::to_string(std::thread::hardware_concurrency())},
          {"ranks", std::to_string(ranks)},
          {"started", format_date(static_cast<double>(std::time(nullptr))) + "Z"}};
}

}  // namespace placer::host
