#include "framework/filter/direct.hpp"

#include <algorithm>
#include <cmath>

#include "framework/common/error.hpp"
#include "framework/filter/layout.hpp"

namespace placer::host {

Series simulate(const Component& model, std::span<const double> parameters, std::size_t steps,
                Series inputs, const RandomKey& key, std::size_t first_observed) {
  const Part part{"model", model};
  const ModelCalls calls(part);
  const placer_dimensions& dimensions = calls.table.dimensions;
  Series series = std::move(inputs);
  series.observations = Tensor::filled({steps, dimensions.observation}, NAN);
  series.states = Tensor::filled({steps, dimensions.state});
  const StepData data(part, dimensions, series);
  const placer_block block = make_block(1, 1);
  const Buffer noise(std::max(calls.table.transition_noise, calls.table.observation_noise) *
                     block.stride);
  const Buffer observation(dimensions.observation * block.stride);
  Buffer previous(dimensions.state * block.stride);
  Buffer state(dimensions.state * block.stride);

  // The padding repeats the one particle.
  const auto draw = [&](const Operation& operation, placer_call call, std::uint32_t sequence,
                        std::size_t noise_rows, std::span<double> result) {
    std::vector<double> numbers(noise_rows);
    RandomSource(key, Purpose::simulation, call.step)
        .draw(PLACER_NORMAL, sequence, 0, noise_rows, numbers.data());
    for (std::size_t k = 0; k < noise_rows; ++k) {
      std::fill_n(noise.data() + k * block.stride, block.stride, numbers[k]);
    }
    call.noise = noise.data();
    operation.forward(call);
    operation.require_finite(call, result.size());
    for (std::size_t k = 0; k < result.size(); ++k) {
      result[k] = call.values[k * block.stride];
      std::fill_n(call.values + k * block.stride, block.stride, result[k]);
    }
  };
  for (std::size_t step = 0; step < steps; ++step) {
    if (stop_requested()) throw Stopped();
    placer_call move = data.call(block, step, parameters.data(), step);
    placer_call observe = move;
    move.previous = step == 0 ? nullptr : previous.data();
    move.values = state.data();
    draw(calls.transition_sample, move, 0, calls.table.transition_noise,
         {series.states.row(step), dimensions.state});
    observe.state = state.data();
    observe.values = observation.data();
    if (step >= first_observed) {
      draw(calls.observation_sample, observe, 1, calls.table.observation_noise,
           {series.observations.row(step), dimensions.observation});
    }
    std::swap(previous, state);
  }
  return series;
}

std::optional<ExactLikelihood> exact_likelihood(const Component& model,
                                                std::span<const double> parameters,
                                                const Series& series, bool gradient) {
  const Part part{"model", model};
  const auto* const exact = part.find<placer_exact>(PLACER_EXACT_ID);
  if (exact == nullptr || exact->log_likelihood == nullptr) return std::nullopt;
  const StepData checked(part, ModelCalls(part).table.dimensions, series);
  std::vector<double> times(series.steps());
  for (std::size_t step = 0; step < times.size(); ++step) times[step] = series.time(step);
  const placer_series data{sizeof(placer_series),  series.steps(), series.observations.data(),
                           series.controls.data(), times.data(),   series.covariate_table()};
  ExactLikelihood result{.gradient =
                             std::vector<double>(gradient ? parameter_size(*model.instance) : 0)};
  part.attempt("log_likelihood", no_step, [&](placer_error* error) {
    return exact->log_likelihood(model.instance, &data, parameters.data(), &result.log_likelihood,
                                 result.gradient.empty() ? nullptr : result.gradient.data(), error);
  });
  if (std::isnan(result.log_likelihood)) return std::nullopt;
  return result;
}

}  // namespace placer::host
