#include "framework/data/time_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "framework/common/memory.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"

namespace placer::host::readers {
namespace {

using StepUnit = TimeStep::Unit;

// How the rows of a series lie on a grid.
struct GridFit {
  // The steps from each row to the next, up to the first row that is off the grid.
  std::vector<double> strides;
  // The time so many steps after a row. Without it, the steps between two rows are equal.
  std::function<double(std::size_t row, double steps)> time_after;

  bool covers(RowSpan rows) const { return strides.size() + 1 == rows.size(); }
};

// Gaps are judged one by one, so that the error of a step such as 0.0833 does not add up.
struct Spacing {
  double length = 0;
  double slack = 0;
  double slack_per_step = 0;
};

GridFit fit_spacing(const std::vector<double>& axis, RowSpan rows, const Spacing& spacing) {
  GridFit fit;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double gap = axis[rows[i]] - axis[rows[i - 1]];
    const double steps = std::round(gap / spacing.length);
    const double arithmetic = 1e-15 * (std::abs(axis[rows[i]]) + std::abs(axis[rows[i - 1]]));
    const double slack = spacing.slack + steps * spacing.slack_per_step + 1e-6 * spacing.length;
    const double error = std::abs(gap - steps * spacing.length);
    if (!(steps >= 1 && error <= std::min(slack + arithmetic, spacing.length / 4))) break;
    fit.strides.push_back(steps);
  }
  return fit;
}

// Times written to one decimal cannot miss a step of 1 by round-off, but times written to two can
// miss one of 1/12.
double slack_of_times(const Times& times, double length) {
  const double places = length / times.round_off;
  const bool is_exact = std::abs(places - std::round(places)) < 1e-6 && places < 1e4;
  return is_exact ? 0 : times.round_off;
}

Spacing spacing_of_numbers(const Times& times, const TimeStep& step) {
  if (step.unit == StepUnit::column) {
    // 0.0833 stands for a twelfth, but 0.25 and 1.5 for themselves.
    const double place = round_off_of({&step.count, 1});
    if (place > 0 && step.count >= 80 * place && std::fmod(step.count * 8, 1) != 0) {
      return {step.count, times.round_off, place / 2};
    }
    return {step.count, slack_of_times(times, step.count)};
  }
  const double day = times.per_year / times.year_days;
  // Months differ from twelfths of a year by up to three days, and a year is often 52 weeks.
  if (step.unit == StepUnit::months) {
    return {step.count * times.per_year / 12, times.round_off + 3 * day};
  }
  const double length = step.count / day_seconds * day;
  return {length, times.round_off, times.are_years ? 0.004 * length : 0};
}

// Across a change to daylight saving, hours are even in UTC and days on the local clock.
GridFit fit_seconds(const Times& times, RowSpan rows, double length) {
  const Spacing spacing{length, slack_of_times(times, length) + std::min(2e-3, length / 100)};
  GridFit absolute = fit_spacing(times.values, rows, spacing);
  if (times.written.empty()) return absolute;
  GridFit local = fit_spacing(times.written, rows, spacing);
  local.time_after = [&times, length](std::size_t row, double steps) {
    return times.values[row] + steps * length;
  };
  return local.strides.size() > absolute.strides.size() ? local : absolute;
}

// Whether only days off lie between the day and the month's end, in the direction of `way`. A
// holiday that moves, such as Good Friday, is one next to a weekend.
bool is_outermost_working_day(double date, int way) {
  if (weekday_of(date) >= saturday) return false;
  int long_weekends = 0;
  for (double day = date + way * day_seconds; civil_time(day).month == civil_time(date).month;
       day += way * day_seconds) {
    const Weekday weekday = weekday_of(day);
    if (weekday >= saturday || is_common_holiday(day)) continue;
    const int month = civil_time(day).month;
    const bool may_be_off = weekday == friday ? month == 3 || month == 4
                                              : weekday == monday && month >= 4 && month <= 9;
    if (!may_be_off || ++long_weekends > 1) return false;
  }
  return true;
}

// The day of the month that the rows keep. 31 stands for the last.
int usual_day(const std::vector<double>& dates, RowSpan rows) {
  const int first = civil_time(dates[rows[0]]).day;
  for (const std::size_t row : rows) {
    const CivilTime date = civil_time(dates[row]);
    if (date.day < month_days(date.months())) return date.day >= first ? date.day : 31;
  }
  return 31;
}

// Monthly data keep one day of the month, or its middle, or its first or last working day.
GridFit fit_months(const Times& times, RowSpan rows, double months) {
  const std::vector<double>& dates = times.calendar();
  const auto fit_day = [&](int day, const std::function<bool(double)>& is_on_grid) {
    GridFit fit;
    for (std::size_t i = 1; i < rows.size() && is_on_grid(dates[rows[0]]); ++i) {
      const double steps =
          (civil_time(dates[rows[i]]).months() - civil_time(dates[rows[i - 1]]).months()) / months;
      if (steps < 1 || steps != std::floor(steps) || !is_on_grid(dates[rows[i]])) break;
      fit.strides.push_back(steps);
    }
    fit.time_after = [&times, day, months](std::size_t row, double steps) {
      const double written = times.calendar()[row];
      const int month = civil_time(written).months() + static_cast<int>(steps * months);
      return month_start(month) + (std::min(day, month_days(month)) - 1) * day_seconds +
             (times.values[row] - midnight_before(written));
    };
    return fit;
  };
  const int day = usual_day(dates, rows);
  const double clock = civil_time(dates[rows[0]]).clock;
  GridFit usual = fit_day(day, [&](double seconds) {
    const CivilTime date = civil_time(seconds);
    return date.day == std::min(day, month_days(date.months())) && std::abs(date.clock - clock) < 1;
  });
  if (usual.covers(rows)) return usual;
  const auto is_middle = [](double date) {
    const int month = civil_time(date).months();
    return std::abs(date - (month_start(month) + month_start(month + 1)) / 2) < day_seconds;
  };
  for (const GridFit& other :
       {fit_day(15, is_middle),
        fit_day(31, [](double date) { return is_outermost_working_day(date, 1); }),
        fit_day(1, [](double date) { return is_outermost_working_day(date, -1); })}) {
    if (other.covers(rows)) return other;
  }
  return usual;
}

GridFit fit_grid(const Times& times, RowSpan rows, const TimeStep& step) {
  if (!times.are_dates) return fit_spacing(times.values, rows, spacing_of_numbers(times, step));
  const bool is_number = step.unit == StepUnit::column;
  const double count = step.count * (is_number ? times.unit.count : 1);
  return (is_number ? times.unit.unit : step.unit) == StepUnit::months
             ? fit_months(times, rows, count)
             : fit_seconds(times, rows, count);
}

bool suits_times(const Times& times, const TimeStep& step) {
  return step.unit == StepUnit::column || times.are_dates || times.per_year > 0;
}

std::string step_setting(const TimeStep& step) {
  return "data.step = " + (step.unit == StepUnit::column ? step.text : quote(step.text));
}

[[noreturn]] void refuse_off_grid(const Table& table, std::size_t column, const Times& times,
                                  RowSpan pair, const TimeStep& step) {
  const bool means_days =
      step.unit == StepUnit::column && times.are_dates && times.unit.count == day_seconds;
  if (pair[0] >= table.rows) {
    table.refuse(pair[1], column,
                 fmt::format("data.start, {}, is off the grid of {}{}: it is not a whole number of "
                             "steps before {}. Give a start that is, or a step that fits",
                             times.text(pair[0]), step_setting(step), means_days ? " (days)" : "",
                             times.text(pair[1])));
  }
  table.refuse(pair[1], column,
               fmt::format("{} is off the grid of {}{}: it is not a whole number of steps after {} "
                           "on {}. Correct the time, give a step that fits, or set data.step = "
                           "\"rows\" to make each row one step",
                           times.text(pair[1]), step_setting(step), means_days ? " (days)" : "",
                           times.text(pair[0]), table.place(pair[0])));
}

void check_grid_size(const Table& table, double steps, const TimeStep& step) {
  const auto width = static_cast<double>(table.chosen.values().size());
  const std::string start =
      fmt::format("{} makes {:.4g} steps of {} rows", step_setting(step), steps, table.rows);
  if (steps * width > most_array_values) {
    table.refuse(
        fmt::format("{}, and the limit is {} values. Check the step and the times, or "
                    "narrow data.from and data.to",
                    start, most_array_values));
  }
  if (const auto shortage = memory_shortage(steps * (width + 3) * sizeof(double))) {
    table.refuse(fmt::format("{}, which needs {}", start, *shortage));
  }
}

SeriesSteps fill_gaps(const Times& times, RowSpan rows, const GridFit& fit) {
  SeriesSteps steps;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double time = times.values[rows[i]];
    steps.rows.push_back(rows[i]);
    steps.times.push_back(time);
    if (i >= fit.strides.size()) continue;
    const double stride = fit.strides[i];
    const double next = times.values[rows[i + 1]];
    const bool by_calendar = fit.time_after && fit.time_after(rows[i], stride - 1) < next;
    for (std::size_t count = 1; count < static_cast<std::size_t>(stride); ++count) {
      const auto taken = static_cast<double>(count);
      steps.rows.push_back(no_row);
      steps.times.push_back(by_calendar ? fit.time_after(rows[i], taken)
                                        : time + (next - time) / stride * taken);
    }
  }
  return steps;
}

}  // namespace

