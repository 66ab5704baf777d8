// A model's means and covariance factors against its samplers.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "framework/checking/checks.hpp"
#include "framework/checking/draws.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/simulation.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

// The transition, or the observation.
struct Distribution {
  const Operation &sampler, &density, &mean, &factor;
  bool constant_factor, linear_mean;
};

// A component of the observation is an angle if a full turn leaves its density as it was, and half
// a turn does not: a density may also be flat, as on its floor.
std::vector<bool> find_angles(const Distribution& distribution, const Example& example) {
  std::vector<bool> angles(distribution.sampler.values);
  if (distribution.sampler.takes_previous) return angles;
  Example probe = example;
  probe.refusable = true;
  const double density = evaluate(distribution.density, probe)[0];
  for (std::size_t k = 0; k < angles.size(); ++k) {
    const auto is_same_after = [&](double turn) {
      probe.observation = example.observation;
      probe.observation[k] += turn;
      return std::abs(evaluate(distribution.density, probe)[0] - density) <
             1e-9 * (1 + std::abs(density));
    };
    try {
      angles[k] = is_same_after(full_turn) && !is_same_after(full_turn / 2);
    } catch (const std::runtime_error&) {
      continue;  // it does not take the value, so that is no angle
    }
  }
  return angles;
}

class MomentTest {
 public:
  MomentTest(const Distribution& distribution, const Example& example)
      : distribution_(distribution),
        example_(example.first_particles(1)),
        width_(distribution.sampler.values),
        marks_(distribution.sampler.declared_coordinates()),
        angles_(find_angles(distribution, example_)),
        mean_(distribution.mean ? evaluate(distribution.mean, example_) : Numbers(width_)),
        factor_(distribution.factor ? evaluate(distribution.factor, example_)
                                    : Numbers(width_ * width_)) {
    for (std::size_t j = 0; j < factor_.size(); ++j) {
      if (j % width_ > j / width_ && factor_[j] != 0) {
        fail("{} is not lower triangular: entry [{}][{}] is {}", distribution.factor.name,
             j / width_, j % width_, factor_[j]);
      }
    }
  }

  // Each draw is set against factor x noise, whose moments are the claimed ones. For a Gaussian the
  // two are equal, and no Monte Carlo error is left. The covariance comes from differences between
  // draws, so that it does not depend on the claimed mean.
  Discrepancy measure(std::size_t draws, Generator& generator) const {
    const std::size_t noise_width = distribution_.sampler.noise;
    const Numbers noise = generator.normals(draws * noise_width),
                  spare = generator.normals(draws * width_);
    Numbers actual = draw_sample(distribution_.sampler, example_, noise, draws),
            ideal(actual.size());
    // A rare count is far larger than the standard deviation.
    Numbers rare(width_);
    for (std::size_t k = 0; k < width_; ++k) {
      const bool discrete = marks_.is_discrete(k) || all_whole(column_of(actual, width_, k));
      rare[k] = std::max(scale(k), discrete ? 1.0 : 0.0);
    }
    std::vector<Average> means(width_), products(width_ * width_);
    for (std::size_t j = 0; j < actual.size(); ++j) {
      const std::size_t i = j / width_, k = j % width_;
      actual[j] = angles_[k] && distribution_.mean ? std::remainder(actual[j] - mean_[k], full_turn)
                                                   : actual[j] - mean_[k];
      for (std::size_t l = 0; l <= k; ++l)
        ideal[j] += factor_[k * width_ + l] *
                    (l < noise_width ? noise[i * noise_width + l] : spare[i * width_ + l]);
      if (angles_[k]) ideal[j] = std::remainder(ideal[j], full_turn);
      means[k].add(actual[j] - ideal[j]);
    }
    for (std::size_t first = 0; first + 2 * width_ <= actual.size(); first += 2 * width_) {
      const auto gap = [&](const Numbers& values, std::size_t k) {
        const double difference = values[first + k] - values[first + width_ + k];
        return angles_[k] ? std::remainder(difference, full_turn) : difference;
      };
      for (std::size_t k = 0; k < width_; ++k) {
        for (std::size_t l = 0; l <= k; ++l)
          products[k * width_ + l].add(
              (gap(actual, k) * gap(actual, l) - gap(ideal, k) * gap(ideal, l)) / 2);
      }
    }
    return judge(means, products, rare);
  }

 private:
  View factor_row(std::size_t k) const { return View(factor_).subspan(k * width_, width_); }
  // With a floor for rounding, where a component has no noise.
  double scale(std::size_t k) const {
    return std::sqrt(dot(factor_row(k), factor_row(k))) + 1e-7 * std::abs(mean_[k]);
  }

