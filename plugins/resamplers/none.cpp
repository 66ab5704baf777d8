// No resampling: the weighted cloud passes through, and the filter is sequential importance
// sampling. The likelihood estimate is unbiased and its gradient exact, but the variance of both
// grows exponentially with the length of the series.
#include <placer/resampler.hpp>

using namespace placer;

struct NoResampling : Resampler {
  static constexpr About about{
      .name = "none",
      .summary = "Keeps the weighted cloud: sequential importance sampling",
      .citation =
          "Doucet, Godsill and Andrieu (2000), On sequential Monte Carlo sampling methods for "
          "Bayesian filtering",
      .traits = trait::unbiased | trait::ancestors | trait::deterministic | trait::keeps_mean |
                trait::keeps_covariance | trait::continuous};

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& /*random*/) const {
    const Indices themselves = tabulate(cloud.size(), [](std::uint32_t i) { return i; });
    return {cloud.positions, cloud.log_weights, themselves};
  }
};

PLACER_EXPORT(NoResampling)
