// Every particle takes part, and its coordinates stay together. A fault in this moves with the
// cloud, and hardly changes the mean of an ordinary one.
#include <algorithm>
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/clouds.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/repetition.hpp"

namespace placer::host::checking {
namespace {

// A biased method may land on a particle of weight zero now and then, as a short Metropolis chain
// does. It may not do so with the same entry every time.
void require_renewed_entries(const Subject& subject, const Example& cloud) {
  const std::size_t width = cloud.fields[0].width;
  const Numbers &old = cloud.fields[0].values, &log_weights = cloud.fields[1].values;
  // The entry of a dead particle that each new entry has always been, if any.
  std::vector<std::optional<std::size_t>> sources(old.size());
  bool first = true;
  Generator generator(cloud.seed);
  sample_resampling(
      subject, cloud, 64, generator, [&](const ResamplerCall& call, std::size_t lane) {
        const Numbers positions = call.new_positions(lane), weights = call.new_weights(lane);
        for (std::size_t j = 0; j < old.size(); ++j) {
          const std::size_t source = std::ranges::find(old, positions[j]) - old.begin();
          const bool stale = source < old.size() && log_weights[source / width] == -infinity &&
                             weights[j / width] > 1e-6;
          if (first) sources[j] = source;
          if (!stale || sources[j] != source) sources[j].reset();
        }
        first = false;
      });
  std::vector<std::size_t> shape{cloud.particles};
  if (width > 1) shape.push_back(width);
  for (std::size_t j = 0; j < old.size(); ++j) {
    if (const std::optional<std::size_t> source = sources[j]) {
      fail(
          "an entry is not resampled: {} is always {}, whose weight is zero, and it gets a weight. "
          "Does every loop reach every particle and coordinate?",
          entry_name({{"new_positions", shape}}, j), entry_name({{"positions", shape}}, *source));
    }
  }
}

// One particle lies far from the others, and has all the weight.
Example cloud_with_leader(Generator& generator, std::size_t particles, std::size_t dimension,
                          std::size_t leader) {
  Example cloud = random_cloud(generator, particles, dimension);
  std::fill_n(&cloud.fields[0].values[leader * dimension], dimension, leader % 2 == 0 ? 1e4 : -1e4);
  cloud.fields[1].values[leader] = 50;
  return cloud;
}

// To ignore the weights altogether would still give the leader a share of 1 / N.
void require_leader_is_followed(const Subject& subject, const Example& cloud) {
  const Numbers& log_weights = cloud.fields[1].values;
  const std::size_t leader = std::ranges::max_element(log_weights) - log_weights.begin();
  const double position = cloud.fields[0].values[leader * cloud.fields[0].width];
  Generator generator(cloud.seed);
  Average mean;
  for (const CloudMoments& after : resampled_moments(subject, cloud, 32, generator))
    mean.add(after.mean[0]);
  if (mean.mean() / position > 0.1 / cloud.particles) return;
  fail(
      "an old particle is overlooked: particle {} lies at {} and has all the weight, and yet the "
      "new mean is {:.3g}. Does every loop reach every old particle, and each weight its own?",
      leader, position, mean.mean());
}

// Neighbouring coordinates have a correlation of -0.9, and these standard deviations in turn.
Example slanted_cloud(Generator& generator, std::size_t dimension, double even, double odd) {
  Example cloud = random_cloud(generator, 64 + 4 * dimension, dimension);
  const Numbers shared = generator.normals(cloud.particles);
  Numbers& positions = cloud.fields[0].values;
  for (std::size_t j = 0; j < positions.size(); ++j) {
    const double standard = std::sqrt(0.9) * shared[j / dimension] + std::sqrt(0.1) * positions[j];
    positions[j] = (j % dimension % 2 == 0 ? even : -odd) * standard;
  }
  return cloud;
}

// Noise adds nothing to a covariance, and shrinking lowers it with the standard deviations.
Discrepancy correlation_discrepancy(const CloudMoments& before,
                                    const std::vector<CloudMoments>& results) {
  const std::size_t width = before.mean.size();
  Discrepancy worst;
  for (std::size_t k = 0; k < width; ++k) {
    for (std::size_t l = 0; l < k; ++l) {
      const std::size_t entry = k * width + l;
      const double old_scale = before.deviation(k) * before.deviation(l);
      Average shortfall, correlation;
      for (const CloudMoments& after : results) {
        const double scale = after.deviation(k) * after.deviation(l);
        shortfall.add(std::min(1.0, scale / old_scale) / 2 -
                      after.covariance[entry] / before.covariance[entry]);
        correlation.add(after.covariance[entry] / scale);
      }
      worst.consider(shortfall.mean() - 1e-9, shortfall.margin(width * width), [&] {
        return fmt::format(
            "coordinates {} and {} come apart: their correlation goes from {:.2f} to {:.2f}. All "
            "coordinates of a new particle need the same ancestor, order and mixing weights",
            l, k, before.covariance[entry] / old_scale, correlation.mean());
      });
    }
  }
  return worst;
}

// A kernel may widen the narrow coordinate, and transport may shrink it, but neither does both.
Discrepancy exchange_discrepancy(const CloudMoments& before,
                                 const std::vector<CloudMoments>& results) {
  constexpr double factor = 1.5;
  std::vector<Average> spreads(before.mean.size());
  for (const CloudMoments& after : results) {
    for (std::size_t k = 0; k < spreads.size(); ++k)
      spreads[k].add(after.deviation(k) / before.deviation(k));
  }
  const auto least = std::ranges::min_element(spreads, {}, &Average::mean),
             most = std::ranges::max_element(spreads, {}, &Average::mean);
  Discrepancy worst;
  if (most->mean() < factor) return worst;
  worst.consider(1 / factor - least->mean(), least->margin(spreads.size()), [&] {
    return fmt::format(
        "coordinates exchange their spreads: the standard deviation of coordinate {} is multiplied "
        "by {:.2f}, and that of {} by {:.2f}. Look for swapped indices, or a transposed factor of "
        "the covariance",
        least - spreads.begin(), least->mean(), most - spreads.begin(), most->mean());
  });
  return worst;
}

}  // namespace

std::string check_every_particle(const Subject& subject) {
  Generator generator = subject.generator("every particle");
  std::vector<Example> half_dead, led;
  for (const std::size_t particles : {4, 7, 18}) {
    for (const std::size_t dimension : subject.dimensions()) {
      for (const std::size_t first_dead : {0, 1}) {
        Example& cloud = half_dead.emplace_back(random_cloud(generator, particles, dimension));
        for (std::size_t i = first_dead; i < particles; i += 2)
          cloud.fields[1].values[i] = -infinity;
      }
    }
    for (std::size_t leader = 0; leader < particles; ++leader)
      led.push_back(cloud_with_leader(generator, particles, subject.dimensions().front(), leader));
  }
  // A simpler cloud would not be of these kinds, so a failure is not shrunk.
  const Target target = resampler_target(subject);
  std::size_t count = require_for_all(
      subject, target, half_dead,
      [&](const Example& cloud) { require_renewed_entries(subject, cloud); }, Effort::none);
  count += require_for_all(
      subject, target, led,
      [&](const Example& cloud) { require_leader_is_followed(subject, cloud); }, Effort::none);
  return "each old particle counts and each new one is renewed, in " + counted(count, "cloud");
}

std::string check_coordinates(const Subject& subject) {
  Generator generator = subject.generator("coordinates");
  const Target target = resampler_target(subject);
  std::size_t count = 0;
  const auto require = [&](const Example& example, const auto& discrepancy) {
    const Property property = [&](const Example& cloud) {
      require_on_average(32, cloud.seed, [&](std::size_t replicates, Generator& seeds) {
        return discrepancy(weighted_moments(cloud),
                           resampled_moments(subject, cloud, replicates, seeds));
      });
    };
    count += require_for_all(subject, target, {example}, property, Effort::none);
  };
  for (const std::size_t dimension : subject.dimensions()) {
    if (dimension == 1) continue;
    require(slanted_cloud(generator, dimension, 1, 4), exchange_discrepancy);
    require(slanted_cloud(generator, dimension, 1, 1), correlation_discrepancy);
  }
  return "coordinates keep their correlation and their own spreads, in " +
         counted(count, "cloud", "it is checked in one dimension only");
}

}  // namespace placer::host::checking
