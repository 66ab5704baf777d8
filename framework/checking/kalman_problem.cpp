#include "framework/checking/kalman_problem.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>

namespace placer::host::checking {
namespace {

// A state that is slow to forget, so that a resampler's errors add up over the steps.
constexpr double state_persistence = 0.9;

const KalmanProblem& kalman_problem_of(const placer_instance* self) {
  return *static_cast<const KalmanProblem*>(self->data);
}

// Calls visit(coordinate, particle of any lane, index in a cloud).
template <class Visit>
void for_each_entry(const placer_block& block, std::size_t dimension, const Visit& visit) {
  for (std::size_t k = 0; k < dimension; ++k) {
    for (std::size_t i = 0; i < block.particles * block.lanes; ++i)
      visit(k, i, k * block.stride + i);
  }
}

double log_normal_constant(double deviation) {
  return -std::log(deviation * std::sqrt(2 * std::numbers::pi));
}

}  // namespace

KalmanProblem::KalmanProblem(std::size_t dimension, double unit)
    : dimension_(dimension),
      initial_deviation_(unit),
      transition_deviation_(0.7 * unit),
      observation_deviation_(unit * std::sqrt(std::max<std::size_t>(dimension, 2))),
      model_{.size = sizeof(placer_model),
             .dimensions = {.state = dimension, .observation = dimension},
             .transition_noise = dimension,
             .observation_noise = dimension,
             .transition_sample = {move},
             .observation_sample = {observe},
             .observation_density = {weigh}},
      proposal_{.size = sizeof(placer_proposal), .noise = dimension, .sample = {move}},
      instance_{.size = sizeof(placer_instance),
                .data = this,
                .traits = PLACER_UNBIASED | PLACER_BOOTSTRAP,
                .find = find} {}

const void* KalmanProblem::find(const placer_instance* self, const char* id) {
  const std::string_view name = id;
  if (name == PLACER_MODEL_ID) return &kalman_problem_of(self).model_;
  return name == PLACER_PROPOSAL_ID ? &kalman_problem_of(self).proposal_ : nullptr;
}

placer_status KalmanProblem::move(const placer_instance* self, const placer_call* call,
                                  placer_error* /*error*/) {
  const KalmanProblem& problem = kalman_problem_of(self);
  for_each_entry(call->block, problem.dimension_, [&](std::size_t, std::size_t, std::size_t at) {
    call->values[at] = call->previous ? state_persistence * call->previous[at] +
                                            problem.transition_deviation_ * call->noise[at]
                                      : problem.initial_deviation_ * call->noise[at];
  });
  return PLACER_OK;
}

placer_status KalmanProblem::observe(const placer_instance* self, const placer_call* call,
                                     placer_error* /*error*/) {
  const KalmanProblem& problem = kalman_problem_of(self);
  for_each_entry(call->block, problem.dimension_, [&](std::size_t, std::size_t, std::size_t at) {
    call->values[at] = call->state[at] + problem.observation_deviation_ * call->noise[at];
  });
  return PLACER_OK;
}

placer_status KalmanProblem::weigh(const placer_instance* self, const placer_call* call,
                                   placer_error* /*error*/) {
  const KalmanProblem& problem = kalman_problem_of(self);
  const double deviation = problem.observation_deviation_;
  std::fill_n(call->log_density, call->block.particles * call->block.lanes,
              problem.dimension_ * log_normal_constant(deviation));
  for_each_entry(call->block, problem.dimension_,
                 [&](std::size_t k, std::size_t i, std::size_t at) {
                   const double residual = (call->observation[k] - call->state[at]) / deviation;
                   call->log_density[i] -= residual * residual / 2;
                 });
  return PLACER_OK;
}

SolvedSeries KalmanProblem::draw_series(Generator& generator, std::size_t steps) const {
  SolvedSeries solved{.series = {.observations = Tensor::filled({steps, dimension_})}};
  for (std::size_t k = 0; k < dimension_; ++k) {
    const Numbers uniforms = generator.uniforms(steps);
    double mean = 0, variance = std::pow(initial_deviation_, 2);
    for (std::size_t step = 0; step < steps; ++step) {
      const double total = variance + std::pow(observation_deviation_, 2), gain = variance / total;
      const double standard = std::numbers::sqrt3 * (2 * uniforms[step] - 1);
      const double innovation = std::sqrt(total) * standard;
      solved.series.observations.row(step)[k] = mean + innovation;
      solved.log_likelihood += log_normal_constant(std::sqrt(total)) - standard * standard / 2;
      mean = state_persistence * (mean + gain * innovation);
      variance = std::pow(state_persistence, 2) * (1 - gain) * variance +
                 std::pow(transition_deviation_, 2);
    }
  }
  return solved;
}

}  // namespace placer::host::checking
