// Linear Gaussian problems, their exact answers, and particle filters on them.
#pragma once

#include <placer/math.hpp>

#include "framework/filter/direct.hpp"
#include "framework/loading/instance.hpp"

namespace placer::test {

struct Gaussian {
  Vector<double> mean;
  Matrix<double> covariance;
};

struct LinearProblem {
  Matrix<double> transition, observation, transition_cov, observation_cov;
  Gaussian initial;
  std::vector<Vector<double>> observations;  // NaN where missing

  size_t dimension() const { return transition.rows(); }
  size_t steps() const { return observations.size(); }
  Gaussian predict(const Gaussian& state) const;
  Gaussian observe(const Gaussian& state) const;
};

LinearProblem scalar_problem(const Vector<double>& observations);
// Correlated noise, and two observed components that each mix all coordinates.
LinearProblem vector_problem(size_t dimension, std::vector<Vector<double>> observations);

// The Kalman filter and the Rauch-Tung-Striebel smoother.
struct Kalman {
  explicit Kalman(const LinearProblem& problem);
  double log_likelihood = 0;
  std::vector<Gaussian> predictive, filtering, smoothing;
};

struct Choice {
  std::string resampler = "systematic";
  host::Values options;
  std::string proposal = "bootstrap";
  host::FilterSettings settings;
};
std::ostream& operator<<(std::ostream& out, const Choice& choice);

// The bundled resamplers that promise an unbiased likelihood.
std::vector<std::string> unbiased_resamplers();

// The bundled plugins, set up for a problem. The model and the resampler are learned.
struct Rig {
  Rig(const LinearProblem& problem, const Choice& choice);
  host::Evaluation evaluate(bool gradient, std::uint64_t seed = 1) const;
  host::ExactLikelihood exact() const;

  host::Series series;
  host::Instance model, proposal, resampler;
  host::Filter filter;
  std::vector<double> parameters;
};

// The mean of independent samples, and its standard error.
struct SampleMean {
  explicit SampleMean(Span<const double> samples);
  // The distance from `exact` in standard errors; round-off counts as none.
  double deviations_from(double exact) const { return abs(mean - exact) / (error + 1e-12); }
  double mean, error;
};

}  // namespace placer::test
