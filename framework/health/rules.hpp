// The rules of `judge_health`, and what they share.
#pragma once

#include "framework/health/health.hpp"

namespace placer::host::health {

using Verdict = std::optional<Finding>;

// One number of the unconstrained point.
struct Coordinate {
  const Parameter* parameter;
  std::size_t element;  // of the parameter, by rows

  std::string name() const;  // "model.phi", or "model.transition[0,1]"
};

// The evidence, with what several rules derive from it.
struct Examination : Evidence {
  explicit Examination(const Evidence& evidence);

  // How far the objective rises from the final point to this one, on the same random numbers.
  // Minus infinity where the filter fails there.
  std::vector<double> gains_at(std::vector<double> other) const;
  // The same as a mean over the filters, with a standard error even for a single one.
  MeanEstimate mean_gain_at(std::vector<double> other) const;
  bool moves_particles() const { return (assembly.resampler.traits() & PLACER_ANCESTORS) == 0; }
  std::string resampler() const { return assembly.resampler.plugin().description().title(); }

  const std::size_t filters;
  std::vector<Coordinate> coordinates;
  Tensor gradients;  // filters x coordinates; empty if nothing is learned
  // The least change of the objective that matters: a nat, or for an objective on true states a
  // hundredth of its size.
  double unit = 1;
  double noise = 0;  // the standard deviation of one filter's objective
};

// The error of a log-likelihood estimate, in nats, beyond which it is of no use.
double tolerable_error(std::size_t steps);

// examination.cpp
Verdict no_gradient(const Examination& run);
// estimate.cpp
Verdict impossible_observation(const Examination& run);
Verdict runaway(const Examination& run, bool collapsed);
Verdict collapse(const Examination& run);
// discrete_draws.cpp
struct DiscreteDraws {
  bool scored = false;  // part of the gradient is their score
  Verdict unscored_jump, dropped_score;
};
DiscreteDraws examine_discrete_draws(const Examination& run);
// gradient.cpp
Verdict exploding_gradient(const Examination& run, bool scored);
Verdict zero_gradient(const Examination& run);
// consistency.cpp
Verdict inconsistent_gradient(const Examination& run);
// convergence.cpp
Verdict diverged(const Examination& run);
Verdict still_climbing(const Examination& run);
Verdict at_bound(const Examination& run);

}  // namespace placer::host::health
