#include "framework/filter/smoothing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/common/error.hpp"

namespace placer::host {
namespace {

class BackwardSampler {
 public:
  BackwardSampler(const Layout& layout, const Task& task, std::size_t paths)
      : layout_(layout),
        task_(task),
        data_(layout.engine.model_part, layout.engine.model.table.dimensions, task.series),
        successor_(layout.dimension * layout.block.stride),
        log_weights_(layout.padded),
        weights_(layout.padded),
        smoothed_(layout.padded),
        cumulative_(layout.block.particles),
        uniforms_(paths),
        chosen_(paths) {}

  // Moves every path back to `step`, and returns that cloud's smoothing weights.
  const double* step_back(std::size_t step, const Posterior& cloud, const Posterior* next) {
    const std::size_t paths = chosen_.size();
    RandomSource(task_.key, Purpose::smoothing, step)
        .draw(PLACER_UNIFORM, 0, 0, paths, uniforms_.data());
    std::fill_n(smoothed_.data(), layout_.padded, 0.0);
    // Paths are exchangeable, so sorting lets those at one particle share its probabilities.
    std::sort(chosen_.begin(), chosen_.end());
    for (std::size_t first = 0, end = 0; first < paths; first = end) {
      task_.throw_if_stopped();
      while (end < paths && chosen_[end] == chosen_[first]) ++end;
      const double* const weights =
          next != nullptr ? given(step, cloud, *next, chosen_[first]) : cloud.weights;
      std::partial_sum(weights, weights + cumulative_.size(), cumulative_.begin());
      const double total = cumulative_.back();
      kernels::add_scaled(layout_.extent, smoothed_.data(), weights,
                          {static_cast<double>(end - first) / static_cast<double>(paths) / total});
      const auto last = std::lower_bound(cumulative_.begin(), cumulative_.end(), total);
      for (std::size_t path = first; path < end; ++path) {
        chosen_[path] = std::upper_bound(cumulative_.begin(), last, uniforms_[path] * total) -
                        cumulative_.begin();
      }
    }
    return smoothed_.data();
  }

 private:
  // In proportion to w_i f(next particle | x_i).
  const double* given(std::size_t step, const Posterior& cloud, const Posterior& next,
                      std::size_t particle) {
    const std::size_t stride = layout_.block.stride;
    for (std::size_t k = 0; k < layout_.dimension; ++k) {
      kernels::broadcast(layout_.extent, next.positions + k * stride + particle,
                         successor_.data() + k * stride);
    }
    placer_call call = data_.call(layout_.block, step + 1, task_.parameters.data());
    call.previous = cloud.positions;
    call.state = successor_.data();
    call.log_density = log_weights_.data();
    const Operation& density = layout_.engine.model.transition_density;
    density.forward(call);
    kernels::WeightSums sums;
    kernels::exponentiate(layout_.extent, log_weights_.data(), cloud.log_weights, 0, nullptr,
                          weights_.data(), sums);
    if (std::isnan(sums.sum[0])) {
      density.part->blame(density.name, step + 1, "a log-density of NaN or +infinity");
    }
    // A resampler that moves particles can reach a state that no old particle leads to.
    return sums.sum[0] > 0 ? weights_.data() : cloud.weights;
  }

  const Layout& layout_;
  const Task& task_;
  const StepData data_;
  const Buffer successor_, log_weights_, weights_, smoothed_;
  std::vector<double> cumulative_, uniforms_;
  std::vector<std::size_t> chosen_;
};

}  // namespace

Moments smooth(const Layout& layout, const Task& task, double* history, std::size_t paths,
               Summariser& summariser) {
  const std::size_t steps = task.series.steps();
  Moments moments = summariser.allocate({steps});
  BackwardSampler sampler(layout, task, paths);
  Posterior next;
  for (std::size_t step = steps; step-- > 0;) {
    const Posterior cloud(layout, history + step * layout.checkpoint_size);
    summariser.write(cloud.positions,
                     sampler.step_back(step, cloud, step + 1 < steps ? &next : nullptr), moments,
                     step);
    next = cloud;
  }
  return moments;
}

}  // namespace placer::host
