#include <algorithm>
#include <cmath>

#include "framework/training/assessment.hpp"
#include "framework/training/in_order.hpp"

namespace placer::host {
namespace {

void append_inference(Inference& all, const Inference& one) {
  for (const auto part :
       {&Inference::filtering, &Inference::predictive, &Inference::predictive_observation,
        &Inference::forecast, &Inference::forecast_observation, &Inference::smoothing}) {
    for (const auto moment : {&Moments::mean, &Moments::variance, &Moments::quantiles}) {
      append_rows(all.*part.*moment, one.*part.*moment);
    }
  }
  for (const auto part :
       {&Inference::effective_sample_size, &Inference::increments, &Inference::resampled}) {
    (all.*part).insert((all.*part).end(), (one.*part).begin(), (one.*part).end());
  }
  for (const auto part :
       {&Inference::predictive_rank, &Inference::positions, &Inference::log_weights,
        &Inference::resampled_positions, &Inference::resampled_log_weights}) {
    append_rows(all.*part, one.*part);
  }
}

class RunningMean {
 public:
  void add(double value) {
    sum_ += value;
    ++count_;
  }
  // Adds the squared distance at each step in [first, end) where some of the truth is known.
  void add_errors(const Tensor& estimate, const Tensor& truth, const Coordinates& coordinates,
                  std::size_t first, std::size_t end) {
    if (truth.empty() || estimate.shape() != truth.shape()) return;
    for (std::size_t step = first; step < end; ++step) {
      RunningMean squares;
      for (std::size_t k = 0; k < truth.shape(1); ++k) {
        const double known = truth.row(step)[k];
        if (std::isnan(known)) continue;
        squares.add(std::pow(coordinates.difference(k, estimate.row(step)[k], known), 2));
      }
      if (squares.count_ > 0) add(squares.sum_);
    }
  }
  double mean() const { return count_ > 0 ? sum_ / count_ : not_known; }

 private:
  double sum_ = 0, count_ = 0;
};

InferenceSettings settings_for(const Plan& plan, const Assembly& assembly, std::size_t index) {
  InferenceSettings settings = assembly.inference;
  const bool keeps_clouds = index == 0 || plan.clouds != Clouds::sample;
  const std::size_t end = keeps_clouds ? assembly.data->series[index].steps() : 0;
  std::erase_if(settings.cloud_steps, [&](std::size_t step) { return step >= end; });
  return settings;
}

}  // namespace

StoredInference infer_states(const Plan& plan, const Assembly& assembly,
                             std::span<const double> point, RunResult& result) {
  const std::vector<double> parameters = assembly.space.plugin_parameters(point);
  const std::vector<Series>& series = assembly.data->series;
  StoredInference stored{.quantile_levels = assembly.inference.quantiles};
  RunningMean filtering, smoothing, held_out, test, sample_size;
  compute_in_order(
      series.size(),
      [&](std::size_t index) {
        return infer(assembly.filter, series[index], parameters,
                     {plan.seed, evaluation_epoch, index}, settings_for(plan, assembly, index));
      },
      [&](std::size_t index, Inference& one) {
        const Tensor& truth = series[index].states;
        const std::size_t trained =
            index < assembly.parts.training.size() ? assembly.parts.training[index].steps() : 0;
        filtering.add_errors(one.filtering.mean, truth, one.state_coordinates, 0, trained);
        smoothing.add_errors(one.smoothing.mean, truth, one.state_coordinates, 0, trained);
        const std::size_t steps = series[index].steps();
        const auto& parts = assembly.parts.test;
        const auto tested = std::ranges::lower_bound(parts, index, {}, &ScoredSteps::index);
        const std::size_t first_tested =
            tested != parts.end() && tested->index == index ? tested->first_step : steps;
        held_out.add_errors(one.filtering.mean, truth, one.state_coordinates, trained,
                            first_tested);
        test.add_errors(one.filtering.mean, truth, one.state_coordinates, first_tested, steps);
        for (std::size_t step = 0; step < trained; ++step) {
          sample_size.add(one.effective_sample_size[step]);
        }
        const std::size_t first_step = stored.values.increments.size();
        for (const std::size_t step : settings_for(plan, assembly, index).cloud_steps) {
          stored.cloud_steps.push_back(first_step + step);
        }
        if (index == 0) {
          stored.values = std::move(one);
        } else {
          append_inference(stored.values, one);
        }
      });
  result.filtering_rmse = std::sqrt(filtering.mean());
  result.smoothing_rmse = std::sqrt(smoothing.mean());
  result.held_out_filtering_rmse = std::sqrt(held_out.mean());
  result.test_filtering_rmse = std::sqrt(test.mean());
  result.mean_effective_sample_size = sample_size.mean();
  return stored;
}

}  // namespace placer::host
