// For N <= 2d, where N fixed points need not span the same directions as the cloud.
//
// The vectors a_i = sqrt(w_i) (x_i - mean) have the covariance as their sum of squares, and are
// orthogonal to sqrt(w). Reflecting the particle index so that sqrt(w) turns into a constant keeps
// the former and makes their plain mean zero. A second, fixed reflection parts equal particles.
#pragma once

#include <placer/core/cloud.hpp>
#include <placer/math.hpp>

namespace placer::multivariate {

template <class T>
bool too_few(const Cloud<T>& cloud) {
  return cloud.size() <= 2 * cloud.dimension();
}

template <class T>
void reflect(Vector<T>& x, const Vector<T>& normal) {
  x = x - normal * (2.0 * dot(normal, x) / dot(normal, normal));
}

template <class T>
Matrix<T> reflect_to_equal_weights(const Matrix<T>& positions, const Vector<T>& log_weights) {
  const size_t count = positions.columns();
  if (count == 1) return positions;
  const double root_count = sqrt(static_cast<double>(count));
  const Vector<T> roots = exp(0.5 * log_weights);
  const Vector<T> mean = weighted_mean(positions, roots * roots);
  // Irregular steps, so that no simple cloud is orthogonal to it.
  Vector<T> ramp = tabulate(count, [](size_t i) { return T(sqrt(i + std::numbers::pi)); });
  ramp = ramp - sum(ramp) / static_cast<double>(count);

  Matrix<T> placed(positions.rows(), count);
  for (size_t k = 0; k < positions.rows(); ++k) {
    Vector<T> row =
        tabulate(count, [&](size_t i) { return roots[i] * (positions(k, i) - mean[k]); });
    reflect(row, roots + 1 / root_count);
    reflect(row, ramp);
    for (size_t j = 0; j < count; ++j) placed(k, j) = mean[k] + root_count * row[j];
  }
  return placed;
}

}  // namespace placer::multivariate
