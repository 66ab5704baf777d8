// A model or proposal may replace any of its operations by a kernel on the ABI's blocks:
//
//   bool forward(op::TransitionSample, const placer_call& call) const;
//   bool backward(op::TransitionSample, const placer_call& call, const placer_adjoint&) const;
//
// A kernel that returns false has done nothing, and the generated code takes over.
#pragma once

#include <placer/abi/operation.h>

// The operations as tags, each with the clouds of `placer_call` that it reads and writes.
namespace placer::op {

struct TransitionSample {};    // `previous` and `noise` give `values`
struct TransitionDensity {};   // `previous` and `state` give `log_density`
struct TransitionMean {};      // `previous` gives `values`
struct TransitionFactor {};    // `previous` gives `values`, a row for each entry of the factor
struct ObservationSample {};   // `state` and `noise` give `values`
struct ObservationDensity {};  // `state` gives `log_density`
struct ObservationMean {};     // `state` gives `values`
struct ObservationFactor {};   // `state` gives `values`, a row for each entry of the factor
struct ProposalSample {};   // `previous` and `noise` give `values`, and `log_density` if not null
struct ProposalDensity {};  // `previous` and `state` give `log_density`
struct LookAhead {};        // `previous` gives `log_density`

}  // namespace placer::op
