// Soft resampling (Karkus, Hsu and Lee 2018). The ancestor a is drawn from a mixture with the
// uniform distribution, and an importance weight makes up for it:
//
//   q = alpha w + (1 - alpha) / N,   new weight = w_a / (N q_a).
//
// The gradient passes through that weight and the copied position, and not through the draw. It is
// unbiased at alpha = 0, where the draw ignores the weights; alpha = 1 is the plain draw.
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

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    if (alpha == 1) return copies(cloud, ancestors_of(cloud, random));
    const auto count = static_cast<double>(cloud.size());
    const Vector<T> mixture = alpha * cloud.weights + (1 - alpha) / count;
    Resampled<T> result = copies(cloud, ancestors_of(cloud, mixture, random));
    result.log_weights = take(cloud.log_weights - log(count * mixture), result.ancestors);
    return result;
  }
};

PLACER_EXPORT(Soft)
