#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/column_times.hpp"
#include "framework/data/doubts.hpp"
#include "framework/data/time_grid.hpp"

namespace placer::host::readers {
namespace {

// Gaps within this share of the usual one are even: a clock's jitter, leap years, daylight saving.
constexpr double jitter = 0.05;

struct Gaps {
  std::vector<double> lengths;  // entry i leads to row i + 1
  double usual = 0;             // the lower median
  double least = 0;
  double most = 0;

  Gaps(const std::vector<double>& axis, RowSpan rows) {
    for (std::size_t i = 1; i < rows.size(); ++i)
      lengths.push_back(axis[rows[i]] - axis[rows[i - 1]]);
    std::vector<double> sorted = lengths;
    const auto middle = sorted.begin() + static_cast<std::ptrdiff_t>((sorted.size() - 1) / 2);
    std::nth_element(sorted.begin(), middle, sorted.end());
    usual = *middle;
    least = *std::min_element(sorted.begin(), sorted.end());
    most = *std::max_element(sorted.begin(), sorted.end());
  }

  bool is_usual(double gap) const { return std::abs(gap - usual) <= jitter * usual; }
  bool are_even() const { return is_usual(least) && is_usual(most); }
};

// A month's first, middle, last or last working day, or that of every third or twelfth month.
bool are_calendar_months(const std::vector<double>& dates, RowSpan rows, const Gaps& gaps) {
  const double month = mean_year_days / 12 * day_seconds;
  const double months = std::round(gaps.usual / month);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (civil_time(dates[rows[i]]).months() - civil_time(dates[rows[i - 1]]).months() != months ||
        std::abs(gaps.lengths[i - 1] - months * month) > 6 * day_seconds) {
      return false;
    }
  }
  return months > 0;
}

// A weekly figure moves to a working day nearby when its own is a holiday.
bool are_weeks_with_holidays(const std::vector<double>& dates, RowSpan rows, const Gaps& gaps) {
  const auto odd = std::count_if(gaps.lengths.begin(), gaps.lengths.end(),
                                 [&](double gap) { return !gaps.is_usual(gap); });
  return gaps.is_usual(7 * day_seconds) && gaps.least > 4.9 * day_seconds &&
         gaps.most < 9.1 * day_seconds && 4 * odd <= std::ssize(gaps.lengths) &&
         std::all_of(
             rows.begin(), rows.end(),
             [&](std::size_t row) { return weekday_of(dates[row]) < saturday; });
}

// Markets close for up to four working days anywhere, and in East Asia for a week or more at the
// lunar New Year, in the two golden weeks and at the turn of the year.
int longest_closure_after(double last_open) {
  const CivilTime date = civil_time(last_open);
  const int day = 100 * date.month + date.day;
  const bool in_season = (day >= 116 && day <= 217) || (day >= 426 && day <= 430) ||
                         (day >= 927 && day <= 1002) || day >= 1220;
  return in_season ? 7 : 4;
}

// Whether every gap is the usual one, or skips whole days that are in the weekend or are as few as
// holidays are. No calendar of holidays holds everywhere, so they are told by their number.
bool skip_only_days_off(const std::vector<double>& dates, RowSpan rows, const Gaps& gaps,
                        Weekday first_off, Weekday last_off) {
  const auto is_off = [&](double day) {
    return weekday_of(day) >= first_off && weekday_of(day) <= last_off;
  };
  const bool within_days = gaps.usual < day_seconds / 2;
  double days = 1;
  double open_on_weekends = is_off(dates[rows[0]]) ? 1 : 0;
  double weekends = 0;
  double holidays = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const double before = midnight_before(dates[rows[i - 1]]);
    const double after = midnight_before(dates[rows[i]]);
    const double skipped = (after - before) / day_seconds - 1;
    if (skipped < 1 && (within_days ? !gaps.is_usual(gaps.lengths[i - 1]) : skipped < 0))
      return false;
    if (skipped > 14) return false;
    days += after > before ? 1 : 0;
    open_on_weekends += after > before && is_off(after) ? 1 : 0;
    int closed = 0;
    for (int count = 1; count <= skipped; ++count) {
      const double day = before + count * day_seconds;
      weekends += weekday_of(day) == last_off ? 1 : 0;
      closed += is_off(day) || is_common_holiday(day) ? 0 : 1;
    }
    if (closed > 0 && closed > longest_closure_after(before)) return false;
    holidays += closed;
  }
  const bool is_usual_weekend = first_off == saturday && last_off == sunday;
  return (is_usual_weekend || weekends >= (within_days ? 1 : 2)) &&
         open_on_weekends <= days / 100 &&
         holidays <= (weekends > 0 ? std::min(2.0, days / 3) + 0.07 * days : 0);
}

bool are_evenly_spaced(const Times& times, RowSpan rows) {
  if (rows.size() < 3) return true;
  const Gaps gaps(times.values, rows);
  if (gaps.are_even()) return true;
  if (gaps.most - gaps.least <= 1.01 * times.round_off && times.round_off <= gaps.usual / 5)
    return true;
  if (!times.are_dates && times.per_year == 0) {
    // Months, counted in days.
    return gaps.least >= 28 && gaps.most <= 31;
  }
  if (!times.has_calendar()) return false;
  const std::vector<double>& dates = times.calendar();
  const Gaps written(dates, rows);
  if (written.are_even() || are_calendar_months(dates, rows, written) ||
      are_weeks_with_holidays(dates, rows, written)) {
    return true;
  }
  for (const auto& [first, last] :
       {std::pair(saturday, sunday), {friday, saturday}, {saturday, saturday}, {sunday, sunday}}) {
    if (skip_only_days_off(dates, rows, written, first, last)) return true;
  }
  return false;
}

