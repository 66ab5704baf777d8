#include <placer/distributions/counts.hpp>
#include <placer/distributions/discrete.hpp>
#include <placer/dynamics/noise.hpp>

#include "densities.hpp"

namespace placer {

Real Poisson::sample(Real noise) const {
  const Real count = detail::poisson_quantile(rate_, noise);
  detail::add_score([&] { return detail::like_log_power(rate_, count) - rate_; });
  return count;
}

// The textbook's form is faster, and is needed where only the rate's logarithm is left.
Real Poisson::log_density(Real count) const {
  const Real k = stop_gradient(count);
  const auto textbook = [&](Real log_factorial) {
    return select(k == 0, 0, k * log_rate_) - rate_ - log_factorial;
  };
  const Real result = !k.varies() && k.shared < 1000
                          ? textbook(log_gamma(k + 1))
                          : select(rate_ > 1e-200, detail::log_poisson(k, rate_),
                                   textbook(-1 - detail::log_poisson(k, 1)));
  return detail::log_density_where(rate_ >= 0, detail::is_count(k) && detail::is_finite(rate_),
                                   result);
}

Real Bernoulli::sample(Real noise) const {
  const Condition one = normal_cdf(-noise) < mean();
  detail::add_score([&] { return select(one, log_one_, log_zero_); });
  return detail::only_if(log_one_ + log_zero_ <= 0, one.truth);
}

Real Bernoulli::log_density(Real x) const {
  return select(x == 1, log_one_, select(x == 0, log_zero_, detail::log_of_zero));
}

Real Binomial::sample(Real noise) const {
  const Real count = detail::binomial_quantile(trials_, success_, failure_, noise);
  detail::add_score([&] {
    return detail::like_log_power(success_, count) +
           detail::like_log_power(failure_, trials_ - count);
  });
  return count;
}

Real Binomial::log_density(Real count) const {
  const Real k = stop_gradient(count);
  return detail::log_density_where(detail::is_count(trials_) && success_ >= 0 && failure_ >= 0,
                                   detail::is_count(k) && k <= trials_,
                                   detail::log_binomial(k, trials_ - k, success_, failure_));
}

// The score is that of the count alone, which varies less than that of the two draws.
Real NegativeBinomial::sample(Real noise) const {
  const Real size = stop_gradient(size_);
  const Real factor = exp(detail::log_gamma_quantile(size, stop_gradient(noise))) / size;
  const Real count = detail::poisson_quantile(detail::only_if(mean_ >= 0, mean_ * factor),
                                              detail::second_noise(noise));
  detail::add_score([&] { return log_density(count); });
  return count;
}

Real NegativeBinomial::log_density(Real count) const {
  const Real k = stop_gradient(count);
  const Real inverse = 1 / (size_ + mean_);
  return detail::log_density_where(
      mean_ >= 0 && size_ > 0, detail::is_count(k) && detail::is_finite(mean_),
      detail::log_binomial(size_, k, size_ * inverse, mean_ * inverse) - log1p(k / size_));
}

Real BetaBinomial::sample(Real noise) const {
  const Real other = detail::second_noise(noise);
  const Real logit = detail::beta_logit(stop_gradient(a_), stop_gradient(b_), other);
  const Real count = detail::binomial_quantile(trials_, sigmoid(logit), sigmoid(-logit), noise);
  detail::add_score([&] { return log_density(count); });
  return count;
}

// Likelihood times prior over posterior, which holds at any probability; the posterior's mean keeps
// all three near their peaks.
Real BetaBinomial::log_density(Real count) const {
  const Real k = stop_gradient(count);
  const Real a = a_ + k;
  const Real b = b_ + (trials_ - k);
  const Real p = stop_gradient(a / (a + b));
  const Real q = stop_gradient(b / (a + b));
  const auto log_beta = [&](Real first, Real second) {
    return detail::log_binomial(first, second, p, q) + log(first * second / (first + second));
  };
  return detail::log_density_where(
      detail::is_count(trials_) && a_ > 0 && b_ > 0, detail::is_count(k) && k <= trials_,
      detail::log_binomial(k, trials_ - k, p, q) + log_beta(a_, b_) - log_beta(a, b));
}

Real BetaBinomial::deviation() const {
  const Real total = a_ + b_;
  return sqrt(trials_ * a_ * b_ * (total + trials_) / (total + 1)) / total;
}

}  // namespace placer
