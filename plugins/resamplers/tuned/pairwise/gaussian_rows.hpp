// The vector loops of the resamplers that weigh every particle against every other. A row has one
// number for each particle, and padding up to a multiple of PLACER_PADDING.
#pragma once

#include <algorithm>
#include <placer/core/plugin.hpp>
#include <placer/kernels/simd.hpp>

namespace placer::pairwise {

using simd::Pack;

inline Vector<double> padded(Span<const double> numbers, double padding = 0) {
  Vector<double> row(simd::padded(numbers.size()), padding);
  std::copy(numbers.begin(), numbers.end(), row.begin());
  return row;
}

inline Matrix<double> padded(const Matrix<double>& matrix) {
  Matrix<double> rows(matrix.rows(), simd::padded(matrix.columns()));
  for (size_t k = 0; k < matrix.rows(); ++k) std::ranges::copy(matrix[k], rows[k].begin());
  return rows;
}

inline std::array<double, simd::width> slots(Pack pack) {
  std::array<double, simd::width> numbers;
  simd::store(numbers.data(), pack);
  return numbers;
}

// The sum of term(j) over the packs of a row.
template <class Term>
[[gnu::always_inline]] inline double row_sum(size_t count, Term term) {
  simd::Group sums;
  simd::for_each_pack(count, [&](size_t j, size_t part) { sums[part] += term(j); });
  for (size_t part = 1; part < simd::parts; ++part) sums[0] += sums[part];
  return simd::reduce_add(sums[0]);
}

inline double row_dot(const double* a, const double* b, size_t count) {
  return row_sum(count, [=](size_t j) { return simd::load(a + j) * simd::load(b + j); });
}

// row += scale * other
inline void add_scaled(double* row, double scale, const double* other, size_t count) {
  for (size_t j = 0; j < count; j += simd::width) {
    simd::add_to(row + j, scale * simd::load(other + j));
  }
}

// The least and the greatest of `count` numbers, which need no padding.
inline std::pair<double, double> bounds(const double* numbers, size_t count) {
  if (count < simd::width) {
    const auto [least, most] = std::minmax_element(numbers, numbers + count);
    return {*least, *most};
  }
  Pack least = simd::load(numbers + count - simd::width);
  Pack most = least;
  for (size_t j = 0; j + simd::width < count; j += simd::width) {
    least = simd::at_most(simd::load(numbers + j), least);
    most = simd::at_least(simd::load(numbers + j), most);
  }
  return {std::ranges::min(slots(least)), std::ranges::max(slots(most))};
}

// Writes exp(offsets[j] - |points[:, i] - centres[:, j]|^2), scaled so that the largest is 1, and
// returns the sum. The offsets are -infinity in the padding.
inline double gaussian_row(const Matrix<double>& centres, const double* offsets,
                           const Matrix<double>& points, size_t i, double* row) {
  const size_t count = centres.columns();
  simd::Group tops;
  for (size_t k = 0; k < points.rows(); ++k) {
    const double* const so_far = k == 0 ? offsets : row;
    const double* const coordinates = centres[k].data();
    const Pack own(points(k, i));
    tops = simd::Group(-infinity);
    simd::for_each_pack(count, [&](size_t j, size_t part) {
      const Pack gap = own - simd::load(coordinates + j);
      const Pack exponent = xsimd::fnma(gap, gap, simd::load(so_far + j));
      simd::store(row + j, exponent);
      tops[part] = simd::at_least(tops[part], exponent);
    });
  }
  const Pack top(std::ranges::max(tops.slots()));
  return row_sum(count, [=](size_t j) {
    const Pack entry = simd::fast_exp(simd::load(row + j) - top);
    simd::store(row + j, entry);
    return entry;
  });
}

// From the adjoints of those exponents: adds to those of the centres and of point i.
inline void pull_back_exponents(const Matrix<double>& centres, const Matrix<double>& points,
                                size_t i, const double* by_exponents, Matrix<double>& by_centres,
                                Matrix<double>& by_points) {
  for (size_t k = 0; k < points.rows(); ++k) {
    const double* const coordinates = centres[k].data();
    double* const by_coordinates = by_centres[k].data();
    const Pack own(points(k, i));
    const double total = row_sum(centres.columns(), [=](size_t j) {
      const Pack pull = 2.0 * simd::load(by_exponents + j) * (own - simd::load(coordinates + j));
      simd::add_to(by_coordinates + j, pull);
      return pull;
    });
    by_points(k, i) -= total;
  }
}

}  // namespace placer::pairwise
