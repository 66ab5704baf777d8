// Small dense linear algebra and weighted moments, for double, Var and Real alike.
#pragma once

#include <placer/math/sequences.hpp>

namespace placer {

// The identity matrix, as in `identity<Real>(3)`.
template <class T>
Matrix<T> identity(size_t size) {
  Matrix<T> result(size, size);
  for (size_t i = 0; i < size; ++i) result(i, i) = 1.0;
  return result;
}

// A copy with rows and columns exchanged.
template <class T>
Matrix<T> transpose(const Matrix<T>& a) {
  Matrix<T> result(a.columns(), a.rows());
  for (size_t i = 0; i < a.rows(); ++i) {
    for (size_t j = 0; j < a.columns(); ++j) result(j, i) = a(i, j);
  }
  return result;
}

// The rows of `a` with the given indices.
template <class T>
Matrix<T> take_rows(const Matrix<T>& a, Span<const std::uint32_t> indices) {
  const size_t columns = a.columns();
  return {indices.size(), columns, tabulate(indices.size() * columns, [&](size_t k) {
            return a(indices[k / columns], k % columns);
          })};
}

// The sum of two matrices of one shape.
template <class T>
Matrix<T> operator+(const Matrix<T>& a, const Matrix<T>& b) {
  return {detail::same_size(a.rows(), b.rows()), a.columns(), a.entries() + b.entries()};
}

// Their difference.
template <class T>
Matrix<T> operator-(const Matrix<T>& a, const Matrix<T>& b) {
  return {detail::same_size(a.rows(), b.rows()), a.columns(), a.entries() - b.entries()};
}

// A multiple of a matrix.
template <class T>
Matrix<T> operator*(const std::type_identity_t<T>& scale, const Matrix<T>& a) {
  return {a.rows(), a.columns(), scale * a.entries()};
}

// The product of a matrix and a vector.
template <class T, Sequence S>
Vector<T> operator*(const Matrix<T>& a, const S& x) {
  return tabulate(a.rows(), [&](size_t i) -> T { return dot(a[i], x); });
}

// The product of a and the transpose of b.
template <class T>
Matrix<T> times_transpose(const Matrix<T>& a, const Matrix<T>& b) {
  Matrix<T> result(a.rows(), b.rows());
  for (size_t i = 0; i < a.rows(); ++i) {
    for (size_t j = 0; j < b.rows(); ++j) result(i, j) = dot(a[i], b[j]);
  }
  return result;
}

// The matrix product.
template <class T>
Matrix<T> operator*(const Matrix<T>& a, const Matrix<T>& b) {
  return times_transpose(a, transpose(b));
}

// The lower triangular L with L L' = a. A semi-definite `a` is allowed: a coordinate that keeps
// less than `tolerance` of its variance, given the earlier ones, gets a column of zeros.
template <class T>
Matrix<T> cholesky(const Matrix<T>& a, double tolerance = 1e-14) {
  const size_t size = detail::same_size(a.rows(), a.columns());
  Matrix<T> factor(size, size);
  for (size_t j = 0; j < size; ++j) {
    const auto remainder = [&](size_t i) {
      T rest = a(i, j);
      for (size_t k = 0; k < j; ++k) rest -= factor(i, k) * factor(j, k);
      return rest;
    };
    const T pivot = remainder(j);
    const auto singular = pivot <= tolerance * a(j, j);
    factor(j, j) = select(singular, T(0.0), sqrt(pivot));
    const T inverse = select(singular, T(0.0), 1.0 / factor(j, j));
    for (size_t i = j + 1; i < size; ++i) factor(i, j) = remainder(i) * inverse;
  }
  return factor;
}

// The x with L x = b. It is zero where L has a zero on its diagonal.
template <class T, Sequence S>
Vector<T> solve_lower(const Matrix<T>& factor, const S& b) {
  Vector<T> x(detail::same_size(factor.rows(), b.size()));
  for (size_t i = 0; i < x.size(); ++i) {
    T rest = b[i];
    for (size_t k = 0; k < i; ++k) rest -= factor(i, k) * x[k];
    x[i] = select(factor(i, i) == 0.0, T(0.0), rest / factor(i, i));
  }
  return x;
}

// The x with L' x = b, likewise.
template <class T, Sequence S>
Vector<T> solve_lower_transposed(const Matrix<T>& factor, const S& b) {
  Vector<T> x(detail::same_size(factor.rows(), b.size()));
  for (size_t i = x.size(); i-- > 0;) {
    T rest = b[i];
    for (size_t k = i + 1; k < x.size(); ++k) rest -= factor(k, i) * x[k];
    x[i] = select(factor(i, i) == 0.0, T(0.0), rest / factor(i, i));
  }
  return x;
}

// The X with L X = B.
template <class T>
Matrix<T> solve_lower(const Matrix<T>& factor, const Matrix<T>& b) {
  Matrix<T> x(b.rows(), b.columns());
  for (size_t j = 0; j < b.columns(); ++j) {
    const Vector<T> column = solve_lower(factor, b.column(j));
    for (size_t i = 0; i < b.rows(); ++i) x(i, j) = column[i];
  }
  return x;
}

// The logarithm of |det L| for a triangular L, which is half the log-determinant of L L'.
template <class T>
T log_determinant(const Matrix<T>& factor) {
  T total = 0.0;
  for (size_t i = 0; i < factor.rows(); ++i) total += log(abs(factor(i, i)));
  return total;
}

// The mean of a cloud. `positions` has a row for each coordinate, and the weights sum to 1.
template <class T, Sequence S>
Vector<T> weighted_mean(const Matrix<T>& positions, const S& weights) {
  return positions * weights;
}

// Its covariance, sum_i w_i (x_i - mean)(x_i - mean)', with no correction for bias.
template <class T, Sequence S>
Matrix<T> weighted_covariance(const Matrix<T>& positions, const S& weights) {
  const Vector<T> mean = weighted_mean(positions, weights);
  Matrix<T> centred = positions;
  Matrix<T> covariance(mean.size(), mean.size());
  for (size_t i = 0; i < mean.size(); ++i) {
    for (T& x : centred[i]) x -= mean[i];
    const Vector<T> weighted =
        tabulate(weights.size(), [&](size_t k) -> T { return weights[k] * centred(i, k); });
    for (size_t j = 0; j <= i; ++j) covariance(i, j) = covariance(j, i) = dot(weighted, centred[j]);
  }
  return covariance;
}

}  // namespace placer
