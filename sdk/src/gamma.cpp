#include <placer/distributions/gamma.hpp>
#include <placer/dynamics/noise.hpp>

#include "densities.hpp"

namespace placer {
namespace {
Real positive_argument(Real x) { return detail::only_if(x > 0 && detail::is_finite(x), x); }
}  // namespace

Real detail::beta_logit(Real a, Real b, Real noise) {
  return log_gamma_quantile(a, noise) - log_gamma_quantile(b, second_noise(noise));
}

Exponential::Exponential(Real rate) : rate_(detail::only_if(rate >= 0, abs(rate))) {}

Real Exponential::sample(Real noise) const { return -detail::log_normal_cdf(-noise) / rate_; }

Real Exponential::log_density(Real x) const {
  return detail::log_density_where(rate_ >= 0, x >= 0 && detail::is_finite(x),
                                   log(rate_) - rate_ * x);
}

Gamma::Gamma(Real shape, Real scale)
    : shape_(positive_argument(shape)), scale_(positive_argument(scale)) {}

Gamma Gamma::white_noise(Real intensity, double dt) {
  const double length = dt == 0 ? 1e-200 : dt;
  const Real variance = max(square(intensity), 1e-34 * length);
  return {length / variance, variance};
}

Real Gamma::sample(Real noise) const {
  return scale_ * max(exp(detail::log_gamma_quantile(shape_, noise)), 1e-300);
}

Real Gamma::log_density(Real x) const {
  const Real inside = detail::log_poisson(shape_, x / scale_) + log(shape_) - log(x);
  const Condition at_zero = x == 0 && shape_ == 1;
  return detail::log_density_where(shape_ + scale_ > 0, (x > 0 && detail::is_finite(x)) || at_zero,
                                   select(at_zero, -log(scale_), inside));
}

Beta::Beta(Real a, Real b) : a_(positive_argument(a)), b_(positive_argument(b)) {}

Real Beta::sample(Real noise) const {
  return min(max(sigmoid(detail::beta_logit(a_, b_, noise)), 1e-300), 1 - 0x1p-53);
}

Real Beta::log_density(Real x) const {
  const Real inside =
      detail::log_binomial(a_, b_, x, 1 - x) + log(a_ * b_ / (a_ + b_)) - log(x * (1 - x));
  const Condition at_an_end = (x == 0 && a_ == 1) || (x == 1 && b_ == 1);
  return detail::log_density_where(a_ + b_ > 0, (x > 0 && x < 1) || at_an_end,
                                   select(at_an_end, log(a_ * b_), inside));
}

}  // namespace placer
