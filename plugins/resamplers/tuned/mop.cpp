// MOP-alpha on a block of filters. The adjoint of a copy's log-weight goes to its ancestor's, times
// alpha.
#include <placer/tuned.hpp>

#include "../mop.cpp"  // NOLINT(bugprone-suspicious-include)

struct TunedMop : Mop {
  void forward(const placer_resample_call& call) const { ancestors_of.resample_block(call); }

  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    pull_back_copies(call, adjoint);
    const size_t count = call.block.particles * call.block.lanes;
    const Scratch<double> discounted(count);
    for (size_t i = 0; i < count; ++i) discounted[i] = alpha * adjoint.new_log_weights[i];
    add_to_ancestors(call, call.ancestors, 1, discounted.data(), adjoint.log_weights);
  }
};

PLACER_EXPORT_TUNED(TunedMop)
