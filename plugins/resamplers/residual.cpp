// Residual resampling (Liu and Chen 1998): particle i gets floor(N w_i) copies, and the rest are
// drawn independently in proportion to N w_i - floor(N w_i). The gradient passes through the copied
// positions and not through their selection, so it is biased.
#include <placer/resampler.hpp>

using namespace placer;

struct Residual : Resampler {
  static constexpr About about{
      .name = "residual",
      .summary = "Makes the whole part of N w copies, and draws the rest from the remainders",
      .citation = "Liu and Chen (1998), Sequential Monte Carlo methods for dynamic systems",
      .traits = trait::unbiased | trait::ancestors | trait::equal_weights};

  Indices draw(const Vector<double>& weights, Random& random) const {
    // Round-off must not turn a whole copy into a remainder of 0.999...
    constexpr double slack = 1 + 1e-10;
    const size_t count = weights.size();
    Vector<double> remainders = static_cast<double>(count) * normalise(weights);
    Indices ancestors;
    ancestors.reserve(count);
    for (std::uint32_t i = 0; i < count; ++i) {
      size_t whole = 0;
      for (; static_cast<double>(whole + 1) <= remainders[i] * slack && ancestors.size() < count;
           ++whole) {
        ancestors.push_back(i);
      }
      remainders[i] = max(remainders[i] - static_cast<double>(whole), 0.0);
    }
    const Indices rest = inverse_cdf(remainders, random.uniforms(count - ancestors.size()));
    ancestors.insert(ancestors.end(), rest.begin(), rest.end());
    return ancestors;
  }
};

PLACER_EXPORT(Residual)
