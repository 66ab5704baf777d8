// The pieces that the distributions' densities share.
#pragma once

#include "special_packs.hpp"

namespace placer::detail {

inline Condition is_finite(Real x) { return abs(x) <= std::numeric_limits<double>::max(); }
inline Condition is_count(Real x) { return is_finite(x) && x >= 0 && floor(x) == x; }
// An argument of a distribution, or NaN outside its range.
inline Real only_if(Condition valid, Real x) { return select(valid, x, not_a_number); }
// -infinity where a value is impossible, unless the arguments are at fault.
inline Real log_density_where(Condition valid, Condition possible, Real log_density) {
  return only_if(valid, select(possible, log_density, log_of_zero));
}

Real log_normal_cdf(Real x);

// The log-probability of a Poisson count, for any real x >= 0. Sums of these stay accurate at any
// size, where differences of log-gamma functions do not.
Real log_poisson(Real x, Real mean);
// The same for real numbers of successes and failures, which have probabilities p and q.
Real log_binomial(Real successes, Real failures, Real p, Real q);

// The least count whose cdf reaches that of the noise.
Real poisson_quantile(Real rate, Real noise);
Real binomial_quantile(Real trials, Real p, Real q, Real noise);
// The logarithm of that quantile for the gamma distribution of scale 1, with its gradient.
Real log_gamma_quantile(Real shape, Real noise);
// log(x / (1 - x)) for a beta draw x.
Real beta_logit(Real a, Real b, Real noise);

// Has the gradient of count log(x), and costs no logarithm.
inline Real like_log_power(Real x, Real count) {
  return x.tracked() ? x * select(count == 0, 0, count / stop_gradient(x)) : 0;
}

}  // namespace placer::detail
