// Only a model knows which states and observations are plausible, so its examples come from itself.
#pragma once

#include "framework/checking/operation_call.hpp"

namespace placer::host::checking {

// An example for each of `series_steps` steps: independent paths in "previous" and "state", and the
// observations of the first path. Their times are uneven.
std::vector<Example> simulate_steps(const Subject& subject, const Dynamics& dynamics,
                                    std::uint64_t variation);

// The first, the second and the last step, at the initial parameters and at others.
std::vector<Example> typical_steps(const Subject& subject, const Dynamics& dynamics);

// The second step at the initial parameters, and the first and the last at others.
std::vector<Example> sampling_steps(const Subject& subject, const Dynamics& dynamics);

// With just the fields that the operation takes, and with its noise.
Example fitted_to(const Operation& operation, Example example);

// The operations of the model, or of the proposal if there is one.
std::vector<Operation> checked_operations(const Dynamics& dynamics);

std::vector<Target> operation_targets(const Subject& subject);

}  // namespace placer::host::checking
