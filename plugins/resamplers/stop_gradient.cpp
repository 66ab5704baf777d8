// Stop-gradient resampling (Ścibior and Wood 2021). With sg for a stopped gradient, the ancestor a
// is drawn from sg(w), and its copy has the log-weight
//
//   -log N + log w_a - sg(log w_a).
//
// The forward pass is that of the plain draw. The weights, equal in value, carry the gradient of
// the selection, so the filter's gradient is a consistent estimate of the score.
#include <placer/resampler.hpp>

using namespace placer;

struct StopGradient : Resampler {
  static constexpr About about{
      .name = "stop_gradient",
      .summary = "A classical draw whose equal weights carry the gradient of the selection",
      .citation =
          "Ścibior and Wood (2021), Differentiable particle filtering without modifying the "
          "forward pass, arXiv:2106.10314",
      .traits = trait::unbiased | trait::ancestors | trait::equal_weights,
      .gradient = Gradient::surrogate};

  AncestorDraw ancestors_of = ancestor_draw();

  void forward(const placer_resample_call& call) const { ancestors_of.resample_block(call); }

  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    pull_back_copies(call, adjoint);
    add_to_ancestors(call, call.ancestors, 1, adjoint.new_log_weights, adjoint.log_weights);
  }
};

PLACER_EXPORT(StopGradient)
