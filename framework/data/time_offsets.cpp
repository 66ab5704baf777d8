// Times as the CF conventions for netCDF have them: "UNIT since DATE", in one of several calendars.
#include <fmt/format.h>

#include <cmath>

#include "framework/data/characters.hpp"
#include "framework/data/column_times.hpp"

namespace placer::host::readers {
namespace {

struct TimeOrigin {
  CivilTime date;
  int zone = 0;
};

// The conventions allow short forms, such as 1-1-1 0:0:0.0, that are no dates in a table.
std::optional<TimeOrigin> parse_origin(std::string_view text) {
  const auto field = [&](int absent) {
    const std::string_view digits = consume_while(text, is_digit);
    consume(text, "-");
    return digits.size() > 4 ? -1 : static_cast<int>(parse_number(digits, '.').value_or(absent));
  };
  TimeOrigin origin;
  origin.date.year = field(-1);
  origin.date.month = field(1);
  origin.date.day = field(1);
  const CivilTime& date = origin.date;
  if (date.year < 0 || date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31)
    return {};
  consume(text, "T");
  std::string clock(trim(text));
  if (all_digits(clock)) clock += ":00";
  if (clock.empty() || !is_digit(clock[0])) clock.insert(0, "00:00 ");
  const std::optional<Period> time = parse_date("1970-01-01 " + clock, DateOrder::year_month_day);
  if (!time) return std::nullopt;
  origin.zone = time->zone.value_or(0);
  origin.date.clock = time->start + origin.zone;
  return origin;
}

// The standard calendar is the Julian one before 15 October 1582.
double origin_seconds(const CivilTime& date, const std::string& calendar) {
  const double gregorian = month_start(date.months()) + (date.day - 1) * day_seconds + date.clock;
  const bool before_reform = 10000 * date.year + 100 * date.month + date.day < 15821015;
  if (calendar != "julian" && (calendar == "prolepticgregorian" || !before_reform))
    return gregorian;
  const int year = date.year - (date.month < 3 ? 1 : 0);
  const int days_behind = year / 100 - year / 400 - 2;
  return gregorian + days_behind * day_seconds;
}

// The days in every year of a climate model's calendar; 0 for a real one.
int fixed_year_days(const std::string& calendar) {
  if (calendar == "noleap" || calendar == "365day") return 365;
  if (calendar == "allleap" || calendar == "366day") return 366;
  return calendar == "360day" || calendar == "360" ? 360 : 0;
}

// The real date that has the name of the model's. 30 February becomes the month's last day.
double namesake_date(const CivilTime& origin, double seconds, int year_days) {
  const auto length = [&](int month) {
    return year_days == 360 ? 30 : month_days(12 * (year_days == 366 ? 2000 : 2001) + month);
  };
  seconds += origin.clock;
  double days = origin.day - 1 + std::floor(seconds / day_seconds);
  for (int month = 0; month + 1 < origin.month; ++month) days += length(month);
  const double years = std::floor(days / year_days);
  days -= years * year_days;
  int month = 0;
  for (; days >= length(month); ++month) days -= length(month);
  const int months = 12 * (origin.year + static_cast<int>(years)) + month;
  return month_start(months) + std::min<double>(days, month_days(months) - 1) * day_seconds +
         (seconds - midnight_before(seconds));
}

double after_months(const CivilTime& origin, double months) {
  const int month = origin.months() + static_cast<int>(std::floor(months));
  const double days = std::min(origin.day, month_days(month)) - 1 +
                      (months - std::floor(months)) * month_days(month);
  return month_start(month) + days * day_seconds + origin.clock;
}

}  // namespace

std::optional<Times> offsets_as_times(Table& table, std::size_t column,
                                      const std::vector<double>& offsets) {
  const std::string_view units = table.columns[column].units;
  const std::size_t since = units.find(" since ");
  if (since == std::string_view::npos) return std::nullopt;
  const std::optional<TimeStep> unit = time_unit(trim(units.substr(0, since)));
  const std::optional<TimeOrigin> origin = parse_origin(trim(units.substr(since + 7)));
  const auto stay_numbers = [&](std::string_view why) {
    table.note(fmt::format("the times are read as plain numbers, since their units, {}, {}",
                           quote(units), why));
    return Times{.values = offsets, .round_off = round_off_of(offsets)};
  };
  if (!unit || !origin) return stay_numbers("are not like \"days since 2024-01-31\"");

  const std::string calendar = fold_name(table.columns[column].calendar);
  const bool in_months = unit->unit == TimeStep::Unit::months;
  const int year_days = in_months ? 0 : fixed_year_days(calendar);
  const double length = unit->count * (in_months ? mean_year_days * day_seconds / 12 : 1);
  const double start = origin_seconds(origin->date, calendar);
  std::vector<double> dates;
  for (const double offset : offsets) {
    double seconds = offset * length;
    if (!(std::abs(start + seconds) < furthest_date)) return stay_numbers("take them too far");
    if (length > 1) seconds = std::round(seconds * 1e3) / 1e3;  // an hour is no exact part of a day
    dates.push_back(in_months        ? after_months(origin->date, offset * unit->count)
                    : year_days != 0 ? namesake_date(origin->date, seconds, year_days)
                                     : start + seconds);
  }
  if (year_days != 0) {
    return Times{.values = offsets,
                 .written = std::move(dates),
                 .round_off = round_off_of(offsets),
                 .per_year = year_days * day_seconds / length,
                 .year_days = static_cast<double>(year_days)};
  }
  Times times{.values = std::move(dates),
              .are_dates = true,
              .stored = offsets,
              .round_off = round_off_of(offsets) * length};
  if (length > day_seconds) times.unit = *unit;
  if (origin->zone != 0) times.written = times.values;
  for (double& value : times.values) value -= origin->zone;
  return times;
}

}  // namespace placer::host::readers
