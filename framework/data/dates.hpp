#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace placer::host {

// How to read a date of numbers alone that does not start with a four-digit year.
enum class DateOrder { day_month_year, month_day_year, year_month_day };

// A stretch of time in seconds since 1970-01-01 UTC: a year, a quarter, a month, a day, or, with a
// time of day, an instant, whose end is its start.
struct Period {
  double start = 0;
  double end = 0;
  std::optional<int> zone;  // seconds ahead of UTC, if the text says

  bool operator==(const Period&) const = default;
};

// Reads the usual spellings, such as 2024-01-31T09:30:00Z, 20240131, 31/01/2024, Jan 31, 2024,
// 2024-01 and 2024Q1. Nothing if the text is not a date in that order.
std::optional<Period> parse_date(std::string_view text, DateOrder order);

// Reads by the conversions of strptime, such as "%d%m%Y".
std::optional<Period> parse_date(std::string_view text, const std::string& format);

// From 1, for an English name or its first three letters or more; else 0.
int month_of_name(std::string_view name);

// ISO 8601: 2024-01-31 at midnight, else 2024-01-31T09:30:00, with a fraction where there is one.
std::string format_date(double seconds);

// One of `Series::times`, for people.
std::string time_text(double time, bool is_date);

}  // namespace placer::host
