// Dates that are spread over several columns, or packed into one number such as 202401.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>
#include <set>

#include "framework/data/characters.hpp"
#include "framework/data/column_roles.hpp"
#include "framework/data/column_times.hpp"

namespace placer::host::readers {
namespace {

constexpr std::array<std::string_view, 8> part_names = {"year", "quarter", "month",  "week",
                                                        "day",  "hour",    "minute", "second"};

// The column of each part that there is.
using PartColumns = std::map<TimePart, std::size_t>;

// Also "Jan", "Q1", "W05" and "M03".
std::optional<int> part_value(std::string_view text, TimePart part) {
  if (part == TimePart::month && month_of_name(text) != 0) return month_of_name(text);
  if (!text.empty() && lower(text[0]) == part_names[static_cast<std::size_t>(part)][0]) {
    text.remove_prefix(1);
  }
  const std::optional<double> number = parse_number(text, '.');
  if (!number || *number < 0 || *number > 9999 || *number != std::floor(*number)) return {};
  return static_cast<int>(*number);
}

// The years with a week 53 differ between the two ways to number weeks. The right one knows every
// week in the column, and leaves no week out at the turn of a year.
Times weeks_as_dates(const std::vector<std::pair<int, int>>& weeks, const Table& table,
                     std::size_t column) {
  const auto starts = [&](Weekday first_day) {
    std::vector<double> dates;
    for (const auto& [year, week] : weeks) {
      const std::optional<double> start = week_start(year, week, first_day);
      if (!start) break;
      dates.push_back(*start);
    }
    return dates;
  };
  const auto merit = [](const std::vector<double>& dates) {
    const auto [first, last] = std::minmax_element(dates.begin(), dates.end());
    return std::pair(dates.size(), dates.empty() ? 0 : *first - *last);
  };
  std::vector<double> dates = starts(monday);
  if (std::vector<double> other = starts(sunday); merit(other) > merit(dates)) dates.swap(other);
  if (dates.size() < weeks.size()) {
    const auto [year, week] = weeks[dates.size()];
    table.refuse(dates.size(), column,
                 fmt::format("{} has no week {} if weeks are numbered as by ISO 8601 or the MMWR. "
                             "Correct it, or give a column of dates in data.time",
                             year, week));
  }
  return {.values = std::move(dates),
          .are_dates = true,
          .unit = {TimeStep::Unit::seconds, 7 * day_seconds}};
}

Times join_parts(const Table& table, const PartColumns& columns) {
  const auto has = [&](TimePart part) { return columns.contains(part); };
  const auto read = [&](std::size_t row, TimePart part, int lowest, int highest) {
    if (!has(part)) return lowest;
    const std::string cell = table.cell(row, columns.at(part));
    const std::optional<int> value = part_value(cell, part);
    if (!value || *value < lowest || *value > highest) {
      table.refuse(
          row, columns.at(part),
          fmt::format("{} is no {} from {} to {}; correct it, or see data.time", quote(cell),
                      part_names[static_cast<std::size_t>(part)], lowest, highest));
    }
    return *value;
  };
  if (has(TimePart::week)) {
    std::vector<std::pair<int, int>> weeks;
    for (std::size_t row = 0; row < table.rows; ++row) {
      const int year = read(row, TimePart::year, 1, 9000);
      weeks.emplace_back(year, read(row, TimePart::week, 1, 53));
    }
    return weeks_as_dates(weeks, table, columns.at(TimePart::week));
  }
  Times times{.are_dates = true};
  if (!has(TimePart::day)) times.unit = {TimeStep::Unit::months, has(TimePart::month) ? 1.0 : 3.0};
  for (std::size_t row = 0; row < table.rows; ++row) {
    int months = 12 * read(row, TimePart::year, 1, 9000);
    months += 3 * (read(row, TimePart::quarter, 1, 4) - 1) + read(row, TimePart::month, 1, 12) - 1;
    const double end = month_start(months + (has(TimePart::month) ? 1 : 12));
    const auto days = static_cast<int>((end - month_start(months)) / day_seconds);
    double time = month_start(months) + (read(row, TimePart::day, 1, days) - 1) * day_seconds;
    time += 3600 * read(row, TimePart::hour, 0, 24);
    time += 60 * read(row, TimePart::minute, 0, 59);
    times.values.push_back(time + read(row, TimePart::second, 0, 60));
  }
  return times;
}

// A column whose name tells nothing is the part after the one before it. Beside a year alone, its
// largest number must tell months from weeks.
PartColumns parts_as_listed(const Table& table, const std::vector<std::size_t>& listed) {
  PartColumns columns;
  std::optional<TimePart> last;
  for (const std::size_t column : listed) {
    std::optional<TimePart> part = time_part_named(table.columns[column].name);
    if (!part && last == TimePart::year && listed.size() == 2) {
      int largest = 0;
      for (std::size_t row = 0; row < table.rows; ++row) {
        largest =
            std::max(largest, part_value(table.cell(row, column), TimePart::month).value_or(0));
      }
      if (largest != 12 && largest != 52 && largest != 53) {
        table.refuse(
            fmt::format("it is not clear what {} in data.time counts; call it month, week, "
                        "quarter or day",
                        table.title(column)));
      }
      part = largest == 12 ? TimePart::month : TimePart::week;
    } else if (!part) {
      const bool skips_one = last == TimePart::year || last == TimePart::month;
      part = static_cast<TimePart>(last ? std::min(7, static_cast<int>(*last) + (skips_one ? 2 : 1))
                                        : 0);
    }
    columns[*part] = column;
    last = part;
  }
  std::string initials;
  for (const auto& [part, column] : columns)
    initials += part_names[static_cast<std::size_t>(part)][0];
  const bool complete = initials == "yq" || initials == "yw" ||
                        (columns.contains(TimePart::month) ? std::string_view("ymdhms") : "ydhms")
                            .starts_with(initials);
  if (!complete || columns.size() != listed.size()) {
    table.refuse(
        "the columns of data.time must be a date and a time of day, or a year with its quarter, "
        "week or day, or a year with its month, day, hour and so on");
  }
  return columns;
}

// Whether the column alone fails as a time: within one series, a year comes twice, or a week or
// month starts again in a later year.
bool needs_more_parts(const Table& table, TimePart own, const PartColumns& columns) {
  const auto value = [&](std::size_t row, TimePart part) {
    return part_value(table.cell(row, columns.at(part)), part);
  };
  std::map<std::string, std::set<std::pair<int, int>>> by_series;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const std::optional<int> year = value(row, TimePart::year);
    const std::optional<int> part = value(row, own);
    if (!year || !part) return false;
    const bool within_month = own == TimePart::day && columns.contains(TimePart::month);
    const int period = 12 * *year + (within_month ? value(row, TimePart::month).value_or(0) : 0);
    auto& seen = by_series[table.chosen.series ? table.cell(row, *table.chosen.series) : ""];
    if (!seen.emplace(period, *part).second && own == TimePart::year) return true;
  }
  const auto starts_again = [](auto a, auto b) { return a.second >= b.second; };
  return std::any_of(by_series.begin(), by_series.end(), [&](const auto& series) {
    const auto& seen = series.second;
    return std::adjacent_find(seen.begin(), seen.end(), starts_again) != seen.end();
  });
}

// The parts that complete a column of years, months or weeks; none if it needs none.
PartColumns parts_implied(const Table& table, std::size_t time) {
  const std::optional<TimePart> own = time_part_named(table.columns[time].name);
  if (!own || *own > TimePart::day) return {};
  PartColumns found{{*own, time}};
  for (const std::size_t column : table.chosen.clues) {
    if (const auto part = time_part_named(table.columns[column].name)) found.emplace(*part, column);
  }
  using enum TimePart;
  for (const std::vector<TimePart>& parts :
       std::vector<std::vector<TimePart>>{{year, month, day, hour, minute},
                                          {year, month, day, hour},
                                          {year, month, day},
                                          {year, week},
                                          {year, month},
                                          {year, day},
                                          {year, quarter}}) {
    PartColumns columns = found;
    std::erase_if(columns, [&](const auto& entry) {
      return std::find(parts.begin(), parts.end(), entry.first) == parts.end();
    });
    if (columns.size() < parts.size() || !columns.contains(*own)) continue;
    return needs_more_parts(table, *own, columns) ? columns : PartColumns{};
  }
  return {};
}

// The second column holds clock times or hours.
Times join_date_and_clock(Table& table, std::size_t date, std::size_t clock,
                          const DataSource& source) {
  Column& column = table.columns[date];
  Strings cells;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const std::string time = table.cell(row, clock);
    if (time.empty()) table.refuse(row, clock, "the time of day is missing");
    cells.push_back(fmt::format(
        "{} {}{}", column.is_text() ? table.cell(row, date) : format_date(column.numbers[row]),
        time, all_digits(time) && source.date_format.empty() ? ":00" : ""));
  }
  column.cells = std::move(cells);
  column.numbers.clear();
  return read_times(table, date, source);
}

}  // namespace

