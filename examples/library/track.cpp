// Tracks a level in a stream of noisy numbers, one to a line, and answers each as it arrives. A
// line that says "nan" is a gap.
//
//   sensor | track
#include <cmath>
#include <cstdio>
#include <iostream>
#include <placer/filter.hpp>

int main() try {
  const placer::ParticleFilter filter({
      .model = {"linear_gaussian",
                {{"transition", 1}, {"transition_cov", 0.1}, {"initial_cov", 100}}},
      .proposal = {"locally_optimal"},
      .resampler = {"systematic"},
      .particles = 1000,
  });
  placer::Tracker tracker(filter, {.seed = 1});

  std::puts("level     sd        next: 5%  95%");
  for (std::string line; std::getline(std::cin, line);) {
    tracker.observe(std::stod(line));
    const placer::Summary now = tracker.state();
    const placer::Array band = tracker.forecast(1, {0.05, 0.95}).observation.quantiles;
    std::printf("%-9.4f %-9.4f %-9.4f %.4f\n", now.mean(0), std::sqrt(now.variance(0)),
                band(0, 0, 0), band(0, 1, 0));
    std::fflush(stdout);
  }
} catch (const std::exception& error) {
  std::cerr << "track: " << error.what() << "\n";
  return 1;
}
