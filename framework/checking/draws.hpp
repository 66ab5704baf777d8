// Many draws for the first particle of an example, and their densities. A density is that of the
// state, or of the observation if it takes no previous state.
#pragma once

#include "framework/checking/operation_call.hpp"

namespace placer::host::checking {

// `noise` is draws x noise.
Numbers draw_sample(const Operation& sampler, const Example& example, View noise,
                    std::size_t draws);

// `values` has a row for each state or observation.
Numbers log_densities_at(const Operation& density, const Example& example, View values);

// All coordinates of a state; of an observation, those that the example's has.
std::vector<std::size_t> compared_components(const Operation& sampler, const Operation& density,
                                             const Example& example);

// Whether the density is a probability in component k: if the model marks that as discrete, or its
// `draws` are whole. One whole number alone may also be a continuous coordinate without noise.
bool is_counted(const Operation& density, const Example& example, std::size_t k, View draws);

}  // namespace placer::host::checking
