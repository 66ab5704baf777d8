// What netCDF-4 and MATLAB mean by the datasets and attributes that they store in HDF5.
#pragma once

#include <vector>

#include "framework/data/table.hpp"
#include "framework/hdf5/handle.hpp"

namespace placer::host::readers {

// Where the series, steps and columns of a table are among a dataset's elements.
struct ArrayAxes {
  std::vector<std::size_t> shape;  // steps, steps x columns, or series x steps x columns
  std::size_t series_stride = 0;
  std::size_t step_stride = 1;
  std::size_t adjacent_columns = 1;  // so many lie side by side,
  std::size_t column_stride = 0;     // and the next of them this far on

  std::size_t element(std::size_t row, std::size_t column) const {
    const std::size_t steps = shape[shape.size() == 3 ? 1 : 0];
    return row / steps * series_stride + row % steps * step_stride +
           column / adjacent_columns * column_stride + column % adjacent_columns;
  }
};

// Steps run down the rows as MATLAB shows them, or along a netCDF variable's dimension of time.
// `place` takes the notes, and refuses MATLAB's types that are not arrays of numbers.
ArrayAxes axes_of(hid_t dataset, const DataSource& source, Table& place);

// Turns stored numbers into values, as the CF conventions say: fill values and those outside the
// valid range become NaN, and the rest are scaled.
void decode_numbers(hid_t dataset, const DataSource& source, std::vector<double>& numbers);

// A netCDF variable that only labels a dimension.
bool is_coordinate(hid_t group, const std::string& path);

}  // namespace placer::host::readers
