// One resampling outside a filter, and what it shows about a resampler. `parameters` are the
// resampler's own.
#pragma once

#include "framework/filter/filter.hpp"

namespace placer::host {

struct WeightedCloud {
  Tensor positions;  // particles x state
  std::vector<double> weights;
};

// The weights are normalised first.
WeightedCloud resample_once(const Component& resampler, std::span<const double> parameters,
                            const WeightedCloud& cloud, const RandomKey& key);

// Whether every new particle is an old one, in the filter's resampler: as declared, or else as
// seen.
bool makes_copies(const Filter& filter, std::span<const double> parameters);

// The share of the weights' gradient that one resampling hands on: 0 for a plain draw, and 1 if
// none is lost. A resampler that moves particles counts as 1, unless it hands on nothing at all.
double kept_share_of_weight_gradient(const Filter& filter, std::span<const double> parameters);

}  // namespace placer::host
