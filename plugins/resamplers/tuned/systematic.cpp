// Systematic resampling of all filters of a block at once, one in each SIMD lane.
#include <placer/tuned.hpp>

#include "../systematic.cpp"  // NOLINT(bugprone-suspicious-include)

struct TunedSystematic : Systematic {
  void forward(const placer_resample_call& call) const { resample_by_draw(Draw::systematic, call); }
  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    pull_back_copies(call, adjoint);
  }
};

PLACER_EXPORT_TUNED(TunedSystematic)
