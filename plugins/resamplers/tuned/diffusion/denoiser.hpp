// The N^2 part of diffusion resampling, as one step on the tape.
#pragma once

#include <placer/math.hpp>

#include "../pairwise/gaussian_rows.hpp"

namespace placer::diffusion {

// For each point p, the mean of the centres c_i under the weights w_i exp(-|p - c_i|^2).
class Denoiser {
 public:
  Denoiser(const Matrix<double>& centres, Span<const double> log_weights, Matrix<double> points)
      : centres_(pairwise::padded(centres)),
        log_weights_(pairwise::padded(log_weights, -infinity)),
        points_(std::move(points)) {}

  Matrix<double> forward() const {
    Matrix<double> means(points_.rows(), points_.columns());
    Vector<double> row(centres_.columns());
    for (size_t j = 0; j < points_.columns(); ++j) {
      const double norm = weigh(j, row);
      for (size_t k = 0; k < means.rows(); ++k) {
        means(k, j) = norm * pairwise::row_dot(row.data(), centres_[k].data(), row.size());
      }
    }
    return means;
  }

  // The adjoints of the centres, the log-weights and the points, end to end.
  void backward(const Matrix<double>& by_means, Vector<double>& by_inputs) const {
    const size_t stride = centres_.columns();
    Matrix<double> by_centres(centres_.rows(), stride);
    Vector<double> by_log_weights(stride);
    Matrix<double> by_points(points_.rows(), points_.columns());
    Vector<double> row(stride);
    Vector<double> by_shares(stride);
    for (size_t j = 0; j < points_.columns(); ++j) {
      const double norm = weigh(j, row);
      std::ranges::fill(by_shares, 0);
      for (size_t k = 0; k < points_.rows(); ++k) {
        pairwise::add_scaled(by_shares.data(), norm * by_means(k, j), centres_[k].data(), stride);
        pairwise::add_scaled(by_centres[k].data(), norm * by_means(k, j), row.data(), stride);
      }
      const double mean = norm * pairwise::row_dot(row.data(), by_shares.data(), stride);
      for (size_t i = 0; i < stride; i += simd::width) {
        const simd::Pack by_exponent =
            simd::load(row.data() + i) * (simd::load(by_shares.data() + i) - mean);
        simd::store(row.data() + i, by_exponent);
        simd::add_to(by_log_weights.data() + i, by_exponent);
      }
      pairwise::pull_back_exponents(centres_, points_, j, row.data(), by_centres, by_points);
    }
    auto out = by_inputs.begin();
    for (size_t k = 0; k < centres_.rows(); ++k) {
      out = std::copy_n(by_centres[k].begin(), points_.columns(), out);
    }
    out = std::copy_n(by_log_weights.begin(), points_.columns(), out);
    std::ranges::copy(by_points.entries(), out);
  }

 private:
  // Fills the row with the weights, and returns the factor that normalises them.
  double weigh(size_t point, Vector<double>& row) const {
    return 1 / pairwise::gaussian_row(centres_, log_weights_.data(), points_, point, row.data());
  }

  Matrix<double> centres_;
  Vector<double> log_weights_;
  Matrix<double> points_;
};

// There are as many points as centres.
template <class T>
Matrix<T> denoise(const Matrix<T>& centres, const Vector<T>& log_weights, const Matrix<T>& points) {
  Denoiser denoiser(values(centres), values(log_weights), values(points));
  const Matrix<double> means = denoiser.forward();
  Vector<T> inputs = centres.entries();
  inputs.insert(inputs.end(), log_weights.begin(), log_weights.end());
  inputs.insert(inputs.end(), points.entries().begin(), points.entries().end());
  const size_t rows = means.rows();
  const size_t columns = means.columns();
  return {rows, columns,
          with_adjoint(inputs, means.entries(),
                       [denoiser = std::move(denoiser), rows, columns](
                           const Vector<double>& by_means, Vector<double>& by_inputs) {
                         denoiser.backward({rows, columns, by_means}, by_inputs);
                       })};
}

}  // namespace placer::diffusion
