// One cloud, resampled many times.
#pragma once

#include "framework/checking/resampler_call.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {

// With new random numbers in every lane. `record` is called after each, to read the call's outputs.
void repeat_resampling(ResamplerCall& call, std::size_t replicates, Generator& generator,
                       const std::function<void(std::size_t lane)>& record);

// The same, but only once for a deterministic resampler.
void sample_resampling(const Subject& subject, const Example& cloud, std::size_t replicates,
                       Generator& generator,
                       const std::function<void(const ResamplerCall&, std::size_t lane)>& record);

// Of each new cloud. Generators in the same state give any two clouds the same random numbers.
std::vector<CloudMoments> resampled_moments(const Subject& subject, const Example& cloud,
                                            std::size_t replicates, Generator& generator);

CloudMoments weighted_moments(View positions, View log_weights);
CloudMoments weighted_moments(const Example& cloud);

}  // namespace placer::host::checking
