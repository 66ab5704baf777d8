// The gamma distribution and its kin. A draw has a pathwise gradient for every argument. An
// argument outside its range gives NaN, which the filter reports.
#pragma once

#include <placer/math/functions.hpp>

namespace placer {

// The waiting time for an event of constant rate.
class Exponential {
 public:
  // Makes the host keep the coordinate from going below 0.
  static constexpr bool is_non_negative = true;

  // The rate is 1 / mean. At a rate of 0 the wait is infinite.
  explicit Exponential(Real rate);

  // The quantile at the noise's own probability.
  Real sample(Real noise) const;
  // -infinity if x is negative.
  Real log_density(Real x) const;
  // The `mean` and the standard `deviation` are both 1 / rate.
  Real mean() const { return 1 / rate_; }
  Real deviation() const { return 1 / rate_; }

 private:
  Real rate_;
};

// The distribution whose density is proportional to x^(shape - 1) exp(-x / scale).
class Gamma {
 public:
  // Makes the host keep the coordinate from going below 0.
  static constexpr bool is_non_negative = true;

  // The shape and the scale, not the rate. Both are positive.
  Gamma(Real shape, Real scale);
  // Gamma white noise: the increment over dt, with mean dt and variance intensity^2 dt. Multiply a
  // rate by it in the place of dt. With an intensity of 0 it is dt.
  static Gamma white_noise(Real intensity, double dt);

  // The quantile at the noise's own probability, but at least 1e-300 times the scale.
  Real sample(Real noise) const;
  // -infinity if x is negative, and at 0 unless the shape is 1.
  Real log_density(Real x) const;
  // The `mean` is shape * scale, and the standard `deviation` is sqrt(shape) * scale.
  Real mean() const { return shape_ * scale_; }
  Real deviation() const { return sqrt(shape_) * scale_; }

 private:
  Real shape_, scale_;
};

// The distribution on (0, 1) whose density is proportional to x^(a - 1) (1 - x)^(b - 1).
class Beta {
 public:
  // Makes the host keep the coordinate from going below 0.
  static constexpr bool is_non_negative = true;

  // Both shapes are positive.
  Beta(Real a, Real b);

  // A gamma draw's share of its sum with another; never exactly 0 or 1.
  Real sample(Real noise) const;
  // -infinity outside [0, 1], and at an end unless that end's shape is 1.
  Real log_density(Real x) const;
  // The `mean` is a / (a + b); and the standard `deviation`.
  Real mean() const { return a_ / (a_ + b_); }
  Real deviation() const { return sqrt(a_ * b_ / (a_ + b_ + 1)) / (a_ + b_); }

 private:
  Real a_, b_;
};

}  // namespace placer
