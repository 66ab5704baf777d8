// Small matrices applied to whole clouds. Counts are multiples of PLACER_PADDING.
#pragma once

#include <cstddef>

namespace placer {

// A view of rows of numbers at equal distances. No index is checked.
template <class T>
struct Rows {
  T* data = nullptr;       // the start of the first row
  std::size_t rows = 0;    // how many there are
  std::size_t stride = 0;  // numbers from the start of one row to that of the next

  // The start of a row.
  T* operator[](std::size_t row) const { return data + row * stride; }
  // The same rows, for reading only.
  operator Rows<const T>() const { return {data, rows, stride}; }
};

// Entry (i, j) is at data[i * down + j * across]; swap the two for the transpose.
struct StridedMatrix {
  const double* data;  // entry (0, 0)
  std::size_t down;    // numbers from one row to the next
  std::size_t across;  // numbers from one column to the next
};

// out = matrix * in, or with `add` out += matrix * in.
void multiply_rows(StridedMatrix matrix, Rows<const double> in, Rows<double> out, std::size_t count,
                   bool add);

// The adjoint of that matrix: adds each lane's sum of left[i] * right[j] to
// sums[(i * right.rows + j) * lanes + lane].
void add_outer_products(Rows<const double> left, Rows<const double> right, std::size_t count,
                        std::size_t lanes, double* sums);

}  // namespace placer
