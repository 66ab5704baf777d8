#pragma once

#include "framework/filter/filter.hpp"

namespace placer::host {

// Throws InputError if the resampler would move particles between the values of a discrete
// coordinate: one that the model declares, or whose draws are all whole numbers in a short trial.
// The trial runs on the series, or if that is null on the model's typical times and covariates.
void check_discrete_states(const Filter& filter, std::span<const double> parameters,
                           const Series* series);

}  // namespace placer::host
