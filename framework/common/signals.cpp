#include "framework/common/signals.hpp"

#include <dlfcn.h>
#include <execinfo.h>
#include <placer/abi.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <string_view>

#include "framework/common/error.hpp"

namespace placer::host {
namespace {

std::atomic<void (*)(std::string_view)> crash_report{nullptr};

void set_handler(int signal, void (*handler)(int), int flags) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = flags;
  sigaction(signal, &action, nullptr);
}

void write_text(int descriptor, std::string_view text) {
  [[maybe_unused]] const ssize_t ignored = write(descriptor, text.data(), text.size());
}

// The innermost library on the stack that is a plugin.
std::string_view plugin_on_stack() {
  std::array<void*, 64> frames{};
  const int count = backtrace(frames.data(), frames.size());
  for (int frame = 0; frame < count; ++frame) {
    Dl_info place{};
    if (dladdr(frames[frame], &place) == 0) continue;
    void* library = dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    if (library != nullptr && dlsym(library, PLACER_ENTRY_SYMBOL) != nullptr)
      return place.dli_fname;
  }
  return {};
}

void on_crash(int signal) {
  // The search is not safe in a signal handler. At worst it hangs, and then the alarm ends it.
  alarm(5);
  const std::string_view plugin = plugin_on_stack();
  if (const auto report = crash_report.load()) {
    report(plugin);
    raise(signal);
    return;
  }
  write_text(STDERR_FILENO,
             plugin.empty() ? "placer: error: crashed" : "placer: error: crashed in the plugin ");
  write_text(STDERR_FILENO, plugin);
  write_text(STDERR_FILENO, "; run with --in-process under a debugger to see where\n");
  _exit(1);
}

void catch_crashes() {
  // A stack of its own lets the handler run after this thread's has overflowed.
  static std::array<char, std::size_t{128} << 10> memory;
  const stack_t stack{.ss_sp = memory.data(), .ss_size = memory.size()};
  sigaltstack(&stack, nullptr);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP}) {
    set_handler(signal, on_crash, static_cast<int>(SA_RESETHAND | SA_ONSTACK));
  }
}

}  // namespace

void stop_on_signals() {
  const auto stop = [](int) { request_stop(); };
  set_handler(SIGINT, stop, SA_RESTART);
  set_handler(SIGTERM, stop, SA_RESTART);
  struct sigaction hang_up{};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) set_handler(SIGHUP, stop, SA_RESTART);  // respects nohup
  set_handler(SIGPIPE, SIG_IGN, 0);
  set_handler(SIGXFSZ, SIG_IGN, 0);
}

void explain_crashes() { catch_crashes(); }

void trace_crashes(void (*report)(std::string_view plugin)) {
  crash_report = report;
  catch_crashes();
}

}  // namespace placer::host
