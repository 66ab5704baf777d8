#pragma once

#include <span>
#include <string>
#include <vector>

#include "framework/data/calendar.hpp"

namespace placer::host::readers {

using RowSpan = std::span<const std::size_t>;

// The times of a table. Each vector has an entry for every row, or none.
struct Times {
  std::vector<double> values;  // numbers, or seconds since 1970-01-01 UTC
  bool are_dates = false;
  // The date that a person reads in the row, if it is not in `values`: a zoned time on its own
  // clock, a decimal year, or a day in a climate model's calendar.
  std::vector<double> written;
  std::vector<double> stored;  // the column's numbers, if dates were made from them unasked
  double round_off = 0;        // by which the gap between two values may be wrong

  // Of dates: what a cell names, if that is more than a day, and so what `step = 1` means.
  TimeStep unit{TimeStep::Unit::seconds, day_seconds};

  // Of numbers that measure calendar time.
  bool are_years = false;
  double per_year = 0;
  double year_days = mean_year_days;

  bool has_calendar() const { return are_dates || !written.empty(); }
  const std::vector<double>& calendar() const { return written.empty() ? values : written; }
  bool are_weeks() const { return unit.count == 7 * day_seconds; }
  std::string text(std::size_t row) const;
};

// The last decimal place of numbers that were written with few, or the precision of floats. Whole
// numbers count as exact.
double round_off_of(std::span<const double> numbers);

// Numbers as times. Those that may be years, such as 1871 or 2020.25, get their dates too.
Times numbers_as_times(std::vector<double> numbers, std::string_view column_name);

}  // namespace placer::host::readers
