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

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    Resampled<T> result = copies(cloud, ancestors_of(cloud, random));
    const Vector<T> chosen = take(cloud.log_weights, result.ancestors);
    result.log_weights = chosen - stop_gradient(chosen) - log(static_cast<double>(cloud.size()));
    return result;
  }
};

PLACER_EXPORT(StopGradient)
