// Resampling from a kernel mixture (Younis and Sudderth 2023). With sg for a stopped gradient and
// a Gaussian kernel K of standard deviation `bandwidth`, new particles are sg(y), drawn from
//
//   m(y) = sum_i w_i K(y - x_i),   with the log-weight   -log N + log m(y) - sg(log m(y)).
//
// The whole gradient, also that of the bandwidth, passes through these weights. It costs N^2. The
// filter converges to that of a model whose state gets the kernel's noise at every resampling.
#include <placer/resampler.hpp>

using namespace placer;

struct KernelMixture : Resampler {
  static constexpr About about{
      .name = "kernel_mixture",
      .summary = "Draws from a kernel density estimate, with importance-weight gradients",
      .citation =
          "Younis and Sudderth (2023), Differentiable and stable long-range tracking of multiple "
          "posterior modes",
      .traits = trait::equal_weights,
      .gradient = Gradient::surrogate};

  Parameter bandwidth = array_parameter(
      "bandwidth", "state", 0.1,
      "The kernel's standard deviation, in the state's units: one for all coordinates, or one each",
      {0, infinity});
  AncestorDraw ancestors_of = ancestor_draw();

  void configure(const Setup& /*setup*/) {
    if (!bandwidth.shape().empty()) bandwidth.shape_as({dimension});
  }

  size_t entry_for(size_t coordinate) const { return bandwidth.size() == 1 ? 0 : coordinate; }

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    Matrix<double> drawn = values(copies(cloud, ancestors_of(cloud, random)).positions);
    for (size_t k = 0; k < dimension; ++k) {
      for (double& y : drawn[k]) y += bandwidth.as<double>(entry_for(k)) * random.normal();
    }
    const Vector<T> log_densities = tabulate(cloud.size(), [&](size_t j) {
      Vector<T> terms = cloud.log_weights;
      for (size_t k = 0; k < dimension; ++k) {
        const T width = bandwidth.as<T>(entry_for(k));
        for (size_t i = 0; i < cloud.size(); ++i) {
          terms[i] += normal_log_density(drawn(k, j), cloud.positions(k, i), width);
        }
      }
      return log_sum_exp(terms);
    });
    return {{dimension, cloud.size(), {drawn.entries().begin(), drawn.entries().end()}},
            log_densities - stop_gradient(log_densities) - log(static_cast<double>(cloud.size()))};
  }
};

PLACER_EXPORT(KernelMixture)
