// A weighted cloud as x = mean + L c, where c has mean 0 and covariance I, and the adjoint of that.
//
// L is the lower Cholesky factor of the covariance. It comes from modified Gram-Schmidt on the
// coordinates, which never forms the covariance and so tells a singular one from a narrow one.
#pragma once

#include "../../multivariate_placement/constants.hpp"
#include "rows.hpp"

namespace placer::multivariate {

// Also holds the adjoints of the same three things.
struct Whitened {
  Whitened(size_t dimension, size_t count)
      : mean(dimension), factor(dimension, dimension), points(dimension, count) {}

  // Whether coordinate k has a spread of its own, given the earlier ones. If not, it has a column
  // of zeros in `factor` and a row of zeros in `points`.
  bool varies(size_t k) const { return factor(k, k) > 0; }

  Vector<double> mean;
  Matrix<double> factor;
  Matrix<double> points;
};

// Writes x less its mean, which it returns. The second pass removes the rounding of the first.
inline double subtract_mean(ConstRow x, ConstRow weights, Row centred) {
  const auto subtract = [&](ConstRow from, double shift) {
    for (size_t i = 0; i < x.size(); ++i) {
      const double difference = from.data()[i] - shift;
      centred.data()[i] = weights.data()[i] < least_weight ? 0 : difference;
    }
    return shift;
  };
  const double rough = subtract(x, inner(x, weights));
  return rough + subtract(centred, inner(centred, weights));
}

inline Whitened whiten(const Matrix<double>& positions, ConstRow weights) {
  const size_t dimension = positions.rows();
  Whitened cloud(dimension, positions.columns());
  for (size_t k = 0; k < dimension; ++k) {
    cloud.mean[k] = subtract_mean(positions[k], weights, cloud.points[k]);
  }
  Vector<double> weighted(positions.columns());
  for (size_t k = 0; k < dimension; ++k) {
    const Row row = cloud.points[k];
    set_product(weighted, weights, row);
    const double spread = sqrt(inner(weighted, row));
    const double explained = sqrt(inner(cloud.factor[k], cloud.factor[k]));
    if (spread <= 1e-11 * explained + least_spread(cloud.mean[k])) {
      std::fill(row.begin(), row.end(), 0.0);
      continue;
    }
    cloud.factor(k, k) = spread;
    const double inverse = 1 / spread;
    for (double& x : row) x *= inverse;
    for (size_t later = k + 1; later < dimension; ++later) {
      cloud.factor(later, k) = inverse * inner(weighted, cloud.points[later]);
      add_scaled(cloud.points[later], -cloud.factor(later, k), row);
    }
  }
  return cloud;
}

// Undoes step k of Gram-Schmidt in `rest`, and takes by.points from the adjoints of the rows after
// that step to those before it.
inline void undo_projection(const Whitened& cloud, ConstRow weights, size_t k, Matrix<double>& rest,
                            Whitened& by, Row by_weights) {
  const ConstRow row = cloud.points[k];
  const Row by_row = by.points[k];
  Vector<double> weighted(row.size());
  set_product(weighted, weights, row);
  Vector<double> by_weighted(row.size());
  for (size_t later = k + 1; later < rest.rows(); ++later) {
    const double by_entry = by.factor(later, k) - inner(by.points[later], row);
    add_scaled(by_row, -cloud.factor(later, k), by.points[later]);
    add_scaled(rest[later], cloud.factor(later, k), row);
    add_scaled(by_weighted, by_entry, rest[later]);
    add_scaled(by.points[later], by_entry, weighted);
  }
  for (size_t i = 0; i < row.size(); ++i) {
    by_row.data()[i] += by_weighted.data()[i] * weights.data()[i];
  }
  const double spread = cloud.factor(k, k);
  const double inverse = 1 / spread;
  const double by_spread = by.factor(k, k) - inner(by_row, row) * inverse;
  for (size_t i = 0; i < row.size(); ++i) {
    const double c = row.data()[i];
    by_row.data()[i] = by_row.data()[i] * inverse + by_spread * weighted.data()[i];
    by_weights.data()[i] += c * (by_weighted.data()[i] + 0.5 * by_spread * spread * c);
  }
  add_scaled(rest[k], spread, row);
}

// Returns the adjoint of the positions, and adds to that of the weights, which sum to 1.
inline Matrix<double> whiten_backward(const Whitened& cloud, ConstRow weights, Whitened by,
                                      Row by_weights) {
  Matrix<double> rest(cloud.points.rows(), cloud.points.columns());
  for (size_t k = rest.rows(); k-- > 0;) {
    if (cloud.varies(k)) {
      undo_projection(cloud, weights, k, rest, by, by_weights);
    } else {
      std::fill(by.points[k].begin(), by.points[k].end(), 0.0);
    }
  }
  const Vector<double> ones(rest.columns(), 1.0);
  for (size_t k = 0; k < rest.rows(); ++k) {
    const double by_mean = by.mean[k] - inner(by.points[k], ones);
    add_scaled(by.points[k], by_mean, weights);
    add_scaled(by_weights, by_mean, rest[k]);
  }
  return std::move(by.points);
}

// mean + L points
inline Matrix<double> colour(const Whitened& cloud, const Matrix<double>& points) {
  Matrix<double> positions(points.rows(), points.columns());
  for (size_t k = 0; k < points.rows(); ++k) {
    for (size_t l = 0; l <= k; ++l) add_scaled(positions[k], cloud.factor(k, l), points[l]);
    for (double& x : positions[k]) x += cloud.mean[k];
  }
  return positions;
}

// Adds to by_cloud.mean, by_cloud.factor and by_points.
inline void colour_backward(const Whitened& cloud, const Matrix<double>& points,
                            const Matrix<double>& by_positions, Whitened& by_cloud,
                            Matrix<double>& by_points) {
  const Vector<double> ones(points.columns(), 1.0);
  for (size_t k = 0; k < points.rows(); ++k) {
    by_cloud.mean[k] += inner(by_positions[k], ones);
    for (size_t l = 0; l <= k; ++l) {
      by_cloud.factor(k, l) += inner(by_positions[k], points[l]);
      add_scaled(by_points[l], cloud.factor(k, l), by_positions[k]);
    }
  }
}

}  // namespace placer::multivariate
