// Optimal transport with a vectorised plan and a hand-written adjoint. Its Newton steps use
// conjugate gradients, at N^2 for each product, where the plain form factors a matrix at N^3.
#include <bit>
#include <placer/tuned.hpp>

#include "../optimal_transport.cpp"  // NOLINT(bugprone-suspicious-include)
#include "optimal_transport/adjoint.hpp"

struct TunedOptimalTransport : OptimalTransport {
  // The points z = (x - their mean) / unit, in which the cost over epsilon is |z_i - z_j|^2.
  struct Scaled {
    Matrix<double> points;
    double unit = 1;
    size_t widest = 0;  // the coordinate that sets delta
  };

  Scaled scaled(const Matrix<double>& positions) const {
    Scaled result{positions};
    const auto count = static_cast<double>(positions.columns());
    // Measured from the first particle and by the range, a collapsed cloud is exactly zero and no
    // square overflows.
    double range = 0;
    for (size_t k = 0; k < dimension; ++k) {
      for (double& z : result.points[k]) range = max(range, abs(z -= positions(k, 0)));
    }
    if (range < 1e-290) return {{dimension, positions.columns()}};
    double largest = 0;
    for (size_t k = 0; k < dimension; ++k) {
      const Span<double> row = result.points[k];
      const double mean = sum(row) / count;
      for (double& z : row) z = (z - mean) / range;
      const double variance = dot(row, row) / count;
      if (variance > largest) result.widest = k;
      largest = max(largest, variance);
    }
    const double unit = sqrt(epsilon * static_cast<double>(dimension) * largest);
    return {(1 / unit) * result.points, unit * range, result.widest};
  }

  // Moving offsets from the mean keeps the mean, and ignores the origin, at any tolerance.
  static Matrix<double> offsets(const Cloud<double>& cloud, const Vector<double>& mean) {
    Matrix<double> result = cloud.positions;
    for (size_t k = 0; k < mean.size(); ++k) {
      for (double& x : result[k]) x -= mean[k];
    }
    return pairwise::padded(result);
  }

  size_t saved_size(size_t particles) const { return particles; }  // the potentials

  size_t scratch_size(size_t particles) const {
    const size_t side = simd::padded(std::min<size_t>(particles, 1U << 29U));
    return std::bit_ceil(side * side * sizeof(double));
  }

  Resampled<double> forward(const Cloud<double>& cloud, Random& /*random*/,
                            Span<double> saved) const {
    transport::Plan plan(normalise(cloud.weights));
    if (!transport::Solver(plan, max_iterations).solve(scaled(cloud.positions).points, tolerance)) {
      throw not_converged();
    }
    std::ranges::copy(plan.potentials(), saved.begin());

    const auto count = static_cast<double>(cloud.size());
    const Vector<double> mean = weighted_mean(cloud.positions, cloud.weights);
    const Matrix<double> sources = offsets(cloud, mean);
    Matrix<double> moved(dimension, cloud.size());
    for (size_t k = 0; k < dimension; ++k) {
      const transport::Row sums = plan.column_sums(transport::row_of(sources, k));
      for (size_t j = 0; j < cloud.size(); ++j) moved(k, j) = mean[k] + count * sums[j];
    }
    return equally_weighted(std::move(moved));
  }

  void backward(const Cloud<double>& cloud, Random& /*random*/, Span<const double> saved,
                const Resampled<double>& by_result, Cloud<double>& by_cloud) const {
    const auto [points, unit, widest] = scaled(cloud.positions);
    transport::Plan plan(normalise(cloud.weights));
    plan.reset(points, saved);
    const transport::PlanAdjoint by = transport::pull_back(
        plan, offsets(cloud, weighted_mean(cloud.positions, cloud.weights)),
        pairwise::padded(static_cast<double>(cloud.size()) * by_result.positions), tolerance);

    double by_log_unit = 0;
    for (size_t k = 0; k < dimension; ++k) {
      for (size_t i = 0; i < cloud.size(); ++i) {
        by_cloud.positions(k, i) = by.sources(k, i) + by.points(k, i) / unit;
        by_log_unit -= by.points(k, i) * points(k, i);
      }
    }
    // d log unit / d x_i = z_i / (unit sum z^2) in the widest coordinate, whose sum z^2 is fixed.
    const double squares =
        static_cast<double>(cloud.size()) / (epsilon * static_cast<double>(dimension));
    for (size_t i = 0; i < cloud.size(); ++i) {
      by_cloud.positions(widest, i) += by_log_unit / unit * points(widest, i) / squares;
      by_cloud.log_weights[i] = by.log_weights[i];
    }
  }
};

PLACER_EXPORT_TUNED(TunedOptimalTransport)
