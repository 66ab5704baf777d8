#include "framework/filter/stream.hpp"

#include <algorithm>
#include <cmath>

#include "framework/filter/prediction.hpp"

namespace placer::host {
namespace {

// The rows of the latest step and of those to come. Before step 0 the first row is never read.
Series blank_window(const placer_dimensions& dimensions, std::size_t steps_to_come) {
  return {.observations = Tensor::filled({1 + steps_to_come, dimensions.observation}, NAN),
          .controls = Tensor::filled({1 + steps_to_come, dimensions.control})};
}

}  // namespace

struct Stream::Run {
  Run(const Filter& filter, std::vector<double> values, const RandomKey& key,
      const Execution& execution)
      : parameters(std::move(values)),
        dimensions(filter.engine().model.table.dimensions),
        window(blank_window(dimensions, 1)),
        layout(filter.engine()),
        task{.series = window,
             .parameters = parameters,
             .key = key,
             .use_threads = execution.use_threads,
             .stop = execution.stop},
        steps(layout, task) {}

  // Puts the latest step's data in the first row of `series`, unless there has been none. Returns
  // the row of the next step. `times` are those of the steps to come, or none.
  std::size_t begin_window(Series& series, std::span<const double> times) const {
    series.times.assign(times.begin(), times.end());
    if (steps.steps() == 0) return series.first_step = 0;
    series.first_step = steps.steps() - 1;
    if (!times.empty()) series.times.insert(series.times.begin(), time);
    std::ranges::copy(observation, series.observations.data());
    std::ranges::copy(control, series.controls.data());
    return 1;
  }

  const std::vector<double> parameters;
  const placer_dimensions dimensions;
  Series window;
  const Layout layout;
  const Task task;
  SingleRun steps;
  std::vector<double> observation, control;  // of the latest step
  double time = 0;
  double log_likelihood = 0;
};

Stream::Stream(const Filter& filter, std::vector<double> parameters, const RandomKey& key,
               const Execution& execution)
    : run_(std::make_unique<Run>(filter, std::move(parameters), key, execution)) {}
Stream::~Stream() = default;

std::size_t Stream::steps() const { return run_->steps.steps(); }
double Stream::log_likelihood() const { return run_->log_likelihood; }

void Stream::set_covariates(std::shared_ptr<const Covariates> covariates) {
  run_->window.covariates = std::move(covariates);
}

double Stream::observe(std::span<const double> observation, std::span<const double> control,
                       std::optional<double> time) {
  Run& run = *run_;
  const std::size_t row =
      run.begin_window(run.window, time ? std::span(&*time, 1) : std::span<double>());
  std::ranges::copy(observation, run.window.observations.row(row));
  std::ranges::copy(control, run.window.controls.row(row));
  const double increment = run.steps.advance().increment[0];
  run.observation.assign(observation.begin(), observation.end());
  run.control.assign(control.begin(), control.end());
  run.time = time.value_or(0);
  run.log_likelihood += increment;
  return increment;
}

WeightedCloud Stream::cloud() const {
  const Layout& layout = run_->layout;
  const Record latest = run_->steps.latest();
  const std::size_t count = layout.block.particles;
  WeightedCloud cloud{Tensor::filled({count, layout.dimension}),
                      {latest.weights, latest.weights + count}};
  layout.write_by_particle(latest.positions, cloud.positions.data());
  return cloud;
}

double Stream::effective_sample_size() const {
  return (*run_->steps.latest().effective_sample_size)[0];
}

Moments Stream::filtering(const std::vector<double>& quantiles) const {
  const Layout& layout = run_->layout;
  Summariser summariser(layout.block, layout.dimension,
                        state_coordinates(*layout.engine.model_part.component.instance), quantiles);
  Moments moments = summariser.allocate({});
  const Record latest = run_->steps.latest();
  summariser.write(latest.positions, latest.weights, moments, 0);
  return moments;
}

std::pair<Moments, Moments> Stream::forecast(const InferenceSettings& settings,
                                             const Tensor& controls,
                                             std::span<const double> times) const {
  const Run& run = *run_;
  Series ahead = blank_window(run.dimensions, settings.horizon);
  ahead.covariates = run.window.covariates;
  const std::size_t first_row = run.begin_window(ahead, times);
  for (std::size_t step = 0; step < settings.horizon; ++step) {
    std::copy_n(controls.empty() ? run.control.data() : controls.row(step), run.dimensions.control,
                ahead.controls.row(first_row + step));
  }
  const Task task{.series = ahead,
                  .parameters = run.parameters,
                  .key = run.task.key,
                  .use_threads = run.task.use_threads,
                  .stop = run.task.stop};
  Predictor predictor(run.layout, task, settings);
  const Record latest = run.steps.latest();
  predictor.start(steps() == 0 ? nullptr : latest.positions, latest.weights, steps());

  Moments state = predictor.state().summariser.allocate({settings.horizon});
  Moments observation = predictor.observation().summariser.allocate({settings.horizon});
  for (std::size_t step = 0; step < settings.horizon; ++step) {
    predictor.advance();
    set_entry(state, step, predictor.state().moments);
    set_entry(observation, step, predictor.observation().moments);
  }
  return {std::move(state), std::move(observation)};
}

}  // namespace placer::host
