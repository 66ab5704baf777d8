#include "framework/data/times.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

// The last decimal place that the numbers of at least this size use; 0 if there are over nine.
double last_place(std::span<const double> numbers, double least) {
  double scale = 1;
  for (const double number : numbers) {
    if (std::abs(number) < least) continue;
    while (std::abs(number * scale - std::round(number * scale)) >
           1e-15 * std::abs(number * scale)) {
      if ((scale *= 10) > 1e9) return 0;
    }
  }
  return 1 / scale;
}

// R writes months as twelfths, whatever their length; other programs count the days.
std::vector<double> dates_of_years(const std::vector<double>& years, double round_off) {
  const double tolerance = std::clamp(12 * round_off, 1e-6, 0.06);
  const bool twelfths = std::all_of(years.begin(), years.end(), [&](double year) {
    return std::abs(12 * year - std::round(12 * year)) <= tolerance;
  });
  std::vector<double> dates;
  for (const double year : years) {
    if (twelfths) {
      dates.push_back(month_start(static_cast<int>(std::round(12 * year))));
      continue;
    }
    const int january = 12 * static_cast<int>(year);
    const double length = month_start(january + 12) - month_start(january);
    const double date = month_start(january) + (year - std::floor(year)) * length;
    const double midnight = midnight_before(date + day_seconds / 2);
    dates.push_back(std::abs(date - midnight) <= round_off * length + 1 ? midnight : date);
  }
  return dates;
}

}  // namespace

std::string Times::text(std::size_t row) const {
  return time_text(are_dates ? calendar()[row] : values[row], are_dates);
}

double round_off_of(std::span<const double> numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  // With a fixed number of significant digits, the largest numbers are the roughest.
  double place = last_place(numbers, largest / 10);
  if (place == 1) place = last_place(numbers, 0);
  if (place == 1) return 0;
  const bool are_floats = largest <= std::numeric_limits<float>::max() &&
                          std::all_of(numbers.begin(), numbers.end(), [](double number) {
                            return static_cast<float>(number) == number;
                          });
  return std::max(place, are_floats ? largest * std::numeric_limits<float>::epsilon() : 0);
}

Times numbers_as_times(std::vector<double> numbers, std::string_view column_name) {
  Times times{.values = std::move(numbers)};
  times.round_off = round_off_of(times.values);
  const auto [first, last] = std::minmax_element(times.values.begin(), times.values.end());
  const std::string name = fold_name(column_name);
  const std::optional<TimeStep> unit = time_unit(name);
  const bool called_years = name.find("year") != std::string::npos || (unit && unit->count == 12);
  const bool may_be_years = *first >= 1000 && *last < 3000;
  if (may_be_years) times.written = dates_of_years(times.values, times.round_off);
  times.are_years = called_years ? may_be_years : !unit && *first >= 1500 && *last < 2200;
  if (called_years || times.are_years) times.per_year = 1;
  return times;
}

}  // namespace placer::host::readers
