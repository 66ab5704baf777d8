// Distributions of whole numbers. `log_density` is the log-probability; a draw has no pathwise
// gradient, and adds its score to the particle's weight instead.
#pragma once

#include <placer/math/functions.hpp>

namespace placer {

// The Poisson distribution of a count.
class Poisson {
 public:
  // The host is told that the coordinate `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // The rate is the mean count.
  explicit Poisson(Real rate) : Poisson(rate, log(rate)) {}
  // From the rate's logarithm. It stays accurate where the rate itself underflows.
  static Poisson from_log_rate(Real log_rate) { return {exp(log_rate), log_rate}; }

  // The least count whose cdf reaches that of the noise.
  Real sample(Real noise) const;
  // -infinity unless the count is one of 0, 1, 2, and so on.
  Real log_density(Real count) const;
  // The `mean` is the rate, and the standard `deviation` is its root.
  Real mean() const { return rate_; }
  Real deviation() const { return sqrt(rate_); }

 private:
  Poisson(Real rate, Real log_rate) : rate_(rate), log_rate_(log_rate) {}

  Real rate_, log_rate_;
};

// 1 with the given probability, else 0.
class Bernoulli {
 public:
  // The host is told that the coordinate `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // From the probability p of a 1.
  explicit Bernoulli(Real probability) : Bernoulli(log(probability), log1p(-probability)) {}
  // From log(p / (1 - p)). It stays accurate where p rounds to 0 or 1.
  static Bernoulli from_logit(Real logit) { return {-softplus(-logit), -softplus(logit)}; }

  // 1 if the noise is in its upper tail of probability p, and otherwise 0.
  Real sample(Real noise) const;
  // -infinity unless x is 0 or 1.
  Real log_density(Real x) const;
  // The `mean` is p, and the standard `deviation` is sqrt(p (1 - p)).
  Real mean() const { return exp(log_one_); }
  Real deviation() const { return exp(0.5 * (log_one_ + log_zero_)); }

 private:
  Bernoulli(Real log_one, Real log_zero) : log_one_(log_one), log_zero_(log_zero) {}

  Real log_one_, log_zero_;
};

}  // namespace placer
