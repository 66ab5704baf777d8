#include <placer/distributions/continuous.hpp>

#include "densities.hpp"

namespace placer {

using detail::log_of_zero;

Real LogNormal::log_density(Real x) const {
  const Real log_x = log(x);
  return select(x <= 0, log_of_zero, normal_log_density(log_x, location_, scale_) - log_x);
}

Real Laplace::sample(Real noise) const {
  const Real distance = -log(2 * normal_cdf(-abs(noise)));
  return location_ + scale_ * select(noise < 0, -distance, distance);
}

Real Logistic::sample(Real noise) const {
  return location_ + scale_ * log(normal_cdf(noise) / normal_cdf(-noise));
}

Real Logistic::log_density(Real x) const {
  const Real decay = -abs(x - location_) / scale_;
  return decay - 2 * log1p(exp(decay)) - log(scale_);
}

Real Uniform::sample(Real noise) const {
  return min(lower_ + (upper_ - lower_) * normal_cdf(noise), upper_);  // round-off may pass the end
}

Real Uniform::log_density(Real x) const {
  return select(x < lower_ || x > upper_, log_of_zero, -log(upper_ - lower_));
}

// Below a deviation of 0.7 two turns of the normal density matter, and above it 13 terms of the
// Fourier series. Either way the rest is under e^-40.
Real WrappedNormal::log_density(Real x) const {
  constexpr double pi = std::numbers::pi;
  const Real distance = abs(wrap_angle(x - direction_));
  const Real variance = square(deviation_);
  Real result;
  if (deviation_ < 0.7) {
    const Real other_way = exp((distance - pi) * (2 * pi / variance));
    result = normal_log_density(distance, 0.0, deviation_) + log1p(other_way);
  } else {
    Real series;
    for (int n = 13; n > 0; --n) series += 2 * exp(-0.5 * n * n * variance) * cos(n * distance);
    result = log1p(series) - log_two_pi;
  }
  return select(detail::is_finite(x), result, log_of_zero);
}

}  // namespace placer
