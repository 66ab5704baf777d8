#include "framework/filter/inference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/common/error.hpp"
#include "framework/filter/prediction.hpp"
#include "framework/filter/smoothing.hpp"

namespace placer::host {
namespace {

class InferenceRun {
 public:
  InferenceRun(const Layout& layout, const Task& task, const InferenceSettings& settings)
      : layout_(layout),
        task_(task),
        settings_(settings),
        steps_(task.series.steps()),
        summariser_(layout.block, layout.dimension,
                    state_coordinates(*layout.engine.model_part.component.instance),
                    settings.quantiles),
        predictor_(layout, task, settings) {
    const Summariser& observations = predictor_.observation().summariser;
    result_.state_coordinates = summariser_.coordinates();
    result_.observation_coordinates = observations.coordinates();
    result_.filtering = result_.predictive = summariser_.allocate({steps_});
    result_.predictive_observation = observations.allocate({steps_});
    result_.predictive_rank = result_.predictive_observation.mean;
    if (settings.horizon != 0) {
      result_.forecast = summariser_.allocate({steps_, settings.horizon});
      result_.forecast_observation = observations.allocate({steps_, settings.horizon});
    }
    result_.effective_sample_size = result_.increments = result_.resampled =
        std::vector<double>(steps_);
    if (settings.cloud_steps.empty()) return;
    const std::size_t clouds = settings.cloud_steps.size();
    result_.positions = result_.resampled_positions =
        Tensor::filled({clouds, layout.block.particles, layout.dimension});
    result_.log_weights = result_.resampled_log_weights =
        Tensor::filled({clouds, layout.block.particles});
  }

  Inference run() {
    const Buffer history(settings_.smoothing_paths != 0 ? steps_ * layout_.checkpoint_size : 0);
    SingleRun filter(layout_, task_);
    predict(nullptr, nullptr, 0);
    for (std::size_t step = 0; step < steps_; ++step) {
      const StepResult taken = filter.advance();
      const Record now = filter.latest();
      result_.increments[step] = taken.increment[0];
      result_.effective_sample_size[step] = (*now.effective_sample_size)[0];
      summariser_.write(now.positions, now.weights, result_.filtering, step);
      predict(now.positions, now.weights, step + 1);
      keep(step, now.positions, now.log_weights, result_.positions, result_.log_weights);
      keep(step, now.positions, now.log_weights, result_.resampled_positions,
           result_.resampled_log_weights);
      if (*now.resampled != 0) {
        result_.resampled[step - 1] = 1;
        keep(step - 1, now.previous, taken.prior, result_.resampled_positions,
             result_.resampled_log_weights);
      }
      if (history.size() != 0) {
        std::copy_n(now.memory, layout_.checkpoint_size,
                    history.data() + step * layout_.checkpoint_size);
      }
    }
    if (history.size() != 0) {
      result_.smoothing =
          smooth(layout_, task_, history.data(), settings_.smoothing_paths, summariser_);
    }
    return std::move(result_);
  }

 private:
  // From the cloud that has seen `known` observations.
  void predict(const double* cloud, const double* weights, std::size_t known) {
    const std::size_t horizon = known == 0 ? 0 : settings_.horizon;
    const std::size_t steps_ahead = std::max<std::size_t>(horizon, known < steps_ ? 1 : 0);
    if (steps_ahead != 0) predictor_.start(cloud, weights, known);
    for (std::size_t ahead = 0; ahead < steps_ahead; ++ahead) {
      predictor_.advance();
      const Moments& state = predictor_.state().moments;
      const Moments& observation = predictor_.observation().moments;
      if (ahead == 0 && known < steps_) {
        set_entry(result_.predictive, known, state);
        set_entry(result_.predictive_observation, known, observation);
        predictor_.write_ranks(task_.series.observations.row(known),
                               result_.predictive_rank.row(known));
      }
      if (horizon == 0) continue;
      const std::size_t entry = (known - 1) * horizon + ahead;
      set_entry(result_.forecast, entry, state);
      set_entry(result_.forecast_observation, entry, observation);
    }
  }

  // Null log-weights are equal ones.
  void keep(std::size_t step, const double* positions, const double* log_weights,
            Tensor& kept_positions, Tensor& kept_log_weights) const {
    const auto& wanted = settings_.cloud_steps;
    const auto found = std::lower_bound(wanted.begin(), wanted.end(), step);
    if (found == wanted.end() || *found != step) return;
    double* const to = kept_positions.row(found - wanted.begin());
    double* const to_weights = kept_log_weights.row(found - wanted.begin());
    const double equal = -std::log(static_cast<double>(layout_.block.particles));
    for (std::size_t i = 0; i < layout_.block.particles; ++i) {
      to_weights[i] = log_weights != nullptr ? log_weights[i] : equal;
    }
    layout_.write_by_particle(positions, to);
  }

  const Layout& layout_;
  const Task& task_;
  const InferenceSettings& settings_;
  const std::size_t steps_;
  Summariser summariser_;
  Predictor predictor_;
  Inference result_;
};

}  // namespace

void check_inference(const Filter& filter, const InferenceSettings& settings) {
  if (settings.smoothing_paths == 0 || filter.engine().model.transition_density) return;
  throw InputError(
      fmt::format("smoothing needs the density of the transition, and {} has none (is it a "
                  "simulator, or is its noise singular?); "
                  "set inference.smoothing_paths = 0",
                  filter.engine().model_part.title()));
}

double inference_bytes(const Filter& filter, std::size_t steps, const InferenceSettings& settings) {
  const auto real = [](std::size_t count) { return static_cast<double>(count); };
  const placer_dimensions& dimensions = filter.engine().model.table.dimensions;
  const double both = real(dimensions.state + dimensions.observation);
  const double cloud = real(filter.settings().particles) * real(dimensions.state + 2);
  const double clouds =
      2 * real(settings.cloud_steps.size()) + (settings.smoothing_paths != 0 ? real(steps) : 0);
  const double moments =
      real(steps) * (3 + real(settings.horizon)) * real(2 + settings.quantiles.size()) * both;
  const double numbers = clouds * cloud + Predictor::size(filter, settings) + moments +
                         2 * real(settings.smoothing_paths);
  return filter.bytes_needed(steps, false, 1) + numbers * sizeof(double);
}

Inference infer(const Filter& filter, const Series& series, std::span<const double> parameters,
                const RandomKey& key, const InferenceSettings& settings,
                const Execution& execution) {
  check_inference(filter, settings);
  const Layout layout(filter.engine());
  const Task task{.series = series,
                  .parameters = parameters,
                  .key = key,
                  .use_threads = execution.use_threads,
                  .stop = execution.stop};
  return InferenceRun(layout, task, settings).run();
}

}  // namespace placer::host
