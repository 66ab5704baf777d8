#include "framework/running/isolation.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>

#include "framework/common/error.hpp"
#include "framework/running/signals.hpp"
#include "framework/training/stopwatch.hpp"

namespace placer::host {
namespace {

// Starts an answer, which a crash's trace never does.
constexpr char answer_mark = '\0';
// A plugin's long call does not see a request to stop. A large file may take long to save.
constexpr double seconds_to_stop = 1.5;
constexpr double seconds_to_save = 60;

// In memory that the process shares with its children.
std::atomic<bool>& child_is_ending() {
  static std::atomic<bool> unshared;
  static void* const shared =
      mmap(nullptr, sizeof unshared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  return shared == MAP_FAILED ? unshared : *static_cast<std::atomic<bool>*>(shared);
}

[[noreturn]] void work_in_child(const std::function<std::string()>& work, pid_t parent,
                                int descriptor) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  dup2(STDERR_FILENO, STDOUT_FILENO);  // what a plugin prints must not get into the results
  stop_on_signals();
  trace_crashes(descriptor);
  const std::string answer = answer_mark + work();
  std::fflush(nullptr);
  const ssize_t written = write(descriptor, answer.data(), answer.size());
  _exit(written == static_cast<ssize_t>(answer.size()) ? 0 : 1);
}

std::string listen_to(pid_t child, int descriptor) {
  std::string heard;
  std::optional<Stopwatch> since_request;
  while (true) {
    if (stop_requested() && !since_request) {
      since_request.emplace();
      kill(child, SIGTERM);
    }
    const double patience = child_is_ending() ? seconds_to_save : seconds_to_stop;
    if (since_request && since_request->seconds() > patience) kill(child, SIGKILL);
    pollfd watched{descriptor, POLLIN};
    if (poll(&watched, 1, 100) <= 0) continue;
    std::array<char, 4096> buffer{};
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return heard;
    if (count > 0) heard.append(buffer.data(), count);
  }
}

std::string cause_of(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("exited with status {}", WEXITSTATUS(status));
  if (WTERMSIG(status) != SIGKILL) return fmt::format("crashed ({})", strsignal(WTERMSIG(status)));
  return "was killed, perhaps for lack of memory";
}

}  // namespace

void announce_ending() { child_is_ending() = true; }

IsolatedEnd call_isolated(const std::function<std::string()>& work) {
  std::array<int, 2> ends{-1, -1};
  std::fflush(nullptr);
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, the child's status would be lost
  child_is_ending() = false;
  const pid_t parent = getpid();
  const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (child == 0) work_in_child(work, parent, ends[1]);
  const int error = errno;
  close(ends[1]);
  const std::string heard = child > 0 ? listen_to(child, ends[0]) : "";
  close(ends[0]);
  if (child < 0) throw RunError(fmt::format("cannot start a process: {}", std::strerror(error)));

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (heard.starts_with(answer_mark)) return {.answer = heard.substr(1)};
  if (stop_requested() && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) return {};
  // Several threads may have crashed at once, each with a line.
  return {.cause = cause_of(status), .plugin = heard.substr(0, heard.find('\n'))};
}

}  // namespace placer::host
