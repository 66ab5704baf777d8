// Multinomial resampling: N independent draws from the weights. The gradient passes through the
// copied positions and not through their selection, so it is biased.
#include <placer/resampler.hpp>

using namespace placer;

struct Multinomial : Resampler {
  static constexpr About about{
      .name = "multinomial",
      .summary = "Draws every ancestor independently from the weights",
      .citation =
          "Gordon, Salmond and Smith (1993), Novel approach to nonlinear/non-Gaussian "
          "Bayesian state estimation",
      .traits = trait::unbiased | trait::ancestors | trait::equal_weights};

  Indices draw(const Vector<double>& weights, Random& random) const {
    return inverse_cdf(weights, random.uniforms(weights.size()));
  }
};

PLACER_EXPORT(Multinomial)
