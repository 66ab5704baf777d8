// Soft resampling on a block of filters, in SIMD packs.
#include <placer/kernels/simd.hpp>
#include <placer/tuned.hpp>

#include "../soft.cpp"  // NOLINT(bugprone-suspicious-include)

struct TunedSoft : Soft {
  // N q, for the pack of particles at `i`.
  simd::Pack mixture(const placer_resample_call& call, size_t i) const {
    const auto count = static_cast<double>(call.block.particles);
    return alpha * count * simd::load(call.weights + i) + (1 - alpha);
  }

  void forward(const placer_resample_call& call) const {
    if (alpha == 1) return ancestors_of.resample_block(call);
    const size_t count = simd::padded(call.block);
    const Scratch<double> chances(count);
    const Scratch<double> log_weights(count);
    for (size_t i = 0; i < count; i += simd::width) {
      const simd::Pack chance = mixture(call, i);
      simd::store(&chances[i], chance);
      simd::store(&log_weights[i], simd::load(call.log_weights + i) - xsimd::log(chance));
    }
    ancestors_of.draw_block(chances.data(), call);
    copy_ancestors(call, call.ancestors);
    take_from_ancestors(call, call.ancestors, 1, log_weights.data(), call.new_log_weights);
  }

  // d log(w / q) / d log w = (1 - alpha) / (N q)
  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    pull_back_copies(call, adjoint);
    if (alpha == 1) return;
    Vector<double> by_copies(simd::padded(call.block));
    add_to_ancestors(call, call.ancestors, 1, adjoint.new_log_weights, by_copies.data());
    for (size_t i = 0; i < by_copies.size(); i += simd::width) {
      simd::add_to(adjoint.log_weights + i,
                   simd::load(by_copies.data() + i) * (1 - alpha) / mixture(call, i));
    }
  }
};

PLACER_EXPORT_TUNED(TunedSoft)
