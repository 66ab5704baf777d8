// What is inferred about the states of a series.
#pragma once

#include "framework/common/coordinates.hpp"
#include "framework/common/tensor.hpp"

namespace placer::host {

// The last axis is the state or the observation; before it `quantiles` has one for the levels. The
// quantile at level p is the smallest position with a cumulative weight of at least p.
//
// The mean of an angle is the direction of its mean unit vector, in [-pi, pi]. Its variance about
// that mean, and its quantiles, are those of the angle taken within half a turn of it. So quantiles
// are in order, and may lie beyond pi.
struct Moments {
  Tensor mean;
  Tensor variance;
  Tensor quantiles;
};

struct Inference {
  Moments filtering;               // steps x state: x_t given y_0..y_t
  Moments predictive;              // steps x state: x_t given y_0..y_{t-1}
  Moments predictive_observation;  // steps x observation: y_t given y_0..y_{t-1}
  // steps x horizon x ...: step t + k + 1 given y_0..y_t. Past the data the last control is held.
  Moments forecast;
  Moments forecast_observation;
  Moments smoothing;  // steps x state: x_t given all observations

  // steps x observation: the probability that y_t, given y_0..y_{t-1}, lies below what was seen,
  // with ties broken at random. It is uniform if the model is right. NaN where y_t is missing.
  // An angle is ranked within half a turn of its predicted mean.
  Tensor predictive_rank;

  std::vector<double> effective_sample_size;
  std::vector<double> increments;  // of the log-likelihood
  std::vector<double> resampled;   // 1 if the cloud of this step was resampled, else 0

  // For each of `cloud_steps`, the weighted cloud behind `filtering`, and the same cloud as the
  // next step gets it (unchanged at the last step).
  Tensor positions;    // clouds x particles x state
  Tensor log_weights;  // clouds x particles
  Tensor resampled_positions;
  Tensor resampled_log_weights;

  Coordinates state_coordinates;
  Coordinates observation_coordinates;
};

}  // namespace placer::host
