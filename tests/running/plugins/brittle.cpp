// Gradient descent that goes wrong at its sixth step, in the way that BRITTLE_FAULT names. The
// fault is not a setting, so that the same experiment can be resumed without it.
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <placer/optimizer.hpp>
#include <stdexcept>

using namespace placer;

struct Brittle : Optimizer {
  static constexpr About about{.name = "brittle", .summary = "Fails on request"};

  void step(Update& update) const {
    const char* variable = std::getenv("BRITTLE_FAULT");
    const std::string fault = variable != nullptr && update.iteration == 5 ? variable : "";
    if (fault == "crash") std::raise(SIGSEGV);
    if (fault == "exit") _exit(0);
    if (fault == "throw") throw std::runtime_error("out of ideas");
    if (fault == "print") std::puts("a stray line");
    if (fault == "terminate") std::raise(SIGTERM);
    if (fault == "hang") kill(getppid(), SIGTERM);
    while (fault == "hang") pause();
    if (fault == "wait") std::fputs("waiting\n", stderr);
    while (fault == "wait" && access("go", F_OK) != 0) usleep(20'000);
    for (size_t i = 0; i < update.point.size(); ++i) {
      update.point[i] -= fault == "nan" ? NAN : 0.002 * update.gradient[i];
      if (fault == "leap") update.point[i] = 1e200;
    }
  }
};

PLACER_EXPORT(Brittle)
