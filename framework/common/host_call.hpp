#pragma once

#include <placer/abi.h>

namespace placer::host {

// The host's call into a proposal that is in progress on this thread. A proposal of release 1 cuts
// a call to the size that it knows, so the model gets the rest from here; see loading/relay.hpp.
class HostCall {
 public:
  HostCall(const placer_proposal& called, const placer_call& made, const placer_adjoint* backward);
  HostCall(const HostCall&) = delete;
  HostCall& operator=(const HostCall&) = delete;
  ~HostCall();

  static const HostCall* current();  // null if there is none

  const placer_call& call;
  const placer_adjoint* const adjoint;  // null in the forward pass
  const bool passes_score;              // the proposal does that itself

 private:
  const HostCall* outer_;
};

}  // namespace placer::host
