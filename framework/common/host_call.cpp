#include "framework/common/host_call.hpp"

#include <cstddef>
#include <utility>

namespace placer::host {
namespace {
constinit thread_local const HostCall* innermost_host_call = nullptr;
}

HostCall::HostCall(const placer_proposal& called, const placer_call& made,
                   const placer_adjoint* backward)
    : call(made),
      adjoint(backward),
      passes_score(called.size > offsetof(placer_proposal, passes_score) &&
                   called.passes_score != 0),
      outer_(std::exchange(innermost_host_call, this)) {}

HostCall::~HostCall() { innermost_host_call = outer_; }

const HostCall* HostCall::current() { return innermost_host_call; }

}  // namespace placer::host
