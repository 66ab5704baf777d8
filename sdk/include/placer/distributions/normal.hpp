#pragma once

#include <placer/distributions/independent.hpp>

namespace placer {

namespace detail {
// start - ((x - mean) scale)^2 / 2
Real less_half_square(Real start, Real x, Real mean = 0, Real scale = 1);
}  // namespace detail

// The normal distribution of one number.
class Normal {
 public:
  Normal(Real mean, Real deviation)
      : mean_(mean), deviation_(deviation) {}  // the standard deviation, not the variance

  // mean + deviation * noise.
  Real sample(Real noise) const { return multiply_add(deviation_, noise, mean_); }
  // The log-density at x.
  Real log_density(Real x) const;
  // `log_density(sample(noise))`, with less work.
  Real log_density_of_sample(Real noise) const;
  // The `mean` and the standard `deviation`, which is never negative.
  Real mean() const { return mean_; }
  Real deviation() const { return abs(deviation_); }

 private:
  Real log_peak() const { return -0.5 * log_two_pi - log(abs(deviation_)); }

  Real mean_;
  Real deviation_;
};

// The normal distribution of a vector.
class MultivariateNormal {
 public:
  // `factor` is the lower Cholesky factor of the covariance; its upper triangle is not read in a
  // draw or a density.
  MultivariateNormal(State mean, Matrix<Real> factor);

  // mean + factor * noise.
  State sample(const State& noise) const;
  // The log-density of those components of x that are not missing.
  Real log_density(const State& x) const;
  // `log_density(sample(noise))`, with no equations to solve.
  Real log_density_of_sample(const State& noise) const;
  // The `mean` and the `factor`, as they were given.
  const State& mean() const { return mean_; }
  const Matrix<Real>& factor() const { return factor_; }

 private:
  State mean_;
  Matrix<Real> factor_;
};

}  // namespace placer
