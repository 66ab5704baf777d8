// A linear Gaussian model and its bootstrap proposal, for trying a resampler in a filter. They are
// built in, so that the check needs no other plugin and means the same in every installation.
#pragma once

#include "framework/checking/numbers.hpp"
#include "framework/filter/filter.hpp"

namespace placer::host::checking {

struct SolvedSeries {
  Series series;
  double log_likelihood = 0;  // by the Kalman filter
};

// Each coordinate is an autoregression of its own, observed in noise. The predictive standard
// deviation is about `unit`, and one step's weights are about as uneven in any dimension.
class KalmanProblem {
 public:
  KalmanProblem(std::size_t dimension, double unit);
  KalmanProblem(const KalmanProblem&) = delete;
  KalmanProblem& operator=(const KalmanProblem&) = delete;

  Component model() const { return {"built-in", &instance_}; }
  Component proposal() const { return {"built-in", &instance_}; }

  // The innovations are uniform: an outlier would give likelihood estimates a tail so heavy that
  // their standard error could not be trusted.
  SolvedSeries draw_series(Generator& generator, std::size_t steps) const;

 private:
  static const void* find(const placer_instance* self, const char* id);
  static placer_status move(const placer_instance* self, const placer_call* call, placer_error*);
  static placer_status observe(const placer_instance* self, const placer_call* call, placer_error*);
  static placer_status weigh(const placer_instance* self, const placer_call* call, placer_error*);

  std::size_t dimension_;
  double initial_deviation_, transition_deviation_, observation_deviation_;
  placer_model model_;
  placer_proposal proposal_;
  placer_instance instance_;  // of both
};

}  // namespace placer::host::checking
