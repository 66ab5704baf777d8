#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace placer::host {

// Of the numbers that are not NaN; NaN if there are none.
inline double median(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return std::numeric_limits<double>::quiet_NaN();
  std::ranges::sort(values);
  return values[(values.size() - 1) / 2] / 2 + values[values.size() / 2] / 2;
}

}  // namespace placer::host
