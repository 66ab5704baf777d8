#include "framework/data/calendar.hpp"

#include <charconv>
#include <chrono>
#include <cmath>

#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

std::chrono::sys_days day_at(double seconds) {
  return std::chrono::sys_days(
      std::chrono::days(static_cast<int>(std::floor(seconds / day_seconds))));
}

}  // namespace

CivilTime civil_time(double seconds) {
  const std::chrono::year_month_day date(day_at(seconds));
  return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day())), seconds - midnight_before(seconds)};
}

double midnight_before(double seconds) { return std::floor(seconds / day_seconds) * day_seconds; }

double month_start(int months) {
  const std::chrono::sys_days first = (std::chrono::year(0) / 1 + std::chrono::months(months)) / 1;
  return static_cast<double>(first.time_since_epoch().count()) * day_seconds;
}

int month_days(int months) {
  return static_cast<int>((month_start(months + 1) - month_start(months)) / day_seconds);
}

Weekday weekday_of(double seconds) {
  return static_cast<Weekday>(std::chrono::weekday(day_at(seconds)).iso_encoding() - 1);
}

std::optional<double> week_start(int year, int week, Weekday first_day) {
  if (week < 1 || week > 53) return std::nullopt;
  const double fourth = month_start(12 * year) + 3 * day_seconds;
  const int into_week = (weekday_of(fourth) - first_day + 7) % 7;
  const double start = fourth + (7 * (week - 1) - into_week) * day_seconds;
  if (civil_time(start + 3 * day_seconds).year != year) return std::nullopt;
  return start;
}

bool is_common_holiday(double seconds) {
  const CivilTime date = civil_time(seconds);
  for (const int month_and_day : {101, 501, 704, 1224, 1225, 1226, 1231}) {
    if (100 * date.month + date.day == month_and_day) return true;
  }
  return false;
}

std::optional<TimeStep> time_unit(std::string_view word) {
  using Unit = TimeStep::Unit;
  struct Named {
    std::string_view name;
    std::string_view short_name;
    std::string_view symbol;
    Unit unit;
    double count;
  };
  // A lone m could be minutes or months.
  for (const Named& known : {Named{"nanosecond", "nsec", "ns", Unit::seconds, 1e-9},
                             {"microsecond", "usec", "us", Unit::seconds, 1e-6},
                             {"millisecond", "msec", "ms", Unit::seconds, 1e-3},
                             {"second", "sec", "s", Unit::seconds, 1},
                             {"minute", "min", "min", Unit::seconds, 60},
                             {"hour", "hr", "h", Unit::seconds, 3600},
                             {"day", "day", "d", Unit::seconds, day_seconds},
                             {"week", "wk", "w", Unit::seconds, 7 * day_seconds},
                             {"month", "mon", "mo", Unit::months, 1},
                             {"quarter", "qtr", "q", Unit::months, 3},
                             {"year", "yr", "y", Unit::months, 12}}) {
    const std::string_view singular =
        !word.empty() && lower(word.back()) == 's' ? word.substr(0, word.size() - 1) : word;
    if (equal_in_any_case(word, known.symbol) || equal_in_any_case(singular, known.name) ||
        equal_in_any_case(singular, known.short_name)) {
      return TimeStep{known.unit, known.count, std::string(word)};
    }
  }
  return std::nullopt;
}

std::optional<TimeStep> parse_time_step(std::string_view text) {
  text = trim(text);
  if (equal_in_any_case(text, "rows")) return TimeStep{.text = "rows"};
  double count = 1;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (text.empty() || error == std::errc::result_out_of_range) return std::nullopt;
  const std::string_view word = trim(text.substr(end - text.data()));
  std::optional<TimeStep> step =
      word.empty() ? TimeStep{.unit = TimeStep::Unit::column} : time_unit(word);
  if (!step) return std::nullopt;
  step->count *= count;
  step->text = text;
  const bool whole = step->unit != TimeStep::Unit::months || step->count == std::floor(step->count);
  return step->count > 0 && std::isfinite(step->count) && whole ? step : std::nullopt;
}

}  // namespace placer::host::readers
