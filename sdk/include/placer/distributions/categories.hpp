// Choices among several outcomes. A draw adds its score to the particle's weight. Weights are not
// negative, and are divided by their sum; others give NaN, which the filter reports.
#pragma once

#include <placer/math/linear_algebra.hpp>

namespace placer {

// Each particle's own choices[index], in one run of your function; NaN if there is no such choice.
Real pick(Real index, const State& choices);
// The same for the rows of a matrix, such as that of a Markov chain.
State pick_row(Real index, const Matrix<Real>& rows);

// One of 0, 1, ..., K - 1.
class Categorical {
 public:
  // The host is told that the coordinate `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // From a weight for each outcome.
  explicit Categorical(const State& weights);
  // From the weights' logarithms. It stays accurate where a weight underflows.
  static Categorical from_logits(const State& logits);

  // The first outcome whose cdf reaches that of the noise.
  Real sample(Real noise) const;
  // -infinity unless x is one of the outcomes.
  Real log_density(Real x) const;
  // The `mean` and the standard `deviation` of the outcome's number.
  Real mean() const;
  Real deviation() const;
  // The normalised weights.
  const State& probabilities() const { return probabilities_; }

 private:
  State probabilities_;
  State logarithms_;  // empty unless they were given
};

// How many of a number of independent trials have each outcome.
class Multinomial {
 public:
  // The host is told that every component `is_discrete` and `is_non_negative`.
  static constexpr bool is_discrete = true;
  static constexpr bool is_non_negative = true;

  // From a weight for each outcome. The number of trials is whole, and has no gradient.
  Multinomial(Real trials, const State& weights);

  // The number of components.
  size_t size() const { return size_; }
  // Binomial draws, one after the other, from a noise for each component.
  State sample(const State& noise) const;
  // The log-probability of the counts that are not missing.
  Real log_density(const State& counts) const;
  // The expected counts.
  State mean() const;

 private:
  friend class EulerMultinomial;
  Real trials_;
  State probabilities_;  // may have one more than `size_`, for an outcome that is not counted
  size_t size_;
};

// How many leave a compartment by each of several competing exits, in a time dt (Breto, He,
// Ionides and King 2009). The others stay, each with probability exp(-dt sum(rates)).
class EulerMultinomial : public Multinomial {
 public:
  // From the compartment's size, and a rate per head for each exit.
  EulerMultinomial(Real occupants, const State& rates, double dt);
};

}  // namespace placer
