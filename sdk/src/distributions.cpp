#include <placer/autodiff/rows.hpp>
#include <placer/distributions/continuous.hpp>
#include <placer/distributions/discrete.hpp>

namespace placer {
namespace {

constexpr double log_of_zero = -std::numeric_limits<double>::infinity();

Condition is_finite(Real x) { return abs(x) <= std::numeric_limits<double>::max(); }

// The least count whose cdf reaches that of the normal number z.
double poisson_quantile(double rate, double z) {
  if (!(rate > 0) || std::isinf(rate)) return rate;
  const double deviation = sqrt(rate);
  if (rate > 1e5) {  // Cornish-Fisher; before rounding, its error is of order 1 / rate
    return floor(rate + deviation * z + (2 + z * z) / 6 - z * (2 + z * z) / (72 * deviation));
  }
  const double target = normal_cdf(z);
  double count = max(0, floor(rate - 12 * deviation));
  double probability = exp(count * log(rate) - rate - log_gamma(count + 1));
  double cdf = probability;
  // The second test ends the search where round-off keeps the sum below the target.
  while (cdf < target && (count < rate || probability > 1e-18)) {
    count += 1;
    probability *= rate / count;
    cdf += probability;
  }
  return count;
}

}  // namespace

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
  return select(is_finite(x), result, log_of_zero);
}

Real Poisson::sample(Real noise) const {
  const auto draw = [](const RowCall& call) {
    for (size_t i = 0; i < call.count; ++i) {
      call.outputs[0][i] = poisson_quantile(call.inputs[0][i], call.inputs[1][i]);
    }
  };
  return on_rows({stop_gradient(rate_), stop_gradient(noise)}, 1, false, draw,
                 [](const RowCall& /*call*/) {})[0];
}

Real Poisson::log_density(Real count) const {
  const Condition is_count = is_finite(count) && count >= 0 && floor(count) == count;
  const Real power = select(count == 0, 0, count * log_rate_);
  const Condition overflow = rate_ > std::numeric_limits<double>::max();
  return select(!is_count || overflow, log_of_zero, power - rate_ - log_gamma(count + 1));
}

Real Bernoulli::sample(Real noise) const {
  const Condition one = normal_cdf(-noise) < mean();
  if (detail::Frame::wants_score())
    detail::Frame::current().score += select(one, log_one_, log_zero_);
  return one.truth;
}

Real Bernoulli::log_density(Real x) const {
  return select(x == 1, log_one_, select(x == 0, log_zero_, log_of_zero));
}

}  // namespace placer
