#pragma once

#include <placer/abi.h>

#include <memory>

namespace placer::host {

// The model as a proposal gets it. Whatever the proposal passes, the model then sees the time and
// the covariates of the host's call, and the score's adjoint as abi/proposal.h says. A model that
// reads none of these needs no relay, and is returned as it is. It must outlive the result.
std::shared_ptr<const placer_instance> relay_to(const placer_instance& model);

}  // namespace placer::host