std::string counted(double count, std::string_view unit) {
  return fmt::format("{:.6g} {}{}", count, unit, count == 1 ? "" : "s");
}

std::string gap_text(const Times& times, double gap) {
  if (!times.are_dates) return fmt::format("{:.6g}", gap);
  for (const auto& [seconds, unit] :
       {std::pair(day_seconds, "day"), {3600, "hour"}, {60, "minute"}}) {
    if (gap >= seconds && (std::fmod(gap, seconds) == 0 || gap > 5 * seconds)) {
      return counted(gap / seconds, unit);
    }
  }
  return counted(gap, "second");
}

// A value of data.step that fits these rows, as TOML; empty if none is found.
std::string fitting_step(const Times& times, RowSpan rows, const Gaps& gaps) {
  std::vector<std::string> texts;
  if (times.are_dates || (times.per_year > 0 && times.round_off > 0)) {
    texts = {"1 year", "3 months", "1 month"};
  }
  for (const double gap : {gaps.usual, gaps.least}) texts.push_back(gap_text(times, gap));
  if (times.are_dates) texts.insert(texts.end(), {"7 days", "1 day"});
  for (const std::string& text : texts) {
    const std::optional<TimeStep> step = parse_time_step(text);
    if (!step || !lie_on_grid(times, rows, *step)) continue;
    return step->unit == TimeStep::Unit::column ? text : quote(text);
  }
  return {};
}

void warn_of_gaps(Table& table, std::size_t column, const Times& times, RowSpan rows) {
  const Gaps gaps(times.values, rows);
  const double odd = gaps.most / gaps.usual >= gaps.usual / gaps.least ? gaps.most : gaps.least;
  const std::size_t at =
      std::find(gaps.lengths.begin(), gaps.lengths.end(), odd) - gaps.lengths.begin();
  const std::string step = fitting_step(times, rows, gaps);
  const std::string time =
      table.chosen.time ? "" : fmt::format("data.time = {} and ", table.reference(column));
  table.warn(
      "data_uneven_times",
      fmt::format("the times in {} are uneven, yet each row is one step: from {} to {} on {} "
                  "is {}, where the usual gap is {}",
                  table.title(column), times.text(rows[at]), times.text(rows[at + 1]),
                  table.place(rows[at + 1]), gap_text(times, odd), gap_text(times, gaps.usual)),
      fmt::format("set {}data.step {} so that a time without a row is a missing observation, "
                  "or data.step = \"rows\" if one step for each row is meant",
                  time, step.empty() ? "to a step that all gaps are multiples of," : "= " + step));
}

// The user has not asked for these times, so neither a fault nor a guess in them is told.
std::optional<Times> unused_times(Table& table, std::size_t column, const DataSource& source) {
  const std::vector<std::string> notes = table.notes;
  std::optional<Times> times;
  try {
    times = read_times(table, column, source);
  } catch (const InputError&) {
    times.reset();
  }
  table.notes = notes;
  return times;
}

}  // namespace

void check_spacing(Table& table, const Times& times, const std::vector<RowGroup>& groups,
                   const DataSource& source) {
  const Selection& chosen = table.chosen;
  const std::optional<std::size_t> column = chosen.time ? chosen.time : chosen.unused_time;
  if (source.step || !column) return;
  // A model that is given the time as a control can allow for the gaps.
  if (std::find(chosen.controls.begin(), chosen.controls.end(), *column) != chosen.controls.end())
    return;
  const std::optional<Times> unused =
      chosen.time ? std::nullopt : unused_times(table, *column, source);
  const Times& judged = unused ? *unused : times;
  if (judged.values.empty()) return;
  const auto not_later = [&](std::size_t a, std::size_t b) {
    return judged.values[b] <= judged.values[a];
  };
  for (const RowGroup& group : groups) {
    std::vector<std::size_t> rows = group.rows;
    if (not_later(rows.front(), rows.back())) std::reverse(rows.begin(), rows.end());
    if (std::adjacent_find(rows.begin(), rows.end(), not_later) != rows.end()) continue;
    if (!are_evenly_spaced(judged, rows)) return warn_of_gaps(table, *column, judged, rows);
  }
}

std::optional<Finding> check_for_unused_times(Table& table, RowSpan rows,
                                              const DataSource& source) {
  const std::optional<std::size_t> column = table.chosen.unused_time;
  if (table.chosen.time || source.step || !column || rows.size() < 2) return {};
  const std::optional<Times> times = unused_times(table, *column, source);
  if (!times || times->values.empty()) return {};
  const double gap = std::abs(Gaps(times->values, rows).usual);
  if (gap == 0 || std::abs(gap / (times->are_dates ? day_seconds : 1) - 1) <= jitter) return {};
  return Finding{
      .kind = "data_unused_time",
      .cause = fmt::format("{}: the model reads the time and is given steps of 1, yet the times in "
                           "{} are {} apart",
                           table.file, table.title(*column), gap_text(*times, gap)),
      .advice = fmt::format("set data.time = {}, or data.step = \"rows\" if steps of 1 are meant",
                            table.reference(*column))};
}

}  // namespace placer::host::readers
