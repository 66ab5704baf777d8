#include "framework/data/time_range.hpp"

#include <fmt/format.h>

#include <limits>

#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

// A date without a zone is on the file's own clock. A week counts to the year of its fourth day.
TimeBound period_bound(const Period& period, const Times& times) {
  const double length = period.end - period.start;
  const double shift = times.are_weeks() && length > 360 * day_seconds ? 3 * day_seconds : 0;
  return {period.zone && times.are_dates ? &times.values : &times.calendar(), period.start - shift,
          period.end - shift - (length > 0 ? 1e-4 : 0)};
}

std::size_t rows_kept(const TimeBound& bound, std::string_view key) {
  return std::count_if(bound.axis->begin(), bound.axis->end(), [&](double time) {
    return key == "from" ? time >= bound.first : time <= bound.last;
  });
}

bool is_within_times(const TimeBound& bound) {
  return rows_kept(bound, "from") > 0 && rows_kept(bound, "to") > 0;
}

// 2021 may be a year, or a number in a column of days since some date.
TimeBound date_or_stored(const TimeBound& date, const TimeBound& stored, std::string_view key,
                         Table& table) {
  if (!is_within_times(date)) {
    return is_within_times(stored) || rows_kept(date, key) == 0 ? stored : date;
  }
  if (is_within_times(stored) && rows_kept(date, key) != rows_kept(stored, key)) {
    table.note(
        fmt::format("data.{0} = {1} is read as a date; for the number in the column of "
                    "times, write \"{1}.0\"",
                    key, stored.first));
  }
  return date;
}

bool is_packed_month(const std::string& text) { return text.size() == 6 && all_digits(text); }

[[noreturn]] void refuse_time(const Table& table, const Times& times, std::string_view key,
                              const std::string& text, std::string_view wanted) {
  table.refuse(fmt::format("data.{} = {} is not {}; write it as {}", key, quote(text), wanted,
                           times.are_dates ? "2024-01-31" : "a number"));
}

TimeBound read_bound(Table& table, const Times& times, std::string_view key,
                     const std::string& text, const DataSource& source) {
  if (text.empty()) return {&times.values, -endless, endless};
  const std::optional<double> number = parse_number(text, '.');
  if (number && !times.are_dates) {
    constexpr double hair = 1e-9;  // sums of twelfths reach 2020.9999999999998
    if (times.are_years && all_digits(text))
      return {&times.values, *number - hair, *number + 1 - hair};
    if (times.per_year <= 1) return {&times.values, *number, *number};
  }

  const std::optional<Period> period =
      number && !all_digits(text) ? std::nullopt : read_period(table, times, key, text, source);
  if (number && (!times.are_dates || !times.stored.empty())) {
    const TimeBound stored{times.are_dates ? &times.stored : &times.values, *number, *number};
    if (!period || (is_packed_month(text) && is_within_times(stored))) return stored;
    return date_or_stored(period_bound(*period, times), stored, key, table);
  }
  if (!period) refuse_time(table, times, key, text, "a time");
  if (!times.has_calendar()) {
    table.refuse(fmt::format(
        "data.{} is a date, but the times are numbers such as {}. Give a number, or say how they "
        "are dates with data.date_format: \"excel\", \"unix\", \"unix_ms\" or a pattern such as "
        "\"%y%m%d\"",
        key, times.text(0)));
  }
  return period_bound(*period, times);
}

}  // namespace

std::optional<Period> read_period(const Table& table, const Times& times, std::string_view key,
                                  const std::string& text, const DataSource& source) {
  const std::string date =
      is_packed_month(text) ? text.substr(0, 4) + (times.are_weeks() ? "-W" : "-") + text.substr(4)
                            : text;
  const auto day_first = parse_date(date, source.date_order.value_or(DateOrder::day_month_year));
  const auto month_first = parse_date(date, source.date_order.value_or(DateOrder::month_day_year));
  if (day_first && month_first && day_first != month_first) {
    refuse_time(table, times, key, text, "clear");
  }
  return day_first ? day_first : month_first;
}

TimeRange::TimeRange(Table& table, const Times& times, const DataSource& source)
    : from_(read_bound(table, times, "from", source.from, source)),
      to_(read_bound(table, times, "to", source.to, source)) {
  if (from_.axis == to_.axis && from_.first > to_.last) {
    table.refuse(fmt::format("data.from, {}, is after data.to, {}", source.from, source.to));
  }
}

}  // namespace placer::host::readers
