#include <placer/distributions/truncated.hpp>
#include <placer/math/sequences.hpp>

#include "densities.hpp"

namespace placer {
namespace {

// In standard deviations, and so near that its square is finite.
Real standard_score(Real x, Real location, Real scale) {
  return min(max((x - location) / scale, -1e150), 1e150);
}

// The log-probability that a standard normal number lies between the ends. Their difference may
// have lost digits, so the width comes apart.
Real log_normal_mass(Real lower, Real upper, Real width) {
  const Real nearer = detail::log_normal_cdf(min(upper, -lower));
  const Real further = detail::log_normal_cdf(min(lower, -upper));
  const Real middle = square(0.5 * (lower + upper));
  const Real ww = square(width);
  const Real curvature = ww * ((middle - 1) / 24 + ww * (middle * (middle - 6) + 3) / 1920);
  return select(ww * (middle + 1) < 1e-3,
                log(width) - 0.5 * (middle + log_two_pi) + log1p(curvature),
                nearer + log(-expm1(further - nearer)));
}

// The inverse of log Phi, up to about log(1/2). It is concave, so Newton's method rises to it.
Real normal_quantile_of_log(Real log_probability) {
  using detail::Pack;
  const auto solve = [](Pack target) {
    Pack x = -xsimd::sqrt(-2.0 * target);
    for (int iteration = 0; iteration < 6; ++iteration) {
      x += (target - detail::log_normal_cdf(x)) / detail::log_normal_cdf_slope(x);
    }
    return x;
  };
  return detail::apply(log_probability, detail::or_plain(solve), detail::or_plain([](Pack, Pack x) {
                         return 1.0 / detail::log_normal_cdf_slope(x);
                       }));
}

}  // namespace

TruncatedNormal::TruncatedNormal(Real location, Real scale, Real lower, Real upper)
    : location_(location),
      scale_(detail::only_if(scale > 0 && lower < upper, scale)),
      lower_(lower),
      upper_(upper) {}

// The draw's cdf lies between those of the ends, as the noise's does between 0 and 1.
Real TruncatedNormal::sample(Real noise) const {
  using detail::log_normal_cdf;
  const Real lower = standard_score(lower_, location_, scale_);
  const Real upper = standard_score(upper_, location_, scale_);
  const Real near_lower = log_normal_cdf(-noise);
  const Real near_upper = log_normal_cdf(noise);
  const auto log_tail = [&](double sign) {
    return log_sum_exp(State{near_lower + log_normal_cdf(sign * lower),
                             near_upper + log_normal_cdf(sign * upper)});
  };
  const Real below = log_tail(1);
  const Real above = log_tail(-1);
  const Real z = normal_quantile_of_log(min(below, above));
  return min(max(location_ + scale_ * select(above < below, -z, z), lower_), upper_);
}

Real TruncatedNormal::log_density(Real x) const {
  const Real log_mass =
      log_normal_mass(standard_score(lower_, location_, scale_),
                      standard_score(upper_, location_, scale_), (upper_ - lower_) / scale_);
  return detail::log_density_where(scale_ > 0, x >= lower_ && x <= upper_,
                                   normal_log_density(x, location_, scale_) - log_mass);
}

Real TruncatedNormal::mean() const {
  const Real lower = standard_score(lower_, location_, scale_);
  const Real upper = standard_score(upper_, location_, scale_);
  const Real width = min((upper_ - lower_) / scale_, 1e150);
  const Condition leans_up = lower + upper < 0;
  const Real nearer = select(leans_up, upper, lower);
  // The densities at the ends differ by this share of the larger.
  const Real drop = -expm1(-0.5 * width * abs(lower + upper));
  const Real shift =
      drop * exp(normal_log_density(nearer, 0.0, 1.0) - log_normal_mass(lower, upper, width));
  return location_ + scale_ * select(leans_up, -shift, shift);
}

DiscretisedNormal::DiscretisedNormal(Real location, Real scale, double least)
    : location_(location), scale_(detail::only_if(scale >= 0, scale)), least_(std::ceil(least)) {}

Real DiscretisedNormal::sample(Real noise) const {
  const Real draw = rounded(multiply_add(scale_, noise, location_));
  detail::add_score([&] { return log_density(draw); });
  return draw;
}

Real DiscretisedNormal::log_density(Real x) const {
  const Real k = stop_gradient(x);
  const Condition is_least = k == least_;
  const Real log_mass = log_normal_mass(
      select(is_least, -1e150, standard_score(k - 0.5, location_, scale_)),
      standard_score(k + 0.5, location_, scale_), select(is_least, 1e150, 1 / scale_));
  const Condition exact = scale_ < 1e-100;
  const Condition possible =
      detail::is_count(abs(k)) && k >= least_ && (!exact || k == rounded(location_));
  return detail::log_density_where(abs(location_) + scale_ >= 0, possible,
                                   select(exact, 0, log_mass));
}

}  // namespace placer
