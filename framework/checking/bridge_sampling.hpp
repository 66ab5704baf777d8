#pragma once

#include "framework/checking/operation_call.hpp"

namespace placer::host::checking {

// Throws Failure unless the sampler's draws for the example's first particle follow the density.
// That is of the state, or of the observation if it takes no previous state; then only the
// components that the example's observation has are compared. Throws NotApplicable if the draws are
// neither continuous nor whole numbers.
void require_sampler_follows(const Operation& sampler, const Operation& density,
                             const Example& example);

}  // namespace placer::host::checking
