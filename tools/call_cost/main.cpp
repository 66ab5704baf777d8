// What a call to the library costs beyond its filtering: the time for one step of a small filter,
// which bounds it, beside the time for a hundred. Each is the median of 2,001 calls.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <placer/filter.hpp>

namespace {

double microseconds(const std::function<void()>& call) {
  std::vector<double> times(2001);
  for (double& time : times) {
    const auto start = std::chrono::steady_clock::now();
    call();
    time =
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count();
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

}  // namespace

int main() try {
  std::puts("threads  steps  evaluate  set_unconstrained + differentiate  (microseconds)");
  for (const std::size_t threads : {1, 2}) {
    placer::ParticleFilter filter({.model = {.plugin = "stochastic_volatility", .learn_all = true},
                                   .resampler = {"optimal_placement"},
                                   .particles = 50,
                                   .threads = threads});
    const placer::Array point = filter.unconstrained();
    for (const std::size_t steps : {1, 100}) {
      const placer::TimeSeries data = filter.simulate(steps, 1);
      const double value = microseconds([&] { filter.evaluate(data); });
      const double gradient = microseconds([&] {
        filter.set_unconstrained(point);
        filter.differentiate(data);
      });
      std::printf("%7zu  %5zu  %8.1f  %33.1f\n", threads, steps, value, gradient);
    }
    placer::Tracker tracker(filter);
    std::printf("%7zu  Tracker::observe: %.1f\n", threads,
                microseconds([&] { tracker.observe(0.5); }));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "call_cost: %s\n", error.what());
  return 1;
}
