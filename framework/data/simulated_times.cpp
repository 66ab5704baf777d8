#include "framework/data/simulated_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "framework/common/error.hpp"
#include "framework/data/times.hpp"

namespace placer::host {
namespace {

constexpr double mean_year_seconds = readers::mean_year_days * day_seconds;

// A month's last day stays its last.
double months_after(double date, double months) {
  const readers::CivilTime from = readers::civil_time(date);
  if (months > 12 * 20'000) return HUGE_VAL;
  const int month = from.months() + static_cast<int>(months);
  const int days = readers::month_days(month);
  const int day = from.day == readers::month_days(from.months()) ? days : std::min(from.day, days);
  return readers::month_start(month) + (day - 1) * day_seconds + from.clock;
}

// Three steps of 0.1 end at 0.3, as they would in a file.
double steps_after(double origin, double count, double step) {
  constexpr double scale = 1e9;
  const double whole_origin = std::round(origin * scale), whole_step = std::round(step * scale);
  const double whole = whole_origin + count * whole_step;
  const bool is_decimal = whole_origin / scale == origin && whole_step / scale == step &&
                          std::abs(whole_origin) + count * whole_step < 0x1p53;
  return is_decimal ? whole / scale : origin + count * step;
}

}  // namespace

GivenTime read_given_time(const DataValue& value) {
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return {static_cast<double>(*whole)};
  if (const auto* real = std::get_if<double>(&value); real && std::isfinite(*real)) return {*real};
  if (const auto* text = std::get_if<std::string>(&value); text && text->size() >= 4) {
    const bool year_is_first = text->find_first_not_of("0123456789") >= 4;
    const std::optional<Period> date = parse_date(*text, DateOrder::year_month_day);
    if (date && year_is_first) return {date->start, true};
  }
  throw InputError("expected a finite number, or a date such as 2024-01-31");
}

void SimulatedTimes::set_step(const TimeStep& given) {
  using Unit = TimeStep::Unit;
  step = given.unit == Unit::rows ? TimeStep{Unit::column, 1} : given;
  if (step.unit == Unit::column) {
    if (are_dates) step.count *= day_seconds;
    return;
  }
  if (start && !are_dates) {
    if (!readers::numbers_as_times({*start}, "").are_years) {
      throw InputError(
          "is a duration, but data.start is neither a date nor a year; give the step as a number "
          "in the same unit");
    }
    step = {Unit::column, step.count / (step.unit == Unit::months ? 12 : mean_year_seconds)};
    return;
  }
  are_dates = true;
}

std::vector<double> SimulatedTimes::first(std::size_t rows,
                                          std::span<const double> uniforms) const {
  if (empty()) return {};
  std::vector<double> times;
  if (!listed.empty()) {
    if (adds_start()) times.push_back(*start);
    times.insert(times.end(), listed.begin(), listed.begin() + static_cast<std::ptrdiff_t>(rows));
    return times;
  }
  const bool by_months = step.unit == TimeStep::Unit::months;
  const double origin = start.value_or(0);
  const double mean = step.count * (by_months ? mean_year_seconds / 12 : 1);
  times.assign(rows + (adds_start() ? 1 : 0), origin);
  for (std::size_t i = 1; i < times.size(); ++i) {
    const auto count = static_cast<double>(i);
    if (are_random) {
      const double gap = -mean * std::log1p(-uniforms[i - 1]);
      // A date is then written without a fraction of a second.
      const double time = times[i - 1] + (are_dates && mean >= 60 ? std::ceil(gap) : gap);
      times[i] = std::max(time, std::nextafter(times[i - 1], HUGE_VAL));
    } else {
      times[i] = by_months ? months_after(origin, count * step.count)
                           : steps_after(origin, count, step.count);
    }
  }
  if (!(times.back() < (are_dates ? readers::furthest_date : HUGE_VAL))) {
    throw InputError(
        fmt::format("{} such steps go beyond the largest {}; take fewer or shorter ones", rows,
                    are_dates ? "date" : "number"));
  }
  if (std::ranges::adjacent_find(times, std::greater_equal()) != times.end()) {
    throw InputError(fmt::format("it is finer than the precision of times such as {}",
                                 time_text(times.back(), are_dates)));
  }
  return times;
}

}  // namespace placer::host
