#include "framework/data/start.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "framework/data/characters.hpp"
#include "framework/data/column_times.hpp"
#include "framework/data/time_range.hpp"

namespace placer::host::readers {
namespace {

struct StartTime {
  double value = 0;
  bool is_on_own_clock = false;  // a date without a zone
};

StartTime read_start(const Table& table, const Times& times, const DataSource& source) {
  const std::string& text = source.start;
  const std::optional<double> number = parse_number(text, '.');
  if (!times.are_dates) {
    if (number && std::isfinite(*number)) return {*number};
    table.refuse(fmt::format(
        "data.start = {} is not a number, but the times are numbers such as {}. Give a number in "
        "their unit, or say how they are dates with data.date_format",
        quote(text), times.text(0)));
  }
  const bool has_pattern = source.date_format.find('%') != std::string::npos;
  if (number && !source.date_format.empty() && !has_pattern) {
    const double date = number_as_time(*number, source.date_format);
    if (std::abs(date) < furthest_date) return {date};
  }
  std::optional<Period> date = has_pattern ? parse_date(text, source.date_format) : std::nullopt;
  // Beside a column of days since some date, 2021 need not be a year.
  const bool may_be_date = !number || (all_digits(text) && (times.stored.empty() || *number > 1e5));
  if (!date && may_be_date) date = read_period(table, times, "start", text, source);
  if (!date) {
    table.refuse(
        fmt::format("data.start = {} is not a date, but the times are dates such as {}; write it "
                    "in that way",
                    quote(text), times.text(0)));
  }
  return {date->start, !date->zone};
}

// But for the round-off of sums, or of an array in single precision.
bool is_same_time(const Times& times, double start, double time) {
  if (std::abs(start - time) <= 1e-15 * std::abs(time)) return true;
  return !times.are_dates && times.round_off > 0 &&
         std::abs(start) <= std::numeric_limits<float>::max() && static_cast<float>(start) == time;
}

// For numbers that have dates too, such as decimal years.
double date_before(const Times& times, std::size_t row, double time) {
  const double years = times.per_year > 0 ? (times.values[row] - time) / times.per_year : 0;
  return std::max(times.written[row] - years * mean_year_days * day_seconds, -furthest_date);
}

}  // namespace

std::vector<double> add_start_rows(const Table& table, Times& times, std::vector<RowGroup>& groups,
                                   const DataSource& source) {
  if (source.start.empty()) return {};
  if (!table.chosen.time) {
    table.refuse(
        "data.start needs data.time to name the column of times. Without times, a first row of NA "
        "puts the initial state one step before the first observation");
  }
  const StartTime given = read_start(table, times, source);
  std::vector<double> starts;
  starts.reserve(groups.size());
  for (RowGroup& group : groups) {
    const std::size_t first = group.rows.front();
    const double zone = times.are_dates ? times.calendar()[first] - times.values[first] : 0;
    const double start = starts.emplace_back(given.value - (given.is_on_own_clock ? zone : 0));
    if (start > times.values[first] || is_same_time(times, start, times.values[first])) continue;
    group.rows.insert(group.rows.begin(), times.values.size());
    if (!times.written.empty()) {
      times.written.push_back(times.are_dates ? start + zone : date_before(times, first, start));
    }
    times.values.push_back(start);
  }
  return starts;
}

SeriesSteps steps_from_start(const Table& table, const Times& times, const SeriesSteps& steps,
                             std::size_t first, double start, const DataSource& source) {
  const double begun = steps.times[first];
  if (is_same_time(times, start, begun)) return {};
  const auto refuse = [&](std::string_view fault, std::string_view fix) {
    const std::size_t row = *std::ranges::find_if(RowSpan(steps.rows).subspan(first),
                                                  [](std::size_t each) { return each != no_row; });
    table.refuse(row, *table.chosen.time,
                 fmt::format("data.start, {}, is {} the first step of the series, at {}. {}",
                             source.start, fault, time_text(begun, times.are_dates), fix));
  };
  if (start > begun) {
    refuse("after", "Give an earlier start, or leave out the rows before it with data.from");
  }
  const bool is_a_step = is_same_time(times, start, steps.times[0]);
  const bool has_grid = source.step && source.step->unit != TimeStep::Unit::rows;
  if (has_grid && !is_a_step) {
    refuse("off the grid of data.step that leads to", "Give a start that is on it");
  }
  if (!is_a_step) return {{no_row}, {start}};
  const auto count = static_cast<std::ptrdiff_t>(has_grid ? first : 1);
  SeriesSteps lead{{steps.rows.begin(), steps.rows.begin() + count},
                   {steps.times.begin(), steps.times.begin() + count}};
  if (lead.rows[0] >= table.rows) lead.rows[0] = no_row;
  return lead;
}

}  // namespace placer::host::readers