Times read_chosen_times(Table& table, const DataSource& source) {
  if (!table.chosen.time) return {};
  const std::size_t time = *table.chosen.time;
  std::vector<std::size_t> listed = table.chosen.time_parts;
  if (listed.size() == 1 &&
      (table.columns[time].kind == CellKind::date || table.cell(0, time).size() >= 8)) {
    return join_date_and_clock(table, time, listed[0], source);
  }
  listed.insert(listed.begin(), time);
  if (listed.size() > 1) return join_parts(table, parts_as_listed(table, listed));

  const PartColumns columns =
      source.date_format.empty() ? parts_implied(table, time) : PartColumns{};
  if (columns.empty()) return read_times(table, time, source);
  Times times = join_parts(table, columns);
  std::string names;
  for (const auto& [part, column] : columns) {
    names += (names.empty() ? "" : ", ") + quote(table.columns[column].name);
    for (std::size_t row = 0; column == time && row < table.rows; ++row) {
      times.stored.push_back(part_value(table.cell(row, time), part).value_or(0));
    }
  }
  table.note(fmt::format("{} alone does not order the rows, so data.time is taken to be [{}]",
                         table.title(time), names));
  return times;
}

std::optional<Times> packed_parts_as_dates(const Table& table, std::size_t column,
                                           const std::vector<double>& numbers) {
  std::vector<std::pair<int, int>> parts;
  std::set<int> years;
  int largest = 0;
  for (const double number : numbers) {
    if (number < 150000 || number >= 220000 || number != std::floor(number)) return std::nullopt;
    const auto [year, part] =
        parts.emplace_back(static_cast<int>(number) / 100, static_cast<int>(number) % 100);
    if (part < 1 || part > 53) return std::nullopt;
    years.insert(year);
    largest = std::max(largest, part);
  }
  Times times{.are_dates = true, .unit = {TimeStep::Unit::months, 1}};
  if (fold_name(table.columns[column].name).find("week") != std::string::npos ||
      (largest > 31 && years.size() > 1)) {
    const auto exists = [](std::pair<int, int> week) {
      return week_start(week.first, week.second) || week_start(week.first, week.second, sunday);
    };
    if (!std::all_of(parts.begin(), parts.end(), exists)) return std::nullopt;
    times = weeks_as_dates(parts, table, column);
  } else if (largest <= 12) {
    for (const auto& [year, month] : parts)
      times.values.push_back(month_start(12 * year + month - 1));
  } else {
    return std::nullopt;
  }
  times.stored = numbers;
  return times;
}

}  // namespace placer::host::readers
