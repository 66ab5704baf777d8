// The kernel mixture with a hand-written adjoint. The forward pass needs no density, and is linear
// in N.
#include <placer/tuned.hpp>

#include "../kernel_mixture.cpp"  // NOLINT(bugprone-suspicious-include)
#include "pairwise/gaussian_rows.hpp"

struct TunedKernelMixture : KernelMixture {
  double width(size_t coordinate) const { return bandwidth.as<double>(entry_for(coordinate)); }

  size_t saved_size(size_t /*particles*/) const { return 0; }

  Resampled<double> forward(const Cloud<double>& cloud, Random& random,
                            Span<double> /*saved*/) const {
    Matrix<double> drawn = copies(cloud, ancestors_of(cloud, random)).positions;
    for (size_t k = 0; k < dimension; ++k) {
      const Vector<double> noise = width(k) * random.normals(cloud.size());
      for (size_t j = 0; j < cloud.size(); ++j) drawn(k, j) += noise[j];
    }
    return equally_weighted(std::move(drawn));
  }

  // In these units the kernel is exp(-|gap|^2).
  double unit(size_t coordinate) const { return std::numbers::sqrt2 * width(coordinate); }
  Matrix<double> scaled(Matrix<double> positions, const Vector<double>& origin) const {
    for (size_t k = 0; k < dimension; ++k) {
      const double inverse = 1 / unit(k);
      for (double& x : positions[k]) x = (x - origin[k]) * inverse;
    }
    return positions;
  }

  // The derivative of log m(y) by the exponent of component i is that component's share of m(y).
  void backward(const Cloud<double>& cloud, Random& random, Span<const double> /*saved*/,
                const Resampled<double>& by_result, Cloud<double>& by_cloud) const {
    const Vector<double> mean = weighted_mean(cloud.positions, cloud.weights);
    const Matrix<double> points = scaled(forward(cloud, random, {}).positions, mean);
    const Matrix<double> centres = pairwise::padded(scaled(cloud.positions, mean));
    const Vector<double> log_weights = pairwise::padded(cloud.log_weights, -infinity);

    Matrix<double> by_centres(dimension, centres.columns());
    Vector<double> by_log_weights(centres.columns());
    Matrix<double> by_points(dimension, cloud.size());
    Vector<double> shares(centres.columns());
    for (size_t j = 0; j < cloud.size(); ++j) {
      if (by_result.log_weights[j] == 0) continue;
      const double total =
          pairwise::gaussian_row(centres, log_weights.data(), points, j, shares.data());
      const double scale = by_result.log_weights[j] / total;
      for (size_t i = 0; i < shares.size(); i += simd::width) {
        const simd::Pack share = scale * simd::load(shares.data() + i);
        simd::store(shares.data() + i, share);
        simd::add_to(by_log_weights.data() + i, share);
      }
      pairwise::pull_back_exponents(centres, points, j, shares.data(), by_centres, by_points);
    }

    std::copy_n(by_log_weights.begin(), cloud.size(), by_cloud.log_weights.begin());
    for (size_t k = 0; k < dimension; ++k) {
      const double inverse = 1 / unit(k);
      for (size_t i = 0; i < cloud.size(); ++i) {
        by_cloud.positions(k, i) = by_centres(k, i) * inverse;
      }
      if (double* const by_bandwidth = bandwidth.adjoints()) {
        // A wider kernel is lower, and shrinks the scaled points and centres.
        by_bandwidth[entry_for(k)] -= (sum(by_result.log_weights) + dot(by_points[k], points[k]) +
                                       dot(by_centres[k], centres[k])) /
                                      width(k);
      }
    }
  }
};

PLACER_EXPORT_TUNED(TunedKernelMixture)
