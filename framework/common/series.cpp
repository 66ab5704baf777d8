#include "framework/common/series.hpp"

namespace placer::host {
namespace {

double mean_gap(const Series& series, double unit) {
  const std::vector<double>& times = series.times;
  if (times.size() < 2) return unit;
  return (times.back() - times.front()) / static_cast<double>(times.size() - 1);
}

}  // namespace

double Series::time(std::size_t step) const {
  if (times.empty()) return static_cast<double>(step);
  const double unit = times_are_dates ? day_seconds : 1;
  const std::size_t row = step - first_step;
  if (row < times.size()) return times[row] / unit;
  return (times.back() + static_cast<double>(row + 1 - times.size()) * mean_gap(*this, unit)) /
         unit;
}

// Seconds are subtracted before they become days, which keeps even gaps exactly even.
double Series::dt(std::size_t step) const {
  if (step == first_step) return 0;
  if (times.empty()) return 1;
  const double unit = times_are_dates ? day_seconds : 1;
  const std::size_t row = step - first_step;
  return (row < times.size() ? times[row] - times[row - 1] : mean_gap(*this, unit)) / unit;
}

}  // namespace placer::host
