// Distributions of one real number. A draw is the quantile at the noise's own probability (before
// wrapping, for an angle), and has a pathwise gradient for every argument.
#pragma once

#include <placer/math/functions.hpp>

namespace placer {

// The distribution of exp(z), where z has this mean and standard deviation.
class LogNormal {
 public:
  // Makes the host keep the coordinate from going below 0.
  static constexpr bool is_non_negative = true;

  // The mean and the standard deviation of z.
  LogNormal(Real log_mean, Real log_deviation) : location_(log_mean), scale_(log_deviation) {}

  // exp(log_mean + log_deviation * noise).
  Real sample(Real noise) const { return exp(location_ + scale_ * noise); }
  // -infinity unless x is positive.
  Real log_density(Real x) const;
  // The `mean` and the standard `deviation` of exp(z).
  Real mean() const { return exp(location_ + 0.5 * square(scale_)); }
  Real deviation() const { return mean() * sqrt(expm1(square(scale_))); }

 private:
  Real location_, scale_;
};

// The double exponential distribution.
class Laplace {
 public:
  // The scale is the mean distance from the location.
  Laplace(Real location, Real scale) : location_(location), scale_(scale) {}

  // The draw that this standard normal noise gives.
  Real sample(Real noise) const;
  // -|x - location| / scale - log(2 scale).
  Real log_density(Real x) const { return -abs(x - location_) / scale_ - log(2 * scale_); }
  // The `mean` is the location, and the standard `deviation` is sqrt(2) scale.
  Real mean() const { return location_; }
  Real deviation() const { return std::numbers::sqrt2 * scale_; }

 private:
  Real location_, scale_;
};

// The distribution whose cdf is sigmoid((x - location) / scale).
class Logistic {
 public:
  // The scale is positive.
  Logistic(Real location, Real scale) : location_(location), scale_(scale) {}

  // The draw that this standard normal noise gives.
  Real sample(Real noise) const;
  // The log-density at x, without overflow in the tails.
  Real log_density(Real x) const;
  // The `mean` is the location, and the standard `deviation` is pi scale / sqrt(3).
  Real mean() const { return location_; }
  Real deviation() const { return std::numbers::pi * std::numbers::inv_sqrt3 * scale_; }

 private:
  Real location_, scale_;
};

// Student's t distribution. It has no `deviation`, which is infinite up to 2 degrees of freedom.
class StudentT {
 public:
  // The distribution of location + scale * t. The degrees of freedom need not be whole.
  StudentT(Real degrees_of_freedom, Real location, Real scale)
      : degrees_(degrees_of_freedom), location_(location), scale_(scale) {}

  // Solves an equation for each particle, so as a transition this distribution is much slower than
  // as an observation.
  Real sample(Real noise) const;
  // The log-density at x.
  Real log_density(Real x) const;
  // The location, which up to 1 degree of freedom is only the median.
  Real mean() const { return location_; }

 private:
  Real degrees_, location_, scale_;
};

// The uniform distribution on an interval.
class Uniform {
 public:
  // The interval includes both ends.
  Uniform(Real lower, Real upper) : lower_(lower), upper_(upper) {}

  // lower + (upper - lower) * normal_cdf(noise).
  Real sample(Real noise) const;
  // -log(upper - lower) in the interval, and -infinity outside.
  Real log_density(Real x) const;
  // The `mean` is the midpoint, and the standard `deviation` is the width over sqrt(12).
  Real mean() const { return 0.5 * (lower_ + upper_); }
  Real deviation() const { return 0.5 * std::numbers::inv_sqrt3 * (upper_ - lower_); }

 private:
  Real lower_, upper_;
};

// A normal angle, in radians.
class WrappedNormal {
 public:
  // Makes the host treat the coordinate as an angle.
  static constexpr bool is_angle = true;

  // The mean and the standard deviation before wrapping.
  WrappedNormal(Real direction, Real deviation) : direction_(direction), deviation_(deviation) {}

  // A draw, in [-pi, pi).
  Real sample(Real noise) const { return wrap_angle(direction_ + deviation_ * noise); }
  // The log-density at any angle, summed over all turns.
  Real log_density(Real x) const;

 private:
  Real direction_, deviation_;
};

}  // namespace placer
