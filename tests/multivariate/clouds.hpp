// Seeded clouds for the tests of multivariate placement.
#pragma once

#include <random>

#include "plugins/resamplers/tuned/multivariate_placement/placement.hpp"
#include "plugins/resamplers/tuned/multivariate_placement/reflection_adjoint.hpp"

namespace placer::multivariate::test {

inline constexpr Settings defaults{.resolution = 1, .shape_gain = 1, .conditioning_depth = 8};

inline Matrix<double> noise(size_t rows, size_t columns, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::normal_distribution<double> normal;
  return {rows, columns, tabulate(rows * columns, [&](size_t) { return normal(engine); })};
}

inline Cloud<double> weighted(const Matrix<double>& positions, const Vector<double>& log_weights) {
  return {positions, log_normalise(log_weights), exp(log_normalise(log_weights))};
}

// Each coordinate bends with the one before. `unevenness` is the spread of the log-weights.
inline Cloud<double> bent_cloud(size_t dimension, size_t count, double unevenness) {
  Matrix<double> x = noise(dimension, count, 100 * count + dimension);
  for (size_t k = 1; k < dimension; ++k) {
    for (size_t i = 0; i < count; ++i) x(k, i) += abs(x(k - 1, i)) + 0.3 * x(k - 1, i);
  }
  return weighted(x, unevenness * noise(1, count, count).entries());
}

// The plugin's two passes, without the ABI around them.
class Resampling {
 public:
  explicit Resampling(const Cloud<double>& like, const Settings& settings = defaults)
      : settings_(settings),
        layout_(like.dimension(), like.size(), settings.resolution),
        saved_(like.dimension() * layout_.stride) {}

  Matrix<double> operator()(const Cloud<double>& cloud) {
    if (too_few(cloud)) return reflect_to_equal_weights(cloud.positions, cloud.log_weights);
    return Placement(layout_, settings_, cloud).forward(saved_);
  }

  // The adjoints of the positions and of the log-weights before their normalisation.
  Cloud<double> backward(const Cloud<double>& cloud, const Matrix<double>& by_placed) {
    (*this)(cloud);
    const Vector<double> zeros(cloud.size());
    Cloud<double> by{{cloud.dimension(), cloud.size()}, zeros, zeros};
    if (too_few(cloud)) {
      reflect_backward(cloud, by_placed, by);
    } else {
      Placement(layout_, settings_, cloud).backward(saved_, by_placed, by);
    }
    by.log_weights = by.log_weights + by.weights * cloud.weights;
    by.log_weights = by.log_weights - sum(by.log_weights) * cloud.weights;
    return by;
  }

 private:
  Settings settings_;
  Layout layout_;
  Vector<double> saved_;
};

// NaN if any element is.
inline double largest(const Vector<double>& x) {
  double top = 0;
  for (const double element : x) {
    if (std::isnan(element)) return element;
    top = std::max(top, abs(element));
  }
  return top;
}

}  // namespace placer::multivariate::test
