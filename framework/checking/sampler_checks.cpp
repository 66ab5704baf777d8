// The samplers of models and proposals against their densities.
#include <algorithm>

#include "framework/checking/bridge_sampling.hpp"
#include "framework/checking/checks.hpp"
#include "framework/checking/discrete_sums.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/simulation.hpp"

namespace placer::host::checking {
namespace {

constexpr const char* without_density =
    "the draws have atoms or lie in a subspace, so they cannot be held against a density";

Example with_missing(Example example, std::size_t first, std::size_t count) {
  std::fill_n(&example.observation[first], count, missing);
  return example;
}

std::size_t require_following(const Subject& subject, const Operation& sampler,
                              const Operation& density, std::vector<Example> steps) {
  if (!density) return 0;
  Operation noiseless = sampler;
  noiseless.noise = 0;
  for (Example& step : steps) step = fitted_to(noiseless, step.first_particles(1));
  return require_for_all(
      subject, operation_target(sampler), steps,
      [&](const Example& step) {
        const bool summed = require_frequencies_follow(sampler, density, step);
        // Sums reach little of the mass if there are very many values, so this test is made too.
        try {
          require_sampler_follows(sampler, density, step);
        } catch (const NotApplicable&) {
          if (!summed) throw;
        }
      },
      Effort::statistical);
}

std::size_t require_equal(const Subject& subject, const Operation& operation,
                          const Operation& expected, std::vector<Example> steps) {
  for (Example& step : steps) step = fitted_to(operation, step);
  return require_for_all(subject, operation_target(operation), steps, [&](const Example& step) {
    const OperationCall names(operation, step);
    require_same(
        names.output_segments(), evaluate(expected, step), evaluate(operation, step), 1e-9,
        fmt::format("it declares that it is the model's transition, but {} differs from {}",
                    operation.name, expected.name));
  });
}

void require_density_of_own_draws(const ProposalOperations& proposal, const Example& step) {
  OperationCall call(proposal.sample_with_density, step);
  call.forward();
  Numbers expected = evaluate(proposal.sample, step);
  require_same(call.output_segments(), expected, View(call.outputs()).first(expected.size()), 1e-9,
               "sample draws other values when it is asked for their log_density");
  Example drawn = step;
  drawn.fields.push_back({"state", proposal.sample.values, expected});
  const Numbers densities = evaluate(proposal.density, drawn);
  Numbers given = call.outputs();
  given.erase(given.begin(), given.end() - step.particles);
  // On the scale of one nat, even if all of them are near zero.
  const double tolerance = 1e-7 / std::clamp(largest_magnitude(densities), 1e-9, 1.0);
  require_same(
      {call.output_segments().back()}, densities, given, tolerance,
      "the log_density that sample gives differs from what density gives for the same draw");
}

}  // namespace

std::string check_model_samplers(const Subject& subject) {
  std::size_t transitions = 0, observations = 0;
  for (const Dynamics& dynamics : subject.dynamics()) {
    const ModelOperations model(dynamics);
    const std::vector<Example> steps = sampling_steps(subject, dynamics);
    transitions +=
        require_following(subject, model.transition_sample, model.transition_density, steps);
    observations +=
        require_following(subject, model.observation_sample, model.observation_density, steps);
  }
  const char* which = transitions == 0    ? "observations"
                      : observations == 0 ? "transitions"
                                          : "transitions and observations";
  return fmt::format("{} follow their densities on {}", which,
                     counted(transitions + observations, "input", without_density));
}

std::string check_missing_data(const Subject& subject) {
  std::size_t marginals = 0;
  for (const Dynamics& dynamics : subject.dynamics()) {
    const ModelOperations model(dynamics);
    const Example step = sampling_steps(subject, dynamics).back();
    const std::size_t width = step.observation.size();
    const Operation& density = model.observation_density;
    require_for_all(subject, operation_target(density),
                    {fitted_to(density, with_missing(step, 0, width))}, [&](const Example& each) {
                      require_same(
                          {{"log_density", {each.particles}}}, Numbers(each.particles),
                          evaluate(density, each), 0,
                          "observation_density must be zero if every component is missing");
                    });
    Example after_gap = step;
    std::ranges::fill(after_gap.previous_observation, missing);
    require_following(subject, model.transition_sample, model.transition_density, {after_gap});
    if (width == 1) continue;
    marginals += require_following(
        subject, model.observation_sample, density,
        {with_missing(step, 0, 1), with_missing(step, width / 2, width - width / 2)});
  }
  return marginals == 0 ? "a missing observation has density one"
                        : "with components missing, the density is that of the others";
}

std::string check_proposal_sampler(const Subject& subject) {
  std::size_t count = 0;
  std::string reason = "it has no density";
  for (const Dynamics& dynamics : subject.dynamics()) {
    const ProposalOperations proposal(dynamics);
    if (!proposal.density) continue;
    reason = without_density;
    std::vector<Example> steps = sampling_steps(subject, dynamics);
    const std::size_t width = steps[0].observation.size();
    steps.push_back(with_missing(steps.back(), 0, width));
    if (width > 1) steps.push_back(with_missing(steps[2], 0, 1));
    count += require_following(subject, proposal.sample, proposal.density, steps);
    for (Example& step : steps) step = fitted_to(proposal.sample, step);
    require_for_all(subject, operation_target(proposal.sample), steps,
                    [&](const Example& step) { require_density_of_own_draws(proposal, step); });
  }
  return "draws follow the density on " + counted(count, "input", reason);
}

std::string check_bootstrap(const Subject& subject) {
  if (!(subject.first_instance().traits() & PLACER_BOOTSTRAP))
    throw NotApplicable("it does not declare that it is the model's transition");
  std::size_t count = 0;
  for (const Dynamics& dynamics : subject.dynamics()) {
    const ModelOperations model(dynamics);
    const ProposalOperations proposal(dynamics);
    const std::vector<Example> steps = sampling_steps(subject, dynamics);
    if (proposal.density && model.transition_density)
      count += require_equal(subject, proposal.density, model.transition_density, steps);
    // The same distribution may come from other noise, but only a density can show that.
    if (model.transition_density) {
      count += require_following(subject, proposal.sample, model.transition_density, steps);
    } else if (proposal.sample.noise == model.transition_sample.noise) {
      count += require_equal(subject, proposal.sample, model.transition_sample, steps);
    }
  }
  return "is the model's transition on " +
         counted(count, "input", "the model has no transition density");
}

}  // namespace placer::host::checking