bool lie_on_grid(const Times& times, RowSpan rows, const TimeStep& step) {
  return suits_times(times, step) && fit_grid(times, rows, step).covers(rows);
}

std::vector<SeriesSteps> lay_out_steps(Table& table, const Times& times,
                                       const std::vector<RowGroup>& groups,
                                       const DataSource& source) {
  const TimeStep step = source.step.value_or(TimeStep{});
  std::vector<SeriesSteps> all;
  all.reserve(groups.size());
  if (!table.chosen.time) {
    if (step.unit != StepUnit::rows)
      table.refuse("data.step needs data.time to name the column of times");
    for (const RowGroup& group : groups) all.push_back({group.rows});
    return all;
  }
  const std::size_t column = *table.chosen.time;
  if (step.unit == StepUnit::rows) {
    for (const RowGroup& group : groups) all.push_back(fill_gaps(times, group.rows, {}));
    return all;
  }
  if (!suits_times(times, step)) {
    table.refuse(
        fmt::format("{} is a duration, but the times are numbers such as {}. Give the step "
                    "as a number in their unit, or say how they are dates with "
                    "data.date_format",
                    step_setting(step), times.text(0)));
  }
  std::vector<GridFit> fits;
  double steps = 0;
  double rows = 0;
  for (const RowGroup& group : groups) {
    const GridFit& fit = fits.emplace_back(fit_grid(times, group.rows, step));
    if (!fit.covers(group.rows)) {
      const RowSpan all_rows = group.rows;
      // Months take their day from data.start, so a later row may show that it is the odd one.
      const bool start_is_odd =
          all_rows[0] >= table.rows && lie_on_grid(times, all_rows.subspan(1), step);
      refuse_off_grid(table, column, times,
                      all_rows.subspan(start_is_odd ? 0 : fit.strides.size(), 2), step);
    }
    rows += static_cast<double>(group.rows.size());
    steps += std::accumulate(fit.strides.begin(), fit.strides.end(), 1.0);
  }
  if (steps > rows) check_grid_size(table, steps, step);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const std::vector<double>& filled =
        all.emplace_back(fill_gaps(times, groups[i].rows, fits[i])).times;
    if (std::adjacent_find(filled.begin(), filled.end(), std::greater_equal()) != filled.end()) {
      table.refuse(fmt::format("{} is finer than the precision of times such as {}",
                               step_setting(step), times.text(groups[i].rows.back())));
    }
  }
  if (steps > rows) {
    table.note(fmt::format("{} adds {} step{} without a row", step_setting(step), steps - rows,
                           steps - rows == 1 ? "" : "s"));
  }
  return all;
}

}  // namespace placer::host::readers
