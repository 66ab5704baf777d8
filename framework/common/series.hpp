#pragma once

#include <string>
#include <vector>

#include "framework/common/tensor.hpp"

namespace placer::host {

// One time series, ready for the filter.
struct Series {
  std::string name;
  Tensor observations;  // steps x observation; NaN where missing
  Tensor controls;      // steps x control, or empty
  Tensor states;        // steps x state where the true states are known, or empty
  // One for each step, or empty. Dates are seconds since 1970-01-01.
  std::vector<double> times;
  bool times_are_dates = false;
  std::size_t first_step = 0;  // that of row 0, where these are the latest rows of a stream

  std::size_t steps() const { return observations.shape(0); }
};

}  // namespace placer::host
