// Normal distributions that are cut or rounded. They stay accurate far into the tails.
#pragma once

#include <limits>
#include <placer/math/functions.hpp>

namespace placer {

// A normal number, given that it lies in an interval.
class TruncatedNormal {
 public:
  // The mean and the positive standard deviation before the cut. Either end may be infinite.
  TruncatedNormal(Real location, Real scale, Real lower,
                  Real upper = std::numeric_limits<double>::infinity());

  // The quantile at the noise's own probability, with a pathwise gradient for every argument.
  Real sample(Real noise) const;
  // -infinity outside the interval.
  Real log_density(Real x) const;
  // The mean after the cut.
  Real mean() const;

 private:
  Real location_, scale_, lower_, upper_;
};

// A normal number, rounded to the nearest whole one: a model of large reported counts.
class DiscretisedNormal {
 public:
  // The host is told that the coordinate `is_discrete`.
  static constexpr bool is_discrete = true;

  // The mean and the standard deviation before rounding; the second may be 0. All that would fall
  // below the whole number `least` goes to it: give 0 for a count.
  DiscretisedNormal(Real location, Real scale,
                    double least = -std::numeric_limits<double>::infinity());

  // A draw, which adds its score to the particle's weight.
  Real sample(Real noise) const;
  // The log-probability; -infinity unless x is whole and not below `least`.
  Real log_density(Real x) const;

 private:
  Real rounded(Real x) const { return max(floor(stop_gradient(x) + 0.5), least_); }

  Real location_, scale_;
  double least_;
};

}  // namespace placer
