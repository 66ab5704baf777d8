#include "framework/filter/discrete_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/common/coordinates.hpp"
#include "framework/common/error.hpp"
#include "framework/common/memory.hpp"
#include "framework/filter/resampling.hpp"
#include "framework/filter/stretch.hpp"

namespace placer::host {
namespace {

constexpr std::size_t trial_steps = 16;
constexpr std::size_t trial_particles = 128;

// Whatever the model says nothing about is 1.
Series typical_series(const Filter::Engine& engine) {
  const placer_dimensions& dimensions = engine.model.table.dimensions;
  Series series{.observations = Tensor::filled({trial_steps, dimensions.observation}, 1),
                .controls = Tensor::filled({trial_steps, dimensions.control}, 1)};
  const auto* const timing = engine.model_part.find<placer_timing>(PLACER_TIMING_ID);
  if (timing == nullptr) return series;
  for (std::size_t step = 0; step < trial_steps; ++step) {
    series.times.push_back(static_cast<double>(step) * timing->typical_dt);
  }
  const std::size_t count = timing->covariate_count;
  Tensor values = Tensor::filled({2, count});
  for (std::size_t i = 0; i < 2 * count; ++i)
    values.flat(i) = timing->typical_covariates[i % count];
  constexpr double ever = 1e100;
  series.covariates = std::make_shared<Covariates>(
      std::vector<std::string>(timing->covariate_names, timing->covariate_names + count),
      std::vector{-ever, ever}, std::move(values), true, 1);
  return series;
}

// One that is the same in all particles, such as a clock, has no values to fall between.
std::optional<std::size_t> first_whole_coordinate(const Filter::Engine& engine,
                                                  std::span<const double> parameters,
                                                  const Series& series,
                                                  const Coordinates& declared) {
  const std::size_t dimension = engine.model.table.dimensions.state;
  std::vector<bool> whole(dimension), varies(dimension);
  for (std::size_t k = 0; k < dimension; ++k) whole[k] = !declared.is_not_discrete(k);
  const auto is_whole = [](double x) { return std::abs(x) < 0x1p40 && x == std::nearbyint(x); };
  const std::size_t steps = std::min(trial_steps, series.steps());
  Buffer cloud;
  for (std::size_t step = 0; step < steps && std::ranges::count(whole, true) != 0; ++step) {
    const Stretch stretch(engine, series, {Stretch::By::model, step, 1, trial_particles},
                          cloud.data(), {});
    cloud = stretch.run(parameters);
    for (std::size_t k = 0; k < dimension; ++k) {
      const std::span row(cloud.data() + k * stretch.stride(), trial_particles);
      whole[k] = whole[k] && std::ranges::all_of(row, is_whole);
      varies[k] = varies[k] || std::ranges::min(row) < std::ranges::max(row);
    }
  }
  for (std::size_t k = 0; k < dimension; ++k) {
    if (whole[k] && varies[k]) return k;
  }
  return {};
}

}  // namespace

void check_discrete_states(const Filter& filter, std::span<const double> parameters,
                           const Series* series) {
  const Filter::Engine& engine = filter.engine();
  if (engine.resampler_part.has(PLACER_ANCESTORS) || engine.settings.ess_threshold <= 0) return;
  const Coordinates coordinates = state_coordinates(*engine.model_part.component.instance);
  const auto marked = std::ranges::find(coordinates.discrete, 1U);
  const bool declared = marked != coordinates.discrete.end();
  const std::optional<std::size_t> discrete =
      declared ? static_cast<std::size_t>(marked - coordinates.discrete.begin())
               : unless_it_fails([&] {
                   if (series != nullptr) {
                     return first_whole_coordinate(engine, parameters, *series, coordinates);
                   }
                   return first_whole_coordinate(engine, parameters, typical_series(engine),
                                                 coordinates);
                 });
  if (!discrete) return;
  if (!memory_shortage(filter.bytes_needed(1, false, 1)) && unless_it_fails([&] {
        return makes_copies(filter, parameters.subspan(engine.resampler_offset));
      })) {
    return;
  }
  throw InputError(fmt::format(
      "{} moves particles, which would put {} of {} between its values: it {}. Use a resampler "
      "that copies particles, such as stop_gradient or mop{}",
      engine.resampler_part.title(), coordinates.title(*discrete), engine.model_part.title(),
      declared ? "is discrete" : "takes only whole numbers",
      declared ? ""
               : fmt::format("; or, if the model accepts any number there, let it declare "
                             "`state_coordinates[{}].discrete = false`",
                             *discrete)));
}

}  // namespace placer::host
