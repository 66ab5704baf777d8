// Stop-gradient resampling on a block of filters. A copy's adjoints go to its ancestor as they are.
#include <placer/tuned.hpp>

#include "../stop_gradient.cpp"  // NOLINT(bugprone-suspicious-include)

struct TunedStopGradient : StopGradient {
  void forward(const placer_resample_call& call) const { ancestors_of.resample_block(call); }

  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    pull_back_copies(call, adjoint);
    add_to_ancestors(call, call.ancestors, 1, adjoint.new_log_weights, adjoint.log_weights);
  }
};

PLACER_EXPORT_TUNED(TunedStopGradient)
