// Distributions of one real number. A draw is the quantile at the noise's own probability (before
// wrapping, for an angle), and has a pathwise gradient for every argument.
#pragma once

#include <placer/math/functions.hpp>

namespace placer {

// The distribution of exp(z), where z has this mean and standard deviation.
class LogNormal {
 public:
  LogNormal(Real log_mean, Real log_deviation) : location_(log_mean), scale_(log_deviation) {}

  Real sample(Real noise) const { return exp(location_ + scale_ * noise); }
  Real log_density(Real x) const;
  Real mean() const { return exp(location_ + 0.5 * square(scale_)); }
  Real deviation() const { return mean() * sqrt(expm1(square(scale_))); }

 private:
  Real location_, scale_;
};

class Laplace {
 public:
  Laplace(Real location, Real scale) : location_(location), scale_(scale) {}

  Real sample(Real noise) const;
  Real log_density(Real x) const { return -abs(x - location_) / scale_ - log(2 * scale_); }
  Real mean() const { return location_; }
  Real deviation() const { return std::numbers::sqrt2 * scale_; }

 private:
  Real location_, scale_;
};

class Logistic {
 public:
  Logistic(Real location, Real scale) : location_(location), scale_(scale) {}

  Real sample(Real noise) const;
  Real log_density(Real x) const;
  Real mean() const { return location_; }
  Real deviation() const { return std::numbers::pi * std::numbers::inv_sqrt3 * scale_; }

 private:
  Real location_, scale_;
};

// It has no `deviation`, which is infinite up to 2 degrees of freedom. A draw solves an equation
// for each particle, so as a transition it is much slower than as an observation.
class StudentT {
 public:
  StudentT(Real degrees_of_freedom, Real location, Real scale)
      : degrees_(degrees_of_freedom), location_(location), scale_(scale) {}

  Real sample(Real noise) const;
  Real log_density(Real x) const;
  Real mean() const { return location_; }  // the median, up to 1 degree of freedom

 private:
  Real degrees_, location_, scale_;
};

class Uniform {
 public:
  Uniform(Real lower, Real upper) : lower_(lower), upper_(upper) {}

  Real sample(Real noise) const;
  Real log_density(Real x) const;
  Real mean() const { return 0.5 * (lower_ + upper_); }
  Real deviation() const { return 0.5 * std::numbers::inv_sqrt3 * (upper_ - lower_); }

 private:
  Real lower_, upper_;
};

// A normal angle, in radians. Draws lie in [-pi, pi); the density takes any angle.
class WrappedNormal {
 public:
  static constexpr bool is_angle = true;

  WrappedNormal(Real direction, Real deviation) : direction_(direction), deviation_(deviation) {}

  Real sample(Real noise) const { return wrap_angle(direction_ + deviation_ * noise); }
  Real log_density(Real x) const;

 private:
  Real direction_, deviation_;
};

}  // namespace placer
