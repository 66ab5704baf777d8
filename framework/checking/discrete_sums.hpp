#pragma once

#include "framework/checking/operation_call.hpp"

namespace placer::host::checking {

// Throws Failure unless the frequencies of the sampler's draws are sums of the density, for the
// components that require_sampler_follows compares. False if any of those is not discrete.
bool require_frequencies_follow(const Operation& sampler, const Operation& density,
                                const Example& example);

}  // namespace placer::host::checking
