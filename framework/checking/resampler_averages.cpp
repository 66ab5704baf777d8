// What a resampler promises on average.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/checking/checks.hpp"
#include "framework/checking/clouds.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/repetition.hpp"

namespace placer::host::checking {
namespace {

// The first particle at that very position, or the number of particles if there is none.
std::size_t index_of(View position, View positions) {
  std::size_t i = 0;
  while (i * position.size() < positions.size() &&
         first_difference(position, positions.subspan(i * position.size(), position.size()))) {
    ++i;
  }
  return i;
}

// An unbiased estimate of every weighted mean leaves no choice: each old position must get its own
// weight on average, and all other places none.
Discrepancy offspring_discrepancy(ResamplerCall& call, std::size_t replicates,
                                  Generator& generator) {
  const std::size_t particles = call.example().particles, width = call.dimension();
  const Numbers positions = call.positions(), weights = call.weights();
  const auto by_position = [&](View cloud, View cloud_weights) {
    Numbers shares(particles + 1);
    for (std::size_t j = 0; j < particles; ++j)
      shares[index_of(cloud.subspan(j * width, width), positions)] += cloud_weights[j];
    return shares;
  };
  const Numbers expected = by_position(positions, weights);
  std::vector<Average> averages(particles + 1);
  repeat_resampling(call, replicates, generator, [&](std::size_t lane) {
    const Numbers shares = by_position(call.new_positions(lane), call.new_weights(lane));
    for (std::size_t i = 0; i <= particles; ++i) averages[i].add(shares[i]);
  });
  if (averages.back().mean() > averages.back().margin(1, 1)) {
    fail(
        "it declares that it is unbiased, but it moves particles: on average a weight of {:.3g} "
        "lies where no old "
        "particle was",
        averages.back().mean());
  }
  Discrepancy worst;
  for (std::size_t i = 0; i < particles; ++i) {
    worst.consider(std::abs(averages[i].mean() - expected[i]), averages[i].margin(particles, 1),
                   [&] {
                     return fmt::format(
                         "it declares that it is unbiased, but the offspring counts are off: "
                         "particle {} should have N w = "
                         "{:.4g} on average, and has {:.4g} +- {:.2g} (each copy counted as N "
                         "times its new weight)",
                         i, particles * expected[i], particles * averages[i].mean(),
                         particles * averages[i].standard_error());
                   });
  }
  return worst;
}

// Biased methods may blur or shrink a cloud, so this only asks that it stays roughly the same one.
Discrepancy moment_discrepancy(ResamplerCall& call, std::size_t replicates, Generator& generator,
                               double& spread) {
  const std::size_t width = call.dimension();
  const CloudMoments before(call.positions(), call.weights());
  std::vector<Average> means(width);
  Average total, spreads;
  repeat_resampling(call, replicates, generator, [&](std::size_t lane) {
    Numbers weights = call.new_weights(lane);
    total.add(std::accumulate(weights.begin(), weights.end(), 0.0));
    normalise(call.new_log_weights(lane), weights);
    const CloudMoments after(call.new_positions(lane), weights);
    for (std::size_t k = 0; k < width; ++k) means[k].add(after.mean[k]);
    spreads.add(after.deviation(width - 1) / before.deviation(width - 1));
  });
  spread = spreads.mean();
  if (spread < 0.1 || spread > 10)
    fail("the new cloud has lost its shape: its standard deviation is {:.3g} times the old",
         spread);
  Discrepancy worst;
  worst.consider(std::abs(total.mean() - 1) - 0.1, total.margin(width + 1), [&] {
    return fmt::format(
        "the new weights do not sum to one on average: their sum is {:.4g} +- {:.2g}, and the "
        "likelihood "
        "estimate is multiplied by it at every step",
        total.mean(), total.standard_error());
  });
  for (std::size_t k = 0; k < width; ++k) {
    worst.consider(std::abs(means[k].mean() - before.mean[k]) - 0.25 * before.deviation(k),
                   means[k].margin(width + 1), [&] {
                     return fmt::format(
                         "the new cloud does not follow the weights: mean[{}] is {:.4g} +- {:.2g} "
                         "on average, and the "
                         "weighted mean was {:.4g}",
                         k, means[k].mean(), means[k].standard_error(), before.mean[k]);
                   });
  }
  return worst;
}

}  // namespace

std::string check_offspring(const Subject& subject) {
  if (!(subject.first_instance().traits() & PLACER_UNBIASED))
    throw NotApplicable("it does not declare that it is unbiased");
  Generator generator = subject.generator("offspring");
  std::vector<Example> clouds;
  for (const std::size_t particles : {2, 3, 5, 11}) {
    const std::vector<std::size_t>& dimensions = subject.dimensions();
    clouds.push_back(random_cloud(generator, particles,
                                  particles == 5 ? dimensions.back() : dimensions.front()));
    if (particles == 3) clouds.back().variation = generator.seed();
  }
  const std::size_t count = require_for_all(
      subject, resampler_target(subject), clouds,
      [&](const Example& cloud) {
        ResamplerCall call(subject, cloud.in_lane(0, 8));
        require_on_average(16384, cloud.seed, [&](std::size_t replicates, Generator& seeds) {
          return offspring_discrepancy(call, replicates, seeds);
        });
      },
      Effort::statistical);
  return "each particle gets its weight on average, in " + counted(count, "cloud");
}

std::string check_cloud_moments(const Subject& subject) {
  Generator generator = subject.generator("moments");
  std::vector<Example> clouds = tilted_clouds(subject, generator);
  std::ranges::reverse(clouds);
  double spread = 0;
  // The allowance for bias holds for clouds of this size, so a failure is not shrunk.
  const std::size_t count = require_for_all(
      subject, resampler_target(subject), clouds,
      [&](const Example& cloud) {
        const bool deterministic = (subject.first_instance().traits() & PLACER_DETERMINISTIC) != 0;
        ResamplerCall call(subject, cloud.in_lane(0, deterministic ? 1 : 8));
        require_on_average(deterministic ? 1 : 32, cloud.seed,
                           [&](std::size_t replicates, Generator& seeds) {
                             return moment_discrepancy(call, replicates, seeds, spread);
                           });
      },
      Effort::none);
  return fmt::format(
      "the mean follows the weights in {}; the standard deviation is multiplied by {:.2f}",
      counted(count, "cloud"), spread);
}

}  // namespace placer::host::checking
