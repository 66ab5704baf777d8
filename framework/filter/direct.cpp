#include "framework/filter/direct.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/common/error.hpp"
#include "framework/filter/layout.hpp"
#include "framework/services/threads.hpp"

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

WeightedCloud resample_once(const Component& resampler, std::span<const double> parameters,
                            const WeightedCloud& cloud, const RandomKey& key) {
  const Part part{"resampler", resampler};
  const placer_resampler& table = *part.find<placer_resampler>(PLACER_RESAMPLER_ID);
  const std::size_t count = cloud.weights.size();
  const double top = count == 0 ? 0 : *std::max_element(cloud.weights.begin(), cloud.weights.end());
  if (!(top > 0)) throw InputError("at least one weight must be positive");
  const std::size_t dimension = cloud.positions.size() / count;
  const placer_block block = make_block(count, 1);

  const Buffer positions(dimension * block.stride), new_positions(dimension * block.stride);
  const Buffer weights(block.stride), log_weights(block.stride), new_log_weights(block.stride);
  const std::size_t saved =
      table.workspace_size != nullptr ? table.workspace_size(resampler.instance, &block) : 0;
  const Buffer workspace(saved / sizeof(double) + 1), ancestors(block.stride);
  // Dividing by the largest first keeps tiny and huge weights in range.
  const double sum =
      std::accumulate(cloud.weights.begin(), cloud.weights.end(), 0.0,
                      [&](double total, double weight) { return total + weight / top; });
  for (std::size_t i = 0; i < block.stride; ++i) {
    weights.data()[i] = i < count ? cloud.weights[i] / top / sum : 0;
    log_weights.data()[i] = std::log(weights.data()[i]);
    for (std::size_t k = 0; k < dimension; ++k) {
      positions.data()[k * block.stride + i] =
          cloud.positions.flat(std::min(i, count - 1) * dimension + k);
    }
  }
  const RandomSource random(key, Purpose::resampling);
  const placer_resample_call call{
      sizeof(placer_resample_call),
      block,
      dimension,
      1,
      1,
      0,
      parameters.data(),
      positions.data(),
      log_weights.data(),
      weights.data(),
      random.abi(),
      parallel_service(),
      workspace.data(),
      new_positions.data(),
      part.has(PLACER_ANCESTORS) ? reinterpret_cast<std::uint32_t*>(ancestors.data()) : nullptr,
      new_log_weights.data()};
  part.attempt("forward", no_step, [&](placer_error* error) {
    return table.forward(resampler.instance, &call, error);
  });

  WeightedCloud result{cloud.positions, std::vector<double>(count)};
  for (std::size_t i = 0; i < count; ++i) {
    result.weights[i] = part.has(PLACER_EQUAL_WEIGHTS) ? 1 / static_cast<double>(count)
                                                       : std::exp(new_log_weights.data()[i]);
    bool finite = std::isfinite(result.weights[i]);
    for (std::size_t k = 0; k < dimension; ++k) {
      const double x = result.positions.flat(i * dimension + k) =
          new_positions.data()[k * block.stride + i];
      finite = finite && std::isfinite(x);
    }
    if (!finite) part.blame("forward", no_step, "a position or weight that is NaN or infinite");
  }
  return result;
}

}  // namespace placer::host