  Discrepancy judge(const std::vector<Average>& means, const std::vector<Average>& products,
                    View rare) const {
    const std::size_t tests = width_ * (width_ + 3) / 2;
    Discrepancy worst;
    for (std::size_t k = 0; k < width_ && distribution_.mean; ++k) {
      worst.consider(
          std::abs(means[k].mean()),
          means[k].margin(tests, std::max(rare[k], std::min(std::abs(mean_[k]), 1.0) * 1e-3)), [&] {
            return fmt::format(
                "{} disagrees with {}: component {} is {:.6g}, but the draws have the mean {:.6g} "
                "+- {:.2g}",
                distribution_.mean.name, distribution_.sampler.name, k, mean_[k],
                mean_[k] + means[k].mean(), means[k].standard_error());
          });
    }
    for (std::size_t j = 0; j < products.size() && distribution_.factor; ++j) {
      const std::size_t k = j / width_, l = j % width_;
      if (l > k) continue;
      const double claimed = dot(factor_row(k), factor_row(l));
      worst.consider(std::abs(products[j].mean()), products[j].margin(tests, rare[k] * rare[l]),
                     [&] {
                       return fmt::format(
                           "{} disagrees with {}: it makes covariance[{}][{}] {:.6g}, but the "
                           "draws have {:.6g} +- {:.2g}",
                           distribution_.factor.name, distribution_.sampler.name, k, l, claimed,
                           claimed + products[j].mean(), products[j].standard_error());
                     });
    }
    return worst;
  }

  const Distribution& distribution_;
  Example example_;
  std::size_t width_;
  Coordinates marks_;
  std::vector<bool> angles_;
  Numbers mean_, factor_;
};

// What holds for two particles and the point between them.
void require_structure(const Distribution& distribution, const Example& example) {
  if (example.particles < 2 || example.fields.empty()) return;
  Example three = example.first_particles(2);
  three.particles = 3;
  Field& states = three.fields[0];
  for (std::size_t k = 0; k < states.width; ++k) {
    // No state lies between two values of a discrete coordinate.
    if (example.coordinates.is_discrete(k)) states.values[states.width + k] = states.values[k];
    const double first = states.values[k];
    states.values.push_back(first + 0.75 * (states.values[states.width + k] - first));
  }
  const std::size_t width = distribution.sampler.values;
  if (distribution.constant_factor && distribution.factor) {
    const Numbers factors = evaluate(distribution.factor, example.first_particles(2));
    require_same({{"factor", {width, width}}}, View(factors).first(width * width),
                 View(factors).last(width * width), 1e-10,
                 fmt::format("it declares that {} is constant, but the first two particles differ",
                             distribution.factor.name));
  }
  if (distribution.linear_mean && distribution.mean) {
    Numbers means = evaluate(distribution.mean, three), expected = means;
    for (std::size_t k = 0; k < width; ++k)
      expected[2 * width + k] = 0.25 * means[k] + 0.75 * means[width + k];
    if (first_difference(expected, means, 1e-10)) {
      fail("it declares a linear observation, but {} bends between the first two particles",
           distribution.mean.name);
    }
  }
}

std::size_t require_moments(const Subject& subject, const Distribution& distribution,
                            std::vector<Example> steps) {
  const Operation& offered = distribution.mean ? distribution.mean : distribution.factor;
  if (!offered) return 0;
  for (Example& step : steps) step = fitted_to(offered, step);
  const Target target = operation_target(offered);
  require_for_all(subject, target, steps,
                  [&](const Example& step) { require_structure(distribution, step); });
  for (Example& step : steps) step = step.first_particles(1);
  return require_for_all(
      subject, target, steps,
      [&](const Example& step) {
        const MomentTest test(distribution, step);
        require_on_average(4096, step.seed, [&](std::size_t draws, Generator& generator) {
          return test.measure(draws, generator);
        });
      },
      Effort::statistical);
}

}  // namespace

std::string check_model_moments(const Subject& subject) {
  std::size_t count = 0;
  for (const Dynamics& dynamics : subject.dynamics()) {
    const ModelOperations model(dynamics);
    const std::vector<Example> steps = typical_steps(subject, dynamics);
    const auto declares = [&](std::uint64_t flag) { return (model.structure & flag) != 0; };
    count += require_moments(
        subject,
        {model.transition_sample, model.transition_density, model.transition_mean,
         model.transition_factor, declares(PLACER_CONSTANT_TRANSITION_FACTOR), false},
        steps);
    count += require_moments(
        subject,
        {model.observation_sample, model.observation_density, model.observation_mean,
         model.observation_factor, declares(PLACER_CONSTANT_OBSERVATION_FACTOR),
         declares(PLACER_LINEAR_OBSERVATION)},
        steps);
  }
  return "means and factors are those of the draws on " +
         counted(count, "input", "the model offers none");
}

}  // namespace placer::host::checking
