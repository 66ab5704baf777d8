#include "framework/checking/clouds.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

namespace placer::host::checking {
namespace {

constexpr std::array<std::size_t, 4> block_widths{1, 8, 4, 2};

struct CloudView {
  Numbers& positions;
  Numbers& log_weights;
  std::size_t dimension;

  void place(std::size_t particle, double position) const {
    std::fill_n(&positions[particle * dimension], dimension, position);
  }
  void weigh_all(double log_weight) const { std::ranges::fill(log_weights, log_weight); }
};

struct Hardship {
  const char* label;
  bool smooth;
  void (*apply)(const CloudView&);
};

constexpr std::array<Hardship, 18> hardships{{
    {"tied positions", false,
     [](const CloudView& cloud) {
       for (double& position : cloud.positions) position = position < 0 ? -1 : 2;
       std::copy_n(cloud.positions.begin(), cloud.dimension,
                   cloud.positions.end() - cloud.dimension);
     }},
    {"a collapsed cloud", false,
     [](const CloudView& cloud) { std::ranges::fill(cloud.positions, 1.5); }},
    {"a cloud collapsed at zero", false,
     [](const CloudView& cloud) { std::ranges::fill(cloud.positions, 0); }},
    {"a cloud on a line", false,
     [](const CloudView& cloud) {
       for (std::size_t i = 0; i < cloud.log_weights.size(); ++i) cloud.place(i, -0.5 * i);
     }},
    {"equal weights", false, [](const CloudView& cloud) { cloud.weigh_all(0); }},
    {"a first weight of zero", true,
     [](const CloudView& cloud) { cloud.log_weights.front() = -infinity; }},
    {"a last weight of zero", true,
     [](const CloudView& cloud) { cloud.log_weights.back() = -infinity; }},
    {"all weights zero but one", false,
     [](const CloudView& cloud) {
       cloud.weigh_all(-infinity);
       cloud.log_weights[cloud.log_weights.size() / 2] = 0;
     }},
    {"one heavy weight", true, [](const CloudView& cloud) { cloud.log_weights.back() += 7; }},
    {"one overwhelming weight", false,
     [](const CloudView& cloud) { cloud.log_weights.front() += 40; }},
    {"log-weights 800 apart", false,
     [](const CloudView& cloud) { cloud.log_weights.front() += 800; }},
    {"one log-weight 800 below the rest", false,
     [](const CloudView& cloud) { cloud.log_weights.front() -= 800; }},
    {"all weights near 1e-320", false,
     [](const CloudView& cloud) {
       for (double& log_weight : cloud.log_weights) log_weight += std::log(1e-320);
     }},
    {"all weights but one near 1e-320", false,
     [](const CloudView& cloud) { cloud.log_weights.back() -= std::log(1e-320); }},
    {"an outlier of 1e6", false, [](const CloudView& cloud) { cloud.place(0, 1e6); }},
    {"an outlier of -1e6 with weight zero", false,
     [](const CloudView& cloud) {
       cloud.place(0, -1e6);
       cloud.log_weights.front() = -infinity;
     }},
    {"a cloud around 1e6", false,
     [](const CloudView& cloud) {
       for (double& position : cloud.positions) position += 1e6;
     }},
    {"a cloud of width 1e-9", false,
     [](const CloudView& cloud) {
       for (double& position : cloud.positions) position *= 1e-9;
     }},
}};

// With no more particles than dimensions the covariance is singular, and whitening is not smooth.
bool spans_its_space(const Example& cloud) {
  const Numbers& log_weights = cloud.fields[1].values;
  return cloud.particles - std::ranges::count(log_weights, -infinity) > cloud.fields[0].width;
}

void harden(Example& cloud, const Hardship& hardship) {
  hardship.apply({cloud.fields[0].values, cloud.fields[1].values, cloud.fields[0].width});
  cloud.smooth = cloud.smooth && hardship.smooth && spans_its_space(cloud);
  cloud.label += (cloud.label.empty() ? "" : ", and ") + std::string(hardship.label);
}

// Each cloud of a list goes to another width of block than the one before, in any of its lanes.
void append_in_turn(std::vector<Example>& clouds, Example cloud, Generator& generator) {
  if (generator.below(2) == 1) cloud.variation = generator.seed();
  clouds.push_back(cloud.in_lane(generator.below(8), block_widths[clouds.size() % 4]));
}

void sort_by_size(std::vector<Example>& clouds) {
  std::vector<std::pair<std::size_t, std::size_t>> order;
  order.reserve(clouds.size());
  for (const Example& cloud : clouds)
    order.emplace_back(cloud.fields[0].values.size(), order.size());
  std::ranges::sort(order);
  std::vector<Example> sorted;
  sorted.reserve(clouds.size());
  for (const auto& [size, index] : order) sorted.push_back(std::move(clouds[index]));
  clouds = std::move(sorted);
}

std::vector<Numbers> treacherous_log_weights() {
  // Ten weights of 0.1 sum to just under 1, as do 6, 7 and 49 equal ones.
  std::vector<Numbers> lists{{0}, {-infinity, 0}, {0, -infinity}, {-infinity, 0, -infinity}};
  for (const std::size_t count : {2, 3, 6, 7, 10, 49}) {
    Numbers equal(count);
    lists.push_back(equal);
    equal.push_back(-infinity);
    lists.push_back(equal);
    equal.insert(equal.begin(), -infinity);
    if (count < 10) lists.push_back(equal);
  }
  return lists;
}

}  // namespace

Example random_cloud(Generator& generator, std::size_t particles, std::size_t dimension) {
  Numbers log_weights = generator.uniforms(particles);
  for (double& log_weight : log_weights) log_weight *= -2;
  return {.particles = particles,
          .fields = {{"positions", dimension, generator.normals(particles * dimension)},
                     {"log_weights", 1, std::move(log_weights)}},
          .seed = generator.seed(),
          .smooth = particles > dimension};
}

std::vector<Example> ordinary_clouds(const Subject& subject) {
  Generator generator = subject.generator("ordinary clouds");
  std::vector<Example> clouds;
  for (const std::size_t dimension : subject.dimensions()) {
    for (const std::size_t extra : {2, 3, 4, 6, 7, 8, 12, 15, 20}) {
      append_in_turn(clouds, random_cloud(generator, dimension + extra, dimension), generator);
    }
  }
  sort_by_size(clouds);
  return clouds;
}

std::vector<Example> hard_clouds(const Subject& subject) {
  Generator generator = subject.generator("hard clouds");
  const std::vector<std::size_t>& dimensions = subject.dimensions();
  std::vector<Example> clouds;
  for (const std::size_t dimension : dimensions) {
    for (const std::size_t particles : {1, 1, 2, 2, 31}) {
      append_in_turn(clouds, random_cloud(generator, particles, dimension), generator);
    }
    if (dimension > dimensions.front() + 1) continue;
    for (const Hardship& hardship : hardships) {
      for (const std::size_t particles : {2, 5, 10}) {
        Example cloud = random_cloud(generator, particles, dimension);
        harden(cloud, hardship);
        append_in_turn(clouds, cloud, generator);
      }
    }
  }
  for (std::size_t i = 0; i < 32; ++i) {
    const std::size_t particles = 3 + generator.below(16);
    Example cloud =
        random_cloud(generator, particles, dimensions[generator.below(dimensions.size())]);
    harden(cloud, hardships[generator.below(hardships.size())]);
    harden(cloud, hardships[generator.below(hardships.size())]);
    cloud.smooth = false;
    append_in_turn(clouds, cloud, generator);
  }
  for (const std::size_t particles : {63, 65, 129}) {
    clouds.push_back(random_cloud(generator, particles, dimensions.front()));
  }
  sort_by_size(clouds);
  return clouds;
}

std::vector<Example> rigged_clouds(const Subject& subject) {
  Generator generator = subject.generator("rigged clouds");
  std::vector<Example> clouds;
  for (const Numbers& log_weights : treacherous_log_weights()) {
    Example cloud = random_cloud(generator, log_weights.size(), subject.dimensions().front());
    cloud.fields[1].values = log_weights;
    for (const auto place : {Rig::Place::first, Rig::Place::last, Rig::Place::after_last}) {
      for (const double value : {0.0, std::nextafter(1.0, 0.0)}) {
        cloud.rig = {place, value};
        cloud.label = value == 0 ? "a uniform of exactly 0" : "a uniform just under 1";
        clouds.push_back(cloud);
        if (cloud.particles < 16) clouds.push_back(cloud.in_lane(generator.below(8), 8));
      }
    }
  }
  sort_by_size(clouds);
  return clouds;
}

std::vector<Example> tilted_clouds(const Subject& subject, Generator& generator) {
  std::vector<Example> clouds;
  for (const std::size_t dimension : subject.dimensions()) {
    if (clouds.size() == 2) break;
    Example& cloud = clouds.emplace_back(random_cloud(generator, 48 + 4 * dimension, dimension));
    for (std::size_t i = 0; i < cloud.particles; ++i) {
      cloud.fields[1].values[i] = 1.5 * std::tanh(cloud.fields[0].values[(i + 1) * dimension - 1]);
    }
  }
  return clouds;
}

std::size_t try_large_clouds(const Subject& subject, Generator& generator,
                             const std::function<bool(const Example&)>& attempt,
                             const std::function<void(const Example&)>& if_quick) {
  const std::vector<std::size_t>& dimensions = subject.dimensions();
  std::size_t largest = 0, turn = 0;
  for (const std::size_t particles : {259, 1031, 4099, 16'411, 66'571}) {
    const std::size_t dimension = dimensions[turn++ % 2 % dimensions.size()];
    const Example cloud = random_cloud(generator, particles, dimension);
    const std::clock_t start = std::clock();
    if (!attempt(cloud)) break;
    largest = particles;
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    if (if_quick && seconds < 0.1) if_quick(cloud);
    if (seconds > 0.02) break;
  }
  return largest;
}

std::vector<Example> simpler_clouds(const Example& cloud) {
  std::vector<Example> simpler;
  const Field& positions = cloud.fields[0];
  if (positions.width > 1) {
    Field& fewer = simpler.emplace_back(cloud).fields[0];
    fewer = {positions.name, positions.width - 1, {}};
    for (std::size_t j = 0; j < positions.values.size(); ++j) {
      if (j % positions.width < fewer.width) fewer.values.push_back(positions.values[j]);
    }
  }
  const Numbers equal(cloud.particles);
  if (cloud.fields[1].values != equal) simpler.emplace_back(cloud).fields[1].values = equal;
  return simpler;
}

}  // namespace placer::host::checking
