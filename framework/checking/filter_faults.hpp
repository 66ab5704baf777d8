// What the measurements of a filter trial say about the resampler.
#pragma once

#include "framework/checking/filter_trial.hpp"

namespace placer::host::checking {

struct FilterDiagnosis {
  Discrepancy discrepancy;
  // An honest biased method does the same if its bandwidth or regularisation is large.
  bool may_be_blur = false;
};

// One fault brings others in its train, so this is the most basic one that exceeds its margin. If
// none does, it is the nearest.
FilterDiagnosis diagnose_filter(const FilterTrial& trial, const FilterTrialResult& result);

// False for one that leaves most of the work to its weights, as sequential importance sampling
// does. Its filter may lose any number of nats.
bool renews_the_cloud(const ResamplingEffects& effects);

}  // namespace placer::host::checking
