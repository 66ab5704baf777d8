#include "framework/common/process_identity.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace placer::host {
namespace {

// One word, and never an empty one.
std::string host_name() {
  utsname system{};
  uname(&system);
  std::string name = system.nodename;
  std::ranges::replace(name, ' ', '_');
  return name.empty() ? "?" : name;
}

struct ProcessStatus {
  std::string state;  // empty if /proc does not show the process
  std::string start = "?";
};

ProcessStatus process_status(int number) {
  std::string line;
  std::getline(std::ifstream(fmt::format("/proc/{}/stat", number)), line);
  // After the program's name, in brackets, come field 3, the state, and field 22, the start.
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  ProcessStatus status;
  fields >> status.state;
  for (int field = 4; field <= 22; ++field) fields >> status.start;
  return status;
}

}  // namespace

std::string kernel_identity() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  return boot.empty() ? host_name() : boot;
}

ProcessIdentity ProcessIdentity::own() {
  std::error_code absent;
  const std::string numbering = std::filesystem::read_symlink("/proc/self/ns/pid", absent);
  return {host_name(), kernel_identity() + "/" + numbering, getpid(),
          process_status(getpid()).start};
}

ProcessIdentity ProcessIdentity::from_text(const std::string& text) {
  ProcessIdentity process;
  std::istringstream words(text);
  words >> process.host >> process.number >> process.start >> process.scope;
  return words && process.number > 0 ? process : ProcessIdentity{};
}

std::string ProcessIdentity::text() const {
  return fmt::format("{} {} {} {}", host, number, start, scope);
}

ProcessIdentity::Life ProcessIdentity::life() const {
  const ProcessIdentity self = own();
  if (host != self.host || scope != self.scope) return Life::unknown;
  if (kill(number, 0) != 0 && errno == ESRCH) return Life::dead;
  const ProcessStatus status = process_status(number);
  if (status.state.empty()) return Life::unknown;
  return status.state == "Z" || status.start != start ? Life::dead : Life::alive;
}

}  // namespace placer::host
