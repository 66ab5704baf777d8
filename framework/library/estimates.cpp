// What a `ParticleFilter` computes for a whole series.
#include <algorithm>
#include <cmath>

#include "framework/experiment/limits.hpp"
#include "framework/filter/direct.hpp"
#include "framework/filter/inference.hpp"
#include "framework/library/filter_state.hpp"
#include "framework/training/evaluator.hpp"

namespace placer {
namespace {

using host::public_array;
using host::public_summary;

void add_gradient(const host::FilterState& state, std::span<const double> by_plugin_parameters,
                  Estimate& estimate) {
  const host::ParameterSpace& space = *state.space;
  const std::vector<double> by_values = space.user_gradient(state.point, by_plugin_parameters);
  for (const host::Parameter& each : space.parameters()) {
    if (!each.learned) continue;
    estimate.gradient.emplace(
        each.name, public_array(each.shape, std::span(by_values).subspan(each.offset, each.count)));
  }
  estimate.unconstrained_gradient =
      public_array(space.point_gradient(state.point, by_plugin_parameters));
}

Estimate run_batch(const host::FilterState& state, const TimeSeries& data, const Call& call,
                   bool gradient) {
  const host::Machine& machine = *state.machine;
  const host::Filter& filter = machine.parts.filter;
  const host::Series series = host::read_series(data, machine.parts);
  if (filter.settings().objective != host::Objective::elbo && !data.states) {
    host::refuse_argument("data.states", "the filter's objective needs the true states");
  }
  const std::size_t batch = filter.settings().batch;
  host::Evaluation all;
  machine.run("data", [&] {
    all = filter.evaluate(series, state.parameters, host::random_key(call), gradient, {0, batch},
                          host::Watching::none, machine.execution(call));
  });

  const host::MeanEstimate elbo = host::estimate_mean(all.log_likelihood);
  Estimate estimate{.log_likelihood = elbo.mean,
                    .standard_error = elbo.se,
                    .per_filter = public_array(all.log_likelihood),
                    .objective = host::estimate_mean(all.objective).mean,
                    .unconstrained_gradient = public_array(std::span<const double>())};
  for (const std::int64_t step : all.impossible_step) {
    if (step < 0) continue;
    estimate.impossible_step = std::min<std::size_t>(step, estimate.impossible_step.value_or(step));
  }
  if (!gradient) return estimate;
  const host::BatchTotals totals{.objective = std::move(all.objective),
                                 .gradient = std::move(all.gradient.storage())};
  std::vector<double> mean = totals.mean_gradient();
  if (estimate.impossible_step) std::ranges::fill(mean, NAN);
  add_gradient(state, mean, estimate);
  return estimate;
}

host::Inference run_inference(const host::FilterState& state, const TimeSeries& data,
                              const host::InferenceSettings& settings, const Call& call) {
  const host::Machine& machine = *state.machine;
  const host::Series series = host::read_series(data, machine.parts);
  host::require_memory("data", inference_bytes(machine.parts.filter, series.steps(), settings));
  host::Inference inference;
  machine.run("data", [&] {
    inference = host::infer(machine.parts.filter, series, state.parameters, host::random_key(call),
                            settings, machine.execution(call));
  });
  return inference;
}

std::span<const double> model_parameters(const host::FilterState& state) {
  return std::span(state.parameters).first(state.machine->parts.model.initial_parameters().size());
}

// `series` brings any times and covariates.
TimeSeries draw_series(const host::FilterState& state, std::size_t steps, std::uint64_t seed,
                       const std::optional<Array>& controls, host::Series series) {
  const host::Instance& model = state.machine->parts.model;
  const placer_dimensions size = model.dimensions();
  host::require_memory("steps", 2.0 * sizeof(double) * static_cast<double>(steps) *
                                    static_cast<double>(size.state + size.observation));
  series.controls = host::read_controls("controls", controls, steps, size);
  host::require_covariates("covariates", series.covariates.get(), model, series.time(0),
                           series.time(steps - 1));
  state.machine->run(series.covariates || !controls ? "covariates" : "controls", [&] {
    series = host::simulate(model.component(), model_parameters(state), steps, std::move(series),
                            {seed, 0, 0});
  });
  return {public_array(series.observations), controls, public_array(series.states)};
}

}  // namespace

Estimate ParticleFilter::evaluate(const TimeSeries& data, const Call& call) const {
  return run_batch(*state_, data, call, false);
}

Estimate ParticleFilter::differentiate(const TimeSeries& data, const Call& call) const {
  if (state_->point.empty()) {
    host::refuse_argument(
        "options.model.learn",
        "nothing is learned, so there is no gradient; name parameters in `learn`");
  }
  return run_batch(*state_, data, call, true);
}

std::optional<Estimate> ParticleFilter::exact(const TimeSeries& data) const {
  const host::Machine& machine = *state_->machine;
  const host::Series series = host::read_series(data, machine.parts);
  const host::Component model = machine.parts.model.component();
  std::optional<host::ExactLikelihood> found;
  machine.run("data", [&] {
    found = host::exact_likelihood(model, model_parameters(*state_), series,
                                   model.learned && machine.parts.has_gradient());
  });
  if (!found) return {};
  Estimate estimate{.log_likelihood = found->log_likelihood,
                    .per_filter = public_array(std::span<const double>()),
                    .objective = found->log_likelihood};
  if (!machine.parts.has_gradient()) return estimate;
  found->gradient.resize(state_->parameters.size());
  add_gradient(*state_, found->gradient, estimate);
  return estimate;
}

Inferred ParticleFilter::infer(const TimeSeries& data, const Levels& levels,
                               const Call& call) const {
  const host::Inference found =
      run_inference(*state_, data, {.quantiles = host::read_levels(levels)}, call);
  return {public_summary(found.filtering),
          {public_summary(found.predictive), public_summary(found.predictive_observation)},
          public_array(found.increments),
          public_array(found.effective_sample_size),
          public_array(found.predictive_rank)};
}

Summary ParticleFilter::smooth(const TimeSeries& data, std::size_t paths, const Levels& levels,
                               const Call& call) const {
  host::require_count("paths", paths, 1, host::limits::particles);
  const host::InferenceSettings settings{.quantiles = host::read_levels(levels),
                                         .smoothing_paths = paths};
  try {
    check_inference(state_->machine->parts.filter, settings);
  } catch (const host::InputError&) {
    host::refuse_argument("options.model",
                          "smoothing needs the density of the transition, and this model has none");
  }
  return public_summary(run_inference(*state_, data, settings, call).smoothing);
}

TimeSeries ParticleFilter::simulate(std::size_t steps, std::uint64_t seed,
                                    const std::optional<Array>& controls) const {
  host::require_count("steps", steps, 1, host::limits::steps);
  return draw_series(*state_, steps, seed, controls, {});
}

TimeSeries ParticleFilter::simulate_at(const Array& times, std::uint64_t seed,
                                       const std::optional<Array>& controls,
                                       const std::optional<CovariateTable>& covariates) const {
  host::Series inputs{.times = host::read_times("times", times, 0)};
  if (covariates) {
    inputs.covariates =
        host::read_covariates("covariates", *covariates, state_->machine->parts.model);
  }
  TimeSeries drawn = draw_series(*state_, times.size(), seed, controls, std::move(inputs));
  drawn.times = times;
  drawn.covariates = covariates;
  return drawn;
}

}  // namespace placer
