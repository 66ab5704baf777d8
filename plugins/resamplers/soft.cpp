// Soft resampling (Karkus, Hsu and Lee 2018). The ancestor a is drawn from a mixture with the
// uniform distribution, and an importance weight makes up for it:
//
//   q = alpha w + (1 - alpha) / N,   new weight = w_a / (N q_a).
//
// The gradient passes through that weight and the copied position, and not through the draw. It is
// unbiased at alpha = 0, where the draw ignores the weights; alpha = 1 is the plain draw.
#include <placer/kernels/simd.hpp>
#include <placer/resampler.hpp>

using namespace placer;

struct Soft : Resampler {
  static constexpr About about{
      .name = "soft",
      .summary = "Draws from a mixture of the weights and the uniform, and corrects by weighting",
      .citation =
          "Karkus, Hsu and Lee (2018), Particle filter networks with application to visual "
          "localization",
      .traits = trait::unbiased | trait::ancestors};

  double alpha = number_option(
      "alpha", 0.5, "The share of the weights in the mixture; the rest is uniform", {0, 1});
  AncestorDraw ancestors_of = ancestor_draw();

  void configure(const Setup& /*setup*/) {
    if (alpha == 1) traits |= trait::equal_weights;
  }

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

PLACER_EXPORT(Soft)
