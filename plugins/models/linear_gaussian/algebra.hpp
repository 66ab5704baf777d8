// Matrix arithmetic for any floating-point type. A vector is a matrix of one column.
#pragma once

#include <placer/math/linear_algebra.hpp>

namespace placer::kalman {

template <class To, class From>
Matrix<To> converted(const Matrix<From>& a) {
  const From* const entries = a.entries().data();
  return {a.rows(), a.columns(),
          tabulate(a.entries().size(), [=](size_t i) { return static_cast<To>(entries[i]); })};
}

// start + sign a b. The zeros of `a` cost nothing, and most models' matrices are full of them.
template <class T>
Matrix<T> with_product(Matrix<T> start, int sign, const Matrix<T>& a, const Matrix<T>& b) {
  const size_t rows = detail::same_size(start.rows(), a.rows());
  const size_t inner = detail::same_size(a.columns(), b.rows());
  const size_t columns = detail::same_size(start.columns(), b.columns());
  for (size_t i = 0; i < rows; ++i) {
    T* const out = start.entries().data() + i * columns;
    for (size_t k = 0; k < inner; ++k) {
      const T& entry = a.entries().data()[i * inner + k];
      if (entry == 0) continue;
      const T scale = sign < 0 ? T(-entry) : entry;
      const T* const row = b.entries().data() + k * columns;
      for (size_t j = 0; j < columns; ++j) out[j] += scale * row[j];
    }
  }
  return start;
}

template <class T>
Matrix<T> product(const Matrix<T>& a, const Matrix<T>& b) {
  return with_product(Matrix<T>(a.rows(), b.columns()), 1, a, b);
}

// Round-off would skew a covariance, and the skew can grow.
template <class T>
Matrix<T> symmetric(Matrix<T> a) {
  for (size_t i = 0; i < a.rows(); ++i) {
    for (size_t j = 0; j < i; ++j) a(j, i) = a(i, j) = (a(i, j) + a(j, i)) * 0.5;
  }
  return a;
}

// a s a', for a symmetric s.
template <class T>
Matrix<T> sandwich(const Matrix<T>& a, const Matrix<T>& s) {
  return symmetric(product(a, transpose(product(a, s))));
}

// (I - a b) s (I - a b)', for a symmetric s.
template <class T>
Matrix<T> complement_sandwich(const Matrix<T>& a, const Matrix<T>& b, const Matrix<T>& s) {
  const Matrix<T> half = transpose(with_product(s, -1, a, product(b, s)));
  return symmetric(with_product(half, -1, a, product(b, half)));
}

// Inverts a positive definite matrix in place, and returns its log-determinant: NaN or infinite
// if round-off has left it indefinite.
template <class T>
double invert(Matrix<T>& a) {
  const size_t size = a.rows();
  double log_determinant = 0;
  for (size_t k = 0; k < size; ++k) {
    T* const pivot_row = a[k].data();
    log_determinant += std::log(static_cast<double>(pivot_row[k]));
    const T inverse = T(1) / std::exchange(pivot_row[k], T(1));
    for (size_t j = 0; j < size; ++j) pivot_row[j] *= inverse;
    for (size_t i = 0; i < size; ++i) {
      T* const row = a[i].data();
      if (i == k || row[k] == 0) continue;
      const T scale = std::exchange(row[k], T(0));
      for (size_t j = 0; j < size; ++j) row[j] -= scale * pivot_row[j];
    }
  }
  return log_determinant;
}

}  // namespace placer::kalman
