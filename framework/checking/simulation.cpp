#include "framework/checking/simulation.hpp"

#include <algorithm>
#include <array>

#include "framework/checking/exact_likelihood.hpp"

namespace placer::host::checking {
namespace {

constexpr std::size_t simulated_paths = 17;

Numbers draw_from(const Subject& subject, const Operation& sampler, const Example& example) {
  Numbers values;
  require_for_all(subject, operation_target(sampler), {fitted_to(sampler, example)},
                  [&](const Example& each) { values = evaluate(sampler, each); });
  return values;
}

std::vector<Example> ordinary_examples(const Operation& operation,
                                       const std::vector<Example>& steps) {
  constexpr std::array<std::pair<std::size_t, std::size_t>, 7> particles_and_lanes{
      {{1, 1}, {2, 4}, {3, 8}, {3, 2}, {7, 1}, {9, 1}, {simulated_paths, 8}}};
  std::vector<Example> examples;
  for (const auto& [particles, lanes] : particles_and_lanes) {
    for (std::size_t i = 0; i < steps.size(); ++i) {
      // The smallest block gets every step, and the others every second one.
      if (particles > 1 && (i + lanes + particles) % 2 == 0) continue;
      examples.push_back(fitted_to(operation, steps[i].first_particles(particles))
                             .in_lane(examples.size(), lanes));
    }
  }
  return examples;
}

void add_hard_examples(const Example& base, std::vector<Example>& examples) {
  const auto add = [&](const char* label) -> Example& {
    Example& example = examples.emplace_back(base);
    example.label = label;
    return example;
  };
  std::ranges::fill(add("a missing observation").observation, missing);
  if (base.observation.size() > 1) {
    add("a missing first component").observation.front() = missing;
    add("a missing last component").observation.back() = missing;
  }
  if (base.step > 0)
    std::ranges::fill(add("a missing previous observation").previous_observation, missing);
  for (const double value : {0.0, 1e6, -1e6}) {
    Example& outlier =
        add(value == 0 ? "an observation of zero" : "an outlier among the observations");
    outlier.observation.front() = value;
    outlier.refusable = true;
    outlier.smooth = false;
  }
  for (const double value : {1e6, -1e6}) {
    Example& lost = add("a particle far out");
    for (Field& field : lost.fields) {
      // No filter takes a discrete coordinate off the model's values, or one across its bound.
      for (std::size_t k = 0; k < field.width && field.name != "noise"; ++k) {
        if (base.coordinates.is_discrete(k)) continue;
        field.values[k] = base.coordinates.is_non_negative(k) ? std::max(value, 0.0) : value;
      }
    }
    lost = lost.in_lane(0, 1);
    lost.first_is_lost = lost.refusable = true;
    lost.smooth = false;
  }
}

Target with_examples(const Operation& operation, const std::vector<Example>& steps) {
  Target target = operation_target(operation);
  target.ordinary = ordinary_examples(operation, steps);
  add_hard_examples(fitted_to(operation, steps.front().first_particles(2)), target.hard);
  add_hard_examples(fitted_to(operation, steps.back().first_particles(3)).in_lane(1, 4),
                    target.hard);
  return target;
}

Coordinates seen_coordinates(const Dynamics& dynamics, const std::vector<Example>& steps) {
  Coordinates coordinates = state_coordinates(*dynamics.model.abi());
  const std::size_t width = dynamics.model.dimensions().state;
  for (std::size_t k = 0; k < width; ++k) {
    if (k < coordinates.not_discrete.size() && coordinates.not_discrete[k] != 0) continue;
    const auto is_whole = [&](const Example& step) {
      return all_whole(column_of(step.find("state")->values, width, k));
    };
    if (!std::ranges::all_of(steps, is_whole)) continue;
    coordinates.discrete.resize(width);
    coordinates.discrete[k] = 1;
  }
  return coordinates;
}

}  // namespace

std::vector<Example> simulate_steps(const Subject& subject, const Dynamics& dynamics,
                                    std::uint64_t variation) {
  const ModelOperations model(dynamics);
  const placer_dimensions dimensions = dynamics.model.dimensions();
  Generator generator(subject.configuration().seed + variation, 4);
  const Numbers unknown(dimensions.observation, missing);
  const Numbers times = dynamics.timing.uneven_times(
      series_steps, Generator(subject.configuration().seed + variation, 12));
  std::vector<Example> steps;
  for (std::size_t step = 0; step < series_steps; ++step) {
    Example example{.particles = simulated_paths,
                    .seed = generator.seed(),
                    .variation = variation,
                    .step = step,
                    .time = times[step],
                    .dt = step == 0 ? 0 : times[step] - times[step - 1],
                    .observation = unknown,
                    .previous_observation = step == 0 ? unknown : steps.back().observation,
                    .control = generator.normals(dimensions.control),
                    .coordinates = state_coordinates(*dynamics.model.abi())};
    if (step > 0)
      example.fields.push_back({"previous", dimensions.state, steps.back().values("state")});
    example.fields.push_back(
        {"state", dimensions.state, draw_from(subject, model.transition_sample, example)});
    example.seed = generator.seed();
    example.observation = draw_from(subject, model.observation_sample, example);
    example.observation.resize(dimensions.observation);
    example.seed = generator.seed();
    steps.push_back(std::move(example));
  }
  const Coordinates coordinates = seen_coordinates(dynamics, steps);
  for (Example& step : steps) step.coordinates = coordinates;
  return steps;
}

std::vector<Example> typical_steps(const Subject& subject, const Dynamics& dynamics) {
  std::vector<Example> typical;
  for (const std::uint64_t variation : {std::uint64_t{0}, subject.generator("variation").seed()}) {
    const std::vector<Example> steps = simulate_steps(subject, dynamics, variation);
    typical.insert(typical.end(), {steps[0], steps[1], steps.back()});
  }
  return typical;
}

std::vector<Example> sampling_steps(const Subject& subject, const Dynamics& dynamics) {
  const std::vector<Example> steps = typical_steps(subject, dynamics);
  return {steps[1], steps[3], steps[5]};
}

Example fitted_to(const Operation& operation, Example example) {
  std::erase_if(example.fields, [&](const Field& field) {
    return !(field.name == "previous" && operation.takes_previous) &&
           !(field.name == "state" && operation.takes_state);
  });
  if (operation.noise > 0) {
    example.fields.push_back(
        {"noise", operation.noise,
         Generator(example.seed, 5).normals(example.particles * operation.noise)});
  }
  return example;
}

std::vector<Operation> checked_operations(const Dynamics& dynamics) {
  std::vector<Operation> operations;
  if (dynamics.proposal) {
    const ProposalOperations all(dynamics);
    operations = {all.sample, all.sample_with_density, all.density, all.look_ahead};
  } else {
    const ModelOperations all(dynamics);
    operations = {all.transition_sample, all.transition_density, all.transition_mean,
                  all.transition_factor, all.observation_sample, all.observation_density,
                  all.observation_mean,  all.observation_factor};
  }
  std::erase_if(operations, [](const Operation& operation) { return !operation; });
  return operations;
}

std::vector<Target> operation_targets(const Subject& subject) {
  std::vector<Target> targets;
  for (const Dynamics& dynamics : subject.dynamics()) {
    const std::vector<Example> steps = typical_steps(subject, dynamics);
    for (const Operation& operation : checked_operations(dynamics)) {
      Target& target = targets.emplace_back(with_examples(operation, steps));
      if (operation.name != "look_ahead") continue;
      // There is nothing to look ahead from at the first step.
      for (auto* examples : {&target.ordinary, &target.hard}) {
        std::erase_if(*examples, [](const Example& example) { return example.step == 0; });
      }
    }
    if (auto exact = exact_target(subject, dynamics)) targets.push_back(std::move(*exact));
  }
  return targets;
}

}  // namespace placer::host::checking
