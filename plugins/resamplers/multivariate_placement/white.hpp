// A weighted cloud as x = mean + L c, where c has mean 0 and covariance I, and the rotation that
// lines c up with the state's own coordinates.
#pragma once

#include "constants.hpp"

namespace placer::rosenblatt {

template <class T>
struct White {
  Vector<T> mean;
  Matrix<T> factor;  // L; a coordinate that the earlier ones determine has a column of zeros
  Matrix<T> points;  // c; such a coordinate has a row of zeros
};

// By modified Gram-Schmidt, which never forms the covariance and so tells a singular one from a
// narrow one.
template <class T>
White<T> whitened(const Matrix<T>& x, const Vector<T>& weights) {
  White<T> cloud{Vector<T>(x.rows()), {x.rows(), x.rows()}, {x.rows(), x.columns()}};
  for (size_t k = 0; k < x.rows(); ++k) {
    Vector<T> row(x[k].begin(), x[k].end());
    for (int pass = 0; pass < 2; ++pass) {  // the second removes the rounding of the first
      const T shift = dot(row, weights);
      cloud.mean[k] += shift;
      for (size_t i = 0; i < row.size(); ++i) {
        row[i] = weights[i] < multivariate::least_weight ? T(0.0) : row[i] - shift;
      }
    }
    for (size_t l = 0; l < k; ++l) {
      const Vector<T> earlier(cloud.points[l].begin(), cloud.points[l].end());
      cloud.factor(k, l) = dot(weights * earlier, row);
      row = row - cloud.factor(k, l) * earlier;
    }
    const T spread = sqrt(dot(weights * row, row));
    const double explained = sqrt(value(dot(cloud.factor[k], cloud.factor[k])));
    if (spread <= 1e-11 * explained + multivariate::least_spread(value(cloud.mean[k]))) continue;
    cloud.factor(k, k) = spread;
    std::ranges::copy(row / spread, cloud.points[k].begin());
  }
  return cloud;
}

// R: the rows of L at unit length, so that R c holds the standardised coordinates. A constant
// coordinate has a row of zeros.
template <class T>
Matrix<T> unit_rows(const White<T>& cloud) {
  Matrix<T> rows = cloud.factor;
  for (size_t k = 0; k < rows.rows(); ++k) {
    const T length = sqrt(dot(rows[k], rows[k]));
    const bool constant = length <= multivariate::least_spread(value(cloud.mean[k]));
    for (T& x : rows[k]) x = constant ? T(0.0) : x / length;
  }
  return rows;
}

// The orthogonal factor U V' of a regular matrix U diag(s) V', by the Newton-Schulz iteration. Each
// step raises a small s by half, and near 1 it converges quadratically.
template <class T>
Matrix<T> polar_factor(Matrix<T> q) {
  constexpr int most_steps = 100;
  q = 1 / sqrt(value(dot(q.entries(), q.entries()))) * q;
  for (int step = 0; step < most_steps; ++step) {
    const Matrix<T> error = identity<T>(q.rows()) - times_transpose(q, q);
    q = q + 0.5 * (error * q);
    if (dot(error.entries(), error.entries()) < 1e-24) break;
  }
  return q;
}

}  // namespace placer::rosenblatt
