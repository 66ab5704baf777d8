// One step of the Kalman filter and its adjoint, in any floating-point type:
//
//   predict   m = A m + B u,   P = A P A' + Q
//   update    v = y - C m,     F = C P C' + R,   K = P C' F^-1,   J = I - K C
//             m = m + K v,     P = J P J' + K R K'
#pragma once

#include <placer/model.hpp>

#include "algebra.hpp"

namespace placer::kalman {

// The model's matrices, the derivatives by them, or the parameters that hold them.
template <class Entry>
struct System {
  Entry transition, observation, transition_cov, observation_cov;
  Entry initial_mean, initial_cov, control;
};

template <class T>
struct Belief {
  Matrix<T> mean, covariance;
};

// The log-likelihood of the later observations has the derivative `score` by a belief's mean, and
// (score score' - information) / 2 by its covariance.
template <class T>
struct BeliefAdjoint {
  Matrix<T> score, information;
};

template <class T>
struct FilterStep {
  // `last` is the belief after the step before, if there is one.
  FilterStep(const System<Matrix<T>>& system, const Belief<T>& last, const Series& series,
             size_t step)
      : first(step == 0), control(series.controls.stride, 1) {
    for (size_t k = 0; k < control.rows(); ++k) control(k, 0) = series.controls[step][k];
    if (first) {
      predicted = {system.initial_mean, system.initial_cov};
    } else {
      predicted = {with_product(product(system.transition, last.mean), 1, system.control, control),
                   sandwich(system.transition, last.covariance) + system.transition_cov};
    }
    Vector<T> observed;
    for (std::uint32_t k = 0; k < series.observations.stride; ++k) {
      if (std::isnan(series.observations[step][k])) continue;
      present.push_back(k);
      observed.emplace_back(series.observations[step][k]);
    }
    observation = take_rows(system.observation, present);
    noise = take_rows(transpose(take_rows(system.observation_cov, present)), present);
    update({present.size(), 1, std::move(observed)});
  }

  // Turns the adjoint of `filtered` into that of `last`, and adds this step's share of the
  // gradient. That by a covariance is added twice over.
  void pull_back(const System<Matrix<T>>& system, const Belief<T>& last, BeliefAdjoint<T>& adjoint,
                 System<Matrix<T>>& by) const {
    pull_back_update(adjoint, by);
    auto& [score, information] = adjoint;
    Matrix<T>& by_noise = first ? by.initial_cov : by.transition_cov;
    by_noise = with_product(by_noise - information, 1, score, transpose(score));
    if (first) {
      by.initial_mean = by.initial_mean + score;
      return;
    }
    by.control = with_product(std::move(by.control), 1, score, transpose(control));
    const Matrix<T> back = transpose(system.transition);
    const Matrix<T> earlier_score = product(back, score);
    const Matrix<T> smoothed = with_product(last.mean, 1, last.covariance, earlier_score);
    const Matrix<T> half = transpose(product(back, information));
    by.transition = with_product(std::move(by.transition), 1, score, transpose(smoothed));
    by.transition = with_product(std::move(by.transition), -1, half, last.covariance);
    adjoint = {earlier_score, symmetric(product(back, half))};
  }

  bool first;
  Matrix<T> control;
  Belief<T> predicted, filtered;
  Indices present;               // the components that are observed
  Matrix<T> observation, noise;  // C and R for those
  Matrix<T> precision, gain;     // F^-1 and K
  Matrix<T> scaled_surprise;     // F^-1 v
  double log_likelihood = 0;

 private:
  void update(const Matrix<T>& observed) {
    const Matrix<T> surprise = with_product(observed, -1, observation, predicted.mean);
    const Matrix<T> cross = transpose(product(observation, predicted.covariance));
    precision = with_product(noise, 1, observation, cross);
    const double log_determinant = invert(precision);
    scaled_surprise = product(precision, surprise);
    log_likelihood =
        -0.5 * (static_cast<double>(dot(surprise.entries(), scaled_surprise.entries())) +
                log_determinant + log_two_pi * static_cast<double>(present.size()));

    gain = product(cross, precision);
    filtered.mean = with_product(predicted.mean, 1, gain, surprise);
    // Joseph's form, as P J' - K (C P J' - R K'): the second term mends the first one's round-off.
    const Matrix<T> gain_rows = transpose(gain);
    const Matrix<T> plain = with_product(predicted.covariance, -1, cross, gain_rows);
    const Matrix<T> residual = with_product(product(observation, plain), -1, noise, gain_rows);
    filtered.covariance = symmetric(with_product(plain, -1, gain, residual));
  }

  void pull_back_update(BeliefAdjoint<T>& adjoint, System<Matrix<T>>& by) const {
    auto& [score, information] = adjoint;
    const Matrix<T> gain_rows = transpose(gain);
    const Matrix<T> weighted_gain = product(gain_rows, information);
    // R^-1 times the observation's noise, given all the data.
    const Matrix<T> error = with_product(scaled_surprise, -1, gain_rows, score);
    const Matrix<T> smoothed = with_product(filtered.mean, 1, filtered.covariance, score);
    const Matrix<T> by_observation = with_product(product(error, transpose(smoothed)) - gain_rows,
                                                  1, weighted_gain, filtered.covariance);
    const Matrix<T> by_noise =
        with_product(product(error, transpose(error)) - precision, -1, weighted_gain, gain);
    for (size_t i = 0; i < present.size(); ++i) {
      for (size_t j = 0; j < observation.columns(); ++j) {
        by.observation(present[i], j) += by_observation(i, j);
      }
      for (size_t j = 0; j < present.size(); ++j) {
        by.observation_cov(present[i], present[j]) += by_noise(i, j);
      }
    }
    const Matrix<T> back = transpose(observation);
    score = with_product(std::move(score), 1, back, error);
    information = complement_sandwich(back, gain_rows, information) + sandwich(back, precision);
  }
};

}  // namespace placer::kalman
