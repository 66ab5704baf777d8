// More distributions of counts. As for `Poisson`, a draw adds its score to the particle's weight,
// and `log_density` is the log-probability. An argument outside its range gives NaN, which the
// filter reports. A number of trials is whole, and has no gradient.
#pragma once

#include <placer/math/functions.hpp>

namespace placer {

// The number of successes in independent trials.
class Binomial {
 public:
  // The host is told that the coordinate `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // From the probability p of a success.
  Binomial(Real trials, Real probability) : Binomial(trials, probability, 1 - probability) {}
  // From p and 1 - p, where the second is known more accurately than by subtraction.
  Binomial(Real trials, Real probability, Real complement)
      : trials_(stop_gradient(trials)), success_(probability), failure_(complement) {}
  // p = 1 - exp(-hazard): those who leave a compartment, where the hazard is a rate times dt.
  static Binomial from_hazard(Real trials, Real hazard) {
    return {trials, -expm1(-hazard), exp(-hazard)};
  }
  // From log(p / (1 - p)).
  static Binomial from_logit(Real trials, Real logit) {
    return {trials, sigmoid(logit), sigmoid(-logit)};
  }

  // The least count whose cdf reaches that of the noise.
  Real sample(Real noise) const;
  // -infinity unless the count is one of 0, 1, ..., trials.
  Real log_density(Real count) const;
  // The `mean` is n p, and the standard `deviation` is sqrt(n p (1 - p)).
  Real mean() const { return trials_ * success_; }
  Real deviation() const { return sqrt(trials_ * success_ * failure_); }

 private:
  Real trials_, success_, failure_;
};

// A Poisson count whose rate has a gamma distribution: the usual model of overdispersed reports.
class NegativeBinomial {
 public:
  // The host is told that the coordinate `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // The variance is mean + mean^2 / size. The size is positive, and may be infinite.
  NegativeBinomial(Real mean, Real size) : mean_(mean), size_(min(size, 1e17)) {}

  // The draw that this standard normal noise gives.
  Real sample(Real noise) const;
  // -infinity unless the count is one of 0, 1, 2, and so on.
  Real log_density(Real count) const;
  // The `mean` as it was given, and the standard `deviation`.
  Real mean() const { return mean_; }
  Real deviation() const { return sqrt(mean_ + square(mean_) / size_); }

 private:
  Real mean_, size_;
};

// A binomial count whose probability has a beta distribution.
class BetaBinomial {
 public:
  // The host is told that the coordinate `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // The shapes a and b are positive; the mean probability is a / (a + b).
  BetaBinomial(Real trials, Real a, Real b) : trials_(stop_gradient(trials)), a_(a), b_(b) {}

  // The draw that this standard normal noise gives.
  Real sample(Real noise) const;
  // -infinity unless the count is one of 0, 1, ..., trials.
  Real log_density(Real count) const;
  // The `mean` and the standard `deviation`.
  Real mean() const { return trials_ * a_ / (a_ + b_); }
  Real deviation() const;

 private:
  Real trials_, a_, b_;
};

}  // namespace placer
