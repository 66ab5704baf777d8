// Stratified resampling (Kitagawa 1996): the weights' cdf is inverted at (j + U_j) / N, with
// independent uniforms. Its variance never exceeds that of multinomial resampling. The gradient
// passes through the copied positions and not through their selection, so it is biased.
#include <placer/resampler.hpp>

using namespace placer;

struct Stratified : Resampler {
  static constexpr About about{
      .name = "stratified",
      .summary = "Inverts the weights' cdf at one random level in each of N equal strata",
      .citation =
          "Kitagawa (1996), Monte Carlo filter and smoother for non-Gaussian nonlinear state space "
          "models",
      .traits = trait::unbiased | trait::ancestors | trait::equal_weights};

  Indices draw(const Vector<double>& weights, Random& random) const {
    return inverse_cdf(weights, stratified_uniforms(weights.size(), random));
  }
};

PLACER_EXPORT(Stratified)
