// The Gregorian calendar, on seconds since 1970-01-01, and the names of units of time.
#pragma once

#include <optional>
#include <string_view>

#include "framework/common/series.hpp"
#include "framework/data/source.hpp"

namespace placer::host::readers {

constexpr double mean_year_days = 365.2425;
constexpr double furthest_date = 2.5e11;  // on either side of 1970

struct CivilTime {
  int year = 0;
  int month = 1;
  int day = 1;
  double clock = 0;  // seconds since midnight

  int months() const { return 12 * year + month - 1; }  // since January of the year 0
};

CivilTime civil_time(double seconds);
double midnight_before(double seconds);

// `months` counts from January of the year 0.
double month_start(int months);
int month_days(int months);

// The days from 0 to 6.
enum Weekday { monday, tuesday, wednesday, thursday, friday, saturday, sunday };
Weekday weekday_of(double seconds);

// Week 1 is the one with 4 January, and a week belongs to the year of its fourth day. ISO weeks
// start on Monday, and epidemiological ones on Sunday. Nothing if the year has no such week.
std::optional<double> week_start(int year, int week, Weekday first_day = monday);

// The days on which many countries' markets and offices close: Christmas, New Year and the like.
bool is_common_holiday(double seconds);

// One of the unit that a word such as "days", "min" or "quarter" names.
std::optional<TimeStep> time_unit(std::string_view word);

// A positive number, a duration such as "15 minutes", or "rows".
std::optional<TimeStep> parse_time_step(std::string_view text);

}  // namespace placer::host::readers
