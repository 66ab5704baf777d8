// A resampler at work in bootstrap filters, on a model whose likelihood is known.
#pragma once

#include "framework/checking/subject.hpp"
#include "framework/checking/watched_resampler.hpp"

namespace placer::host::checking {

struct FilterTrial {
  Values values;  // the resampler's settings
  std::size_t dimension = 1;
  double unit = 1;  // of the state
  // Few particles keep a quadratic resampler quick; the power comes from the number of calls.
  std::size_t particles = 32;
  std::size_t steps = 40;
};

struct FilterTrialResult {
  bool unbiased = false;     // is declared, at these settings
  Average loss;              // Kalman's log-likelihood less the filter's
  Average likelihood_ratio;  // the filter's over Kalman's
  ResamplingEffects effects;

  std::string loss_text() const;
};

// Throws Failure if the resampler stops a filter, and NotApplicable if it refuses the trial.
FilterTrialResult run_filter_trial(const Subject& subject, const FilterTrial& trial,
                                   std::size_t filters, Generator& generator);

}  // namespace placer::host::checking
