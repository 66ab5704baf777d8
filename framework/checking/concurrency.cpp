#include "framework/checking/concurrency.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <exception>
#include <thread>

namespace placer::host::checking {
namespace {

// On a busy machine, or with one core, threads take turns and seldom meet inside a call. A timer
// therefore sends the running thread to sleep at a random instruction, and another takes over.
class Interruptions {
 public:
  Interruptions() {
    struct sigaction action{};
    action.sa_handler = interrupt;
    action.sa_flags = SA_RESTART;
    sigaction(SIGALRM, &action, nullptr);
    armed = timer_create(CLOCK_MONOTONIC, nullptr, &timer) == 0;
    wind();
  }
  Interruptions(const Interruptions&) = delete;
  Interruptions& operator=(const Interruptions&) = delete;
  ~Interruptions() {
    if (armed.exchange(false)) timer_delete(timer);
  }

 private:
  static void wind() {
    const itimerspec once{.it_value = {.tv_nsec = 60'000}};
    if (armed) timer_settime(timer, 0, &once, nullptr);
  }

  static void interrupt(int /*signal*/) {
    const int saved = errno;
    const timespec nap{.tv_nsec = 10'000};
    nanosleep(&nap, nullptr);
    wind();
    errno = saved;
  }

  static inline timer_t timer{};
  static inline std::atomic<bool> armed{false};
};

void mask_alarm(int how) {
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  pthread_sigmask(how, &alarm, nullptr);
}

}  // namespace

std::size_t run_together(const std::vector<std::function<void()>>& jobs) {
  const std::clock_t deadline = std::clock() + 30 * CLOCKS_PER_SEC / 1000;
  std::vector<std::exception_ptr> errors(jobs.size());
  std::atomic<std::size_t> runs{0}, starting{jobs.size()};
  std::atomic<bool> failed{false};
  const auto repeat = [&](std::size_t index) {
    mask_alarm(SIG_UNBLOCK);
    try {
      // All keep running until the last has finished a round.
      for (std::size_t round = 0; !failed; ++round, ++runs) {
        if (round == 1) --starting;
        if (round % 4 == 2 && starting == 0 && std::clock() > deadline) break;
        jobs[index]();
      }
    } catch (...) {
      errors[index] = std::current_exception();
      failed = true;
    }
  };
  mask_alarm(SIG_BLOCK);
  {
    const Interruptions interruptions;
    std::vector<std::jthread> threads;
    threads.reserve(jobs.size());
    for (std::size_t i = 0; i < jobs.size(); ++i) threads.emplace_back(repeat, i);
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
  return runs;
}

}  // namespace placer::host::checking
