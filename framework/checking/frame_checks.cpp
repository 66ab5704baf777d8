// A resampler on clouds that lie far from the origin, or are much wider or narrower than 1. On a
// standard normal cloud, a zero passes for a particle and a variance for a standard deviation.
#include <algorithm>
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/clouds.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/repetition.hpp"

namespace placer::host::checking {
namespace {

// Each coordinate goes to a place of its own, on alternate sides of the origin.
Numbers shift_by(double distance, std::size_t dimension) {
  Numbers shift(dimension);
  for (std::size_t k = 0; k < dimension; ++k)
    shift[k] = (k % 2 == 0 ? 1.0 : -1.0) * distance * (k + 1);
  return shift;
}

Example shifted_cloud(Example cloud, View shift, double sign = 1) {
  Numbers& positions = cloud.fields[0].values;
  for (std::size_t j = 0; j < positions.size(); ++j) positions[j] += sign * shift[j % shift.size()];
  return cloud;
}

Numbers resampled_once(const Subject& subject, const Example& cloud, Numbers& weights) {
  ResamplerCall call(subject, cloud);
  call.backward_follows = false;
  call.forward();
  weights = call.new_weights(cloud.lane);
  return call.new_positions(cloud.lane);
}

[[noreturn]] void explain_stray(std::size_t entry, double position, View centre, double reach) {
  const std::size_t k = entry % centre.size();
  const std::string name = fmt::format("new_positions[{}]{}", entry / centre.size(),
                                       centre.size() > 1 ? fmt::format("[{}]", k) : "");
  const std::string facts =
      fmt::format("{} is {:.6g}, and the cloud lies around {}", name, position, centre[k]);
  if (std::abs(position) <= reach) {
    fail(
        "a particle is left at the origin: {}. Does every loop reach every particle and "
        "coordinate, and is the mean added back wherever it was taken off?",
        facts);
  }
  for (std::size_t other = 0; other < centre.size(); ++other) {
    if (std::abs(position - centre[other]) > reach) continue;
    fail("coordinates are mixed up: {}; it is coordinate {} that lies there. Check the indices",
         facts, other);
  }
  fail(
      "the result depends on the origin: {}. Mixing weights must sum to one, and a factor, a bound "
      "or a spread must apply to the distances from the mean",
      facts);
}

// Sorting by distance from the origin is honest, so the result need not move with the cloud number
// for number. But it must stay about as near as it does when the cloud lies at the origin.
void require_no_strays(const Subject& subject, const Example& cloud) {
  constexpr double leeway = 8;
  const std::size_t width = cloud.fields[0].width;
  Numbers centre(width), weights, unused;
  for (std::size_t k = 0; k < width; ++k) centre[k] = std::round(cloud.fields[0].values[k]);
  const Example centred = shifted_cloud(cloud, centre, -1);
  const Numbers positions = resampled_once(subject, cloud, weights);

  double reach = leeway * std::max(1.0, largest_magnitude(centred.fields[0].values));
  const auto first_stray = [&]() -> std::optional<std::size_t> {
    for (std::size_t j = 0; j < positions.size(); ++j) {
      if (weights[j / width] > 0 && std::abs(positions[j] - centre[j % width]) > reach) return j;
    }
    return std::nullopt;
  };
  if (!first_stray()) return;
  reach = std::max(reach, leeway * largest_magnitude(resampled_once(subject, centred, unused)));
  if (const auto entry = first_stray()) explain_stray(*entry, positions[*entry], centre, reach);
}

std::vector<Example> far_clouds(const Subject& subject, const Target& target) {
  std::vector<Example> clouds = target.all_examples();
  Generator generator = subject.generator("every lane");
  for (const std::size_t lanes : {2, 4, 8}) {
    for (std::size_t lane = 0; lane < lanes; ++lane)
      clouds.push_back(
          random_cloud(generator, 9, subject.dimensions().back()).in_lane(lane, lanes));
  }
  if (!(subject.first_instance().traits() & PLACER_DETERMINISTIC))
    std::ranges::move(rigged_clouds(subject), std::back_inserter(clouds));
  for (Example& cloud : clouds) {
    const double distance = generator.below(2) == 0 ? 1e4 : -1e4;
    cloud = shifted_cloud(cloud, shift_by(distance, cloud.fields[0].width));
  }
  return clouds;
}

// The cloud at the origin and the shifted one get the same random numbers, so most resamplers
// differ only by round-off.
Discrepancy shift_discrepancy(const Subject& subject, const Example& cloud, View shift,
                              std::size_t replicates, Generator& generator) {
  constexpr double allowance = 0.25;  // in standard deviations
  Generator twin = generator;
  const auto near = resampled_moments(subject, cloud, replicates, generator),
             far = resampled_moments(subject, shifted_cloud(cloud, shift), replicates, twin);
  const CloudMoments before = weighted_moments(cloud);
  Discrepancy worst;
  for (std::size_t k = 0; k < shift.size(); ++k) {
    Average mean, spread;
    for (std::size_t r = 0; r < near.size(); ++r) {
      mean.add((far[r].mean[k] - shift[k] - near[r].mean[k]) / before.deviation(k));
      spread.add((far[r].deviation(k) - near[r].deviation(k)) / before.deviation(k));
    }
    const auto consider = [&](const Average& change, const char* what, const char* advice) {
      worst.consider(std::abs(change.mean()) - allowance, change.margin(2 * shift.size()), [&] {
        return fmt::format(
            "the result depends on the origin: with {} added to every particle, the new {} of "
            "coordinate {} is off by {:+.3g} standard deviations. {}",
            list_text(shift), what, k, change.mean(), advice);
      });
    };
    consider(mean, "mean", "Mixing weights must sum to one; or mix the distances from the mean");
    consider(spread, "spread", "Measure distances and spreads from the mean, and not from zero");
  }
  return worst;
}

// For each coordinate, and in units of the old standard deviation.
struct ScaleResponse {
  Numbers spread;  // the new standard deviation
  Numbers reach;   // the root mean square distance from the old mean
};

ScaleResponse response_at_scale(const Subject& subject, Example cloud, double scale) {
  for (double& position : cloud.fields[0].values) position *= scale;
  const CloudMoments before = weighted_moments(cloud);
  Generator generator(cloud.seed);
  std::vector<CloudMoments> results;
  try {
    results = resampled_moments(subject, cloud, 16, generator);
  } catch (const Failure& failure) {
    fail("with the positions multiplied by {}, {}", scale, failure.what());
  }
  ScaleResponse response;
  for (std::size_t k = 0; k < before.mean.size(); ++k) {
    Average spread, reach;
    for (const CloudMoments& after : results) {
      spread.add(after.deviation(k));
      reach.add(std::hypot(after.deviation(k), after.mean[k] - before.mean[k]));
    }
    response.spread.push_back(spread.mean() / before.deviation(k));
    response.reach.push_back(reach.mean() / before.deviation(k));
  }
  return response;
}

// A bandwidth, a tail or a regularisation in the state's units may swamp a narrow cloud, but fades
// on a wide one. An error in the units does not. Returns a remark, if the units matter.
std::string require_any_scale(const Subject& subject, const Example& cloud) {
  constexpr double wide_scale = 1e4, narrow_scale = 1e-3, gross = 10, noticeable = 1.1;
  const ScaleResponse plain = response_at_scale(subject, cloud, 1),
                      wide = response_at_scale(subject, cloud, wide_scale),
                      narrow = response_at_scale(subject, cloud, narrow_scale);
  std::string remark;
  for (std::size_t k = 0; k < plain.spread.size(); ++k) {
    if (wide.reach[k] > gross * std::max(1.0, plain.reach[k])) {
      fail(
          "a wide cloud is blown apart: with the positions multiplied by {}, coordinate {} lands "
          "{:.3g} standard deviations from its mean. Is a variance used as a standard deviation, "
          "or a scale applied twice?",
          wide_scale, k, wide.reach[k]);
    }
    if (gross * wide.spread[k] < std::min(1.0, plain.spread[k])) {
      fail(
          "a wide cloud collapses: with the positions multiplied by {}, the standard deviation of "
          "coordinate {} shrinks to {:.3g} of the old. Is the cloud standardised and not scaled "
          "back, or cut off at a fixed distance?",
          wide_scale, k, wide.spread[k]);
    }
    const auto [least, most] = std::minmax({narrow.spread[k], plain.spread[k], wide.spread[k]});
    if (most <= noticeable * least) continue;
    remark = fmt::format(
        "; it depends on the state's units, and multiplies their standard deviations by {:.3g}, "
        "{:.3g} and {:.3g}",
        narrow.spread[k], plain.spread[k], wide.spread[k]);
  }
  return remark;
}

}  // namespace

std::string check_shifted_clouds(const Subject& subject) {
  const Target target = resampler_target(subject);
  const Property no_strays = [&](const Example& cloud) { require_no_strays(subject, cloud); };
  const std::size_t count =
      require_for_all(subject, target, far_clouds(subject, target), no_strays);

  Generator generator = subject.generator("shifted clouds");
  require_for_all(
      subject, target, tilted_clouds(subject, generator),
      [&](const Example& cloud) {
        for (const double distance : {1000, -1000}) {
          const Numbers shift = shift_by(distance, cloud.fields[0].width);
          require_on_average(16, cloud.seed, [&](std::size_t replicates, Generator& seeds) {
            return shift_discrepancy(subject, cloud, shift, replicates, seeds);
          });
        }
      },
      Effort::none);

  const std::size_t largest = try_large_clouds(subject, generator, [&](const Example& cloud) {
    const Example far = shifted_cloud(cloud, shift_by(1e4, cloud.fields[0].width));
    return require_for_all(subject, target, {far}, no_strays) > 0;
  });
  return fmt::format("the result moves with the cloud, in {} far from the origin{}",
                     counted(count, "cloud"),
                     largest > 0 ? fmt::format(" and up to {} particles", largest) : "");
}

std::string check_scaled_clouds(const Subject& subject) {
  Generator generator = subject.generator("scaled clouds");
  std::string remark;
  const std::size_t count = require_for_all(
      subject, resampler_target(subject), tilted_clouds(subject, generator),
      [&](const Example& cloud) {
        if (std::string own = require_any_scale(subject, cloud); !own.empty())
          remark = std::move(own);
      },
      Effort::none);
  return "works at widths 0.001, 1 and 10000, on " + counted(count, "cloud") + remark;
}

}  // namespace placer::host::checking
