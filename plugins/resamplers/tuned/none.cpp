// Passes a block of filters through, and its adjoints back, with no tape.
#include <algorithm>
#include <placer/tuned.hpp>

#include "../none.cpp"  // NOLINT(bugprone-suspicious-include)

struct TunedNoResampling : NoResampling {
  void forward(const placer_resample_call& call) const {
    const size_t lanes = call.block.lanes;
    for (size_t i = 0; i < call.block.particles; ++i) {
      std::fill_n(call.ancestors + i * lanes, lanes, static_cast<std::uint32_t>(i));
    }
    copy_ancestors(call, call.ancestors);
    take_from_ancestors(call, call.ancestors, 1, call.log_weights, call.new_log_weights);
  }

  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    pull_back_copies(call, adjoint);
    add_to_ancestors(call, call.ancestors, 1, adjoint.new_log_weights, adjoint.log_weights);
  }
};

PLACER_EXPORT_TUNED(TunedNoResampling)
