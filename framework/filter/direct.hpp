// Calls to one plugin, outside a filter. `parameters` are that plugin's own, as it takes them.
#pragma once

#include <optional>

#include "framework/filter/resampling.hpp"

namespace placer::host {

// Returns `inputs`, which brings any controls, times and covariates, with new states and
// observations. Those before step `first_observed` are missing.
Series simulate(const Component& model, std::span<const double> parameters, std::size_t steps,
                Series inputs, const RandomKey& key, std::size_t first_observed = 0);

struct ExactLikelihood {
  double log_likelihood = 0;
  std::vector<double> gradient;  // empty unless asked for
};

// Nothing if the model has no exact method, or none that is accurate at these parameters.
std::optional<ExactLikelihood> exact_likelihood(const Component& model,
                                                std::span<const double> parameters,
                                                const Series& series, bool gradient);

}  // namespace placer::host
