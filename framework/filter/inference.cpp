#include "framework/filter/inference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/common/error.hpp"
#include "framework/filter/smoothing.hpp"

namespace placer::host {
namespace {

// Moves a weighted cloud through the model alone, so that predictions mean the same for every
// proposal, resampler and kind of filter.
class Predictor {
 public:
  Predictor(const Layout& layout, const Task& task)
      : layout_(layout),
        task_(task),
        model_(layout.engine.model),
        data_(layout.engine.model_part, model_.table.dimensions, task.series),
        noise_(std::max(model_.table.transition_noise, model_.table.observation_noise) *
               layout.block.stride),
        states_{Buffer(layout.dimension * layout.block.stride),
                Buffer(layout.dimension * layout.block.stride)},
        observations_(model_.table.dimensions.observation * layout.block.stride) {}

  // Draws step `known + ahead`, given the observations before `known`. With ahead = 0 it starts
  // from `cloud`, and else from its own last draw.
  void draw(const double* cloud, std::size_t known, std::size_t ahead) {
    std::swap(states_[0], states_[1]);
    placer_call move = data_.call(layout_.block, known + ahead, task_.parameters.data(), known);
    placer_call observe = move;
    move.previous = ahead == 0 ? cloud : states_[1].data();
    move.values = states_[0].data();
    sample(model_.transition_sample, move, {task_.key, Purpose::prediction, known, ahead},
           model_.table.transition_noise, layout_.dimension);
    observe.state = states();
    observe.values = observations_.data();
    sample(model_.observation_sample, observe, {task_.key, Purpose::observation, known, ahead},
           model_.table.observation_noise, model_.table.dimensions.observation);
  }

  const double* states() const { return states_[0].data(); }
  const double* observations() const { return observations_.data(); }

 private:
  void sample(const Operation& operation, placer_call call, const RandomSource& random,
              std::size_t noise_rows, std::size_t rows) const {
    for (std::uint32_t k = 0; k < noise_rows; ++k) {
      random.draw(PLACER_NORMAL, k, 0, layout_.padded, noise_.data() + k * layout_.block.stride);
    }
    call.noise = noise_.data();
    operation.forward(call);
    operation.require_finite(call, rows);
  }

  const Layout& layout_;
  const Task& task_;
  const ModelCalls& model_;
  const StepData data_;
  const Buffer noise_;
  std::array<Buffer, 2> states_;
  const Buffer observations_;
};

class InferenceRun {
 public:
  InferenceRun(const Layout& layout, const Task& task, const InferenceSettings& settings)
      : layout_(layout),
        task_(task),
        settings_(settings),
        steps_(task.series.steps()),
        summariser_(layout.block, settings.quantiles),
        predictor_(layout, task) {
    const std::size_t observed = layout.engine.model.table.dimensions.observation;
    result_.filtering = result_.predictive = summariser_.allocate({steps_}, layout.dimension);
    result_.predictive_observation = summariser_.allocate({steps_}, observed);
    if (settings.horizon != 0) {
      result_.forecast = summariser_.allocate({steps_, settings.horizon}, layout.dimension);
      result_.forecast_observation = summariser_.allocate({steps_, settings.horizon}, observed);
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
    Buffer memory = layout_.engine.buffers.take(layout_.scratch_size + 2 * layout_.record_size);
    Stepper stepper(layout_, task_, memory.data());
    const std::vector<double> equal(layout_.block.particles,
                                    1 / static_cast<double>(layout_.block.particles));
    predict(nullptr, equal.data(), 0);
    Posterior last;
    for (std::size_t step = 0; step < steps_; ++step) {
      double* const slot = memory.data() + layout_.scratch_size + step % 2 * layout_.record_size;
      const Record now(layout_, Carver(slot));
      result_.increments[step] = stepper.forward(step, last, now).increment[0];
      result_.effective_sample_size[step] = (*now.effective_sample_size)[0];
      summariser_.write(now.positions, now.weights, result_.filtering, step);
      predict(now.positions, now.weights, step + 1);
      keep(step, now.positions, now.log_weights, result_.positions, result_.log_weights);
      keep(step, now.positions, now.log_weights, result_.resampled_positions,
           result_.resampled_log_weights);
      if (*now.resampled != 0) {
        result_.resampled[step - 1] = 1;
        keep(step - 1, now.previous, stepper.prior(), result_.resampled_positions,
             result_.resampled_log_weights);
      }
      if (history.size() != 0) {
        std::copy_n(slot, layout_.checkpoint_size, history.data() + step * layout_.checkpoint_size);
      }
      last = now;
    }
    layout_.engine.buffers.give_back(std::move(memory));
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
    for (std::size_t ahead = 0; ahead < std::max<std::size_t>(horizon, known < steps_ ? 1 : 0);
         ++ahead) {
      if (stop_requested()) throw Stopped();
      predictor_.draw(cloud, known, ahead);
      if (ahead == 0 && known < steps_) {
        summariser_.write(predictor_.states(), weights, result_.predictive, known);
        summariser_.write(predictor_.observations(), weights, result_.predictive_observation,
                          known);
      }
      if (horizon == 0) continue;
      const std::size_t entry = (known - 1) * horizon + ahead;
      summariser_.write(predictor_.states(), weights, result_.forecast, entry);
      summariser_.write(predictor_.observations(), weights, result_.forecast_observation, entry);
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
      for (std::size_t k = 0; k < layout_.dimension; ++k) {
        to[i * layout_.dimension + k] = positions[k * layout_.block.stride + i];
      }
    }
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
  throw InputError(fmt::format(
      "smoothing needs the density of the transition, and {} has none (is its noise singular?); "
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
  const double numbers = clouds * cloud + 4 * real(filter.settings().particles) * both + moments +
                         2 * real(settings.smoothing_paths);
  return filter.bytes_needed(steps, false, 1) + numbers * sizeof(double);
}

Inference infer(const Filter& filter, const Series& series, std::span<const double> parameters,
                const RandomKey& key, const InferenceSettings& settings) {
  check_inference(filter, settings);
  const Layout layout(filter.engine(), 1);
  const Task task{series, parameters, key};
  return InferenceRun(layout, task, settings).run();
}

}  // namespace placer::host
