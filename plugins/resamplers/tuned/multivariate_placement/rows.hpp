// Vectorised products of rows of numbers, and of matrices with a row for each coordinate.
#pragma once

#include <placer/kernels/simd.hpp>
#include <placer/math.hpp>

namespace placer::multivariate {

using Row = Span<double>;
using ConstRow = Span<const double>;

inline double inner(ConstRow a, ConstRow b) {
  simd::Pack packed(0.0);
  size_t i = 0;
  for (; i + simd::width <= a.size(); i += simd::width) {
    packed = xsimd::fma(simd::load(a.data() + i), simd::load(b.data() + i), packed);
  }
  double total = simd::reduce_add(packed);
  for (; i < a.size(); ++i) total += a.data()[i] * b.data()[i];
  return total;
}

inline void add_scaled(Row to, double scale, ConstRow x) {
  for (size_t i = 0; i < to.size(); ++i) to.data()[i] += scale * x.data()[i];
}

inline void set_product(Row to, ConstRow a, ConstRow b) {
  for (size_t i = 0; i < to.size(); ++i) to.data()[i] = a.data()[i] * b.data()[i];
}

// to += a b. The zeros of a triangular `a` cost nothing.
inline void add_product(Matrix<double>& to, const Matrix<double>& a, const Matrix<double>& b) {
  for (size_t i = 0; i < a.rows(); ++i) {
    for (size_t k = 0; k < b.rows(); ++k) {
      if (a(i, k) != 0) add_scaled(to[i], a(i, k), b[k]);
    }
  }
}

inline Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result(a.rows(), b.columns());
  add_product(result, a, b);
  return result;
}

// to += a b'
inline void add_inners(Matrix<double>& to, const Matrix<double>& a, const Matrix<double>& b) {
  for (size_t i = 0; i < a.rows(); ++i) {
    for (size_t k = 0; k < b.rows(); ++k) to(i, k) += inner(a[i], b[k]);
  }
}

}  // namespace placer::multivariate
