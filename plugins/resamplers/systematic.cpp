// Systematic resampling: the weights' cdf is inverted at (j + U) / N, with one uniform U for all j.
// Particle i gets floor(N w_i) or ceil(N w_i) copies. The gradient passes through the copied
// positions and not through their selection, so it is biased.
#include <placer/resampler.hpp>

using namespace placer;

struct Systematic : Resampler {
  static constexpr About about{
      .name = "systematic",
      .summary = "Inverts the weights' cdf at evenly spaced levels with one random offset",
      .citation =
          "Kitagawa (1996), Monte Carlo filter and smoother for non-Gaussian nonlinear "
          "state space models",
      .traits = trait::unbiased | trait::ancestors | trait::equal_weights};

  Indices draw(const Vector<double>& weights, Random& random) const {
    return inverse_cdf(weights, evenly_spaced(weights.size(), random.uniform()));
  }
};

PLACER_EXPORT(Systematic)
