#include "framework/data/column_times.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "framework/data/characters.hpp"
#include "framework/data/column_numbers.hpp"

namespace placer::host::readers {
namespace {

template <class Test>
bool every_cell(const Strings& cells, Test test) {
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (!test(cells[row])) return false;
  }
  return true;
}

// 20240131, 20240131093000 and 01.2024 pass for numbers too. One wrong date among many leaves them
// dates, so that it is reported.
bool are_dates_in_digits(const Strings& cells) {
  bool leading_zero = false;
  const bool months = every_cell(cells, [&](std::string_view cell) {
    leading_zero = leading_zero || cell.starts_with('0');
    return cell.size() == 7 && cell[2] == '.' && parse_date(cell, DateOrder::day_month_year);
  });
  if (months) return leading_zero;
  std::size_t wrong = 0;
  const bool compact = every_cell(cells, [&](std::string_view cell) {
    if (!all_digits(cell) || (cell.size() != 8 && cell.size() != 14)) return false;
    wrong += cell >= "15" && cell < "22" && parse_date(cell, DateOrder::year_month_day) ? 0 : 1;
    return true;
  });
  return compact && 10 * wrong < cells.size();
}

// A cell that names a week, a month, a quarter or a year makes that the column's unit.
TimeStep unit_of_period(const Period& period) {
  const double days = (period.end - period.start) / day_seconds;
  if (days < 28) return {TimeStep::Unit::seconds, std::max(days, 1.0) * day_seconds};
  return {TimeStep::Unit::months, std::round(12 * days / mean_year_days)};
}

// The dates of the column, up to the first that `parse` cannot read.
template <class Parse>
Times dates_by(const Strings& cells, const Parse& parse) {
  Times dates{.are_dates = true};
  bool zoned = false;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const std::optional<Period> date = parse_date(cells[row], parse);
    if (!date) break;
    if (row == 0) dates.unit = unit_of_period(*date);
    const int zone = date->zone.value_or(0);
    if (zone != 0 && !std::exchange(zoned, true)) dates.written = dates.values;
    dates.values.push_back(date->start);
    if (zoned) dates.written.push_back(date->start + zone);
  }
  return dates;
}

bool is_monotonic(const std::vector<double>& values) {
  return std::is_sorted(values.begin(), values.end()) ||
         std::is_sorted(values.rbegin(), values.rend());
}

std::vector<DateOrder> possible_orders(const Strings& cells, const DataSource& source) {
  if (source.date_order) return {*source.date_order};
  if (every_cell(cells, [](std::string_view cell) { return all_digits(cell.substr(0, 4)); })) {
    return {DateOrder::year_month_day};
  }
  // Beside the name of a month, as in 31-Jan-24, the year comes last.
  const std::string_view date = cells[0].substr(0, cells[0].find(':'));
  const auto letters = [](char a, char b) { return is_letter(a) && is_letter(b); };
  if (std::adjacent_find(date.begin(), date.end(), letters) != date.end()) {
    return {DateOrder::day_month_year, DateOrder::month_day_year};
  }
  return {DateOrder::day_month_year, DateOrder::month_day_year, DateOrder::year_month_day};
}

[[noreturn]] void refuse_date(const Table& table, std::size_t row, std::size_t column,
                              const DataSource& source) {
  const std::string_view cell = table.columns[column].cells[row];
  std::string cause = "is not a date or a time that can be read; data.date_format takes a pattern";
  if (!source.date_format.empty()) {
    cause = "is not a date in data.date_format, " + quote(source.date_format);
  } else if (classify(cell, source) == CellKind::date) {
    cause = source.date_order ? "is not a date in the order of data.date_order"
                              : "has day and month in another order than the rows above; correct "
                                "the file. data.date_order says which order is meant";
  }
  if (row + 1 == table.rows) cause += ". data.skip_footer leaves out the last lines";
  table.refuse(row, column, quote(cell) + " " + cause);
}

Times read_dates(const Table& table, std::size_t column, const DataSource& source) {
  const Strings& cells = table.columns[column].cells;
  std::vector<Times> readings;
  if (!source.date_format.empty()) {
    readings.push_back(dates_by(cells, source.date_format));
  } else {
    for (const DateOrder order : possible_orders(cells, source))
      readings.push_back(dates_by(cells, order));
  }
  std::size_t furthest = 0;
  for (const Times& reading : readings) furthest = std::max(furthest, reading.values.size());
  if (furthest < table.rows) refuse_date(table, furthest, column, source);

  // Nearly every 31/01/24 is also a date with the year first, so that reading must keep the rows in
  // order if another does. Day and month are never told apart in this way.
  const auto in_order = [&](const auto& dates) {
    return dates.values.size() == table.rows && is_monotonic(dates.values);
  };
  if (readings.size() == 3 && !in_order(readings[2]) &&
      (in_order(readings[0]) || in_order(readings[1]))) {
    readings.pop_back();
  }
  std::erase_if(readings, [&](const auto& dates) { return dates.values.size() < table.rows; });
  for (const Times& reading : readings) {
    const std::vector<double>& other = reading.values;
    const auto [one, another] =
        std::mismatch(readings[0].values.begin(), readings[0].values.end(), other.begin());
    if (another == other.end()) continue;
    const std::size_t row = another - other.begin();
    table.refuse(
        row, column,
        fmt::format("{} is ambiguous: it may be {} or {}, and no other row tells the order of "
                    "day, month and year; set data.date_order to \"dmy\", \"mdy\" or \"ymd\"",
                    quote(cells[row]), format_date(*one), format_date(*another)));
  }
  return std::move(readings[0]);
}

std::vector<double> read_time_numbers(Table& table, std::size_t column, const DataSource& source) {
  const ColumnNumbers numbers(table, column, source);
  std::vector<double> times(table.rows);
  for (std::size_t row = 0; row < table.rows; ++row) {
    const double time = numbers.at(row);
    if (std::isnan(time)) table.refuse(row, column, "the time is missing");
    times[row] = number_as_time(time, source.date_format);
    if (!source.date_format.empty() && !(std::abs(times[row]) < furthest_date)) {
      table.refuse(row, column,
                   fmt::format("{} is too large for data.date_format = {}", time,
                               quote(source.date_format)));
    }
  }
  return times;
}

Times times_from_numbers(Table& table, std::size_t column, const DataSource& source) {
  std::vector<double> numbers = read_time_numbers(table, column, source);
  const Column& own = table.columns[column];
  if ((own.kind == CellKind::date && !own.is_text()) || !source.date_format.empty()) {
    return {.values = std::move(numbers), .are_dates = true};
  }
  std::optional<Times> dates = offsets_as_times(table, column, numbers);
  if (!dates) dates = packed_parts_as_dates(table, column, numbers);
  return dates ? std::move(*dates) : numbers_as_times(std::move(numbers), own.name);
}

// An array's 20240131 is a date, as it is in text.
bool may_be_dates_in_digits(const Column& column) {
  return column.kind == CellKind::number && column.units.empty() &&
         std::all_of(column.numbers.begin(), column.numbers.end(),
                     [](double number) { return number > 15e6 && number < 22e6; });
}

}  // namespace

double number_as_time(double number, std::string_view date_format) {
  // Excel counts days from 1899-12-30; its fractions of a day are good to the millisecond.
  if (date_format == "excel") return std::round((number - 25569) * 86400e3) / 1e3;
  return date_format == "unix_ms" ? number / 1e3 : number;
}

Times read_times(Table& table, std::size_t column, const DataSource& source) {
  Column& times = table.columns[column];
  const bool has_pattern = source.date_format.find('%') != std::string::npos;
  if (!times.is_text() && !has_pattern && !may_be_dates_in_digits(times)) {
    return times_from_numbers(table, column, source);
  }
  if (!times.is_text()) {
    for (const double number : times.numbers) times.cells.push_back(fmt::format("{}", number));
  }
  for (std::size_t row = 0; row < table.rows; ++row) {
    if (marks_missing(times.cells[row], source)) {
      table.refuse(row, column,
                   row + 1 < table.rows
                       ? "the time is missing"
                       : "the time is missing; data.skip_footer leaves out the last lines");
    }
  }
  const bool are_numbers = source.date_format.empty()
                               ? classify(times.cells[0], source) == CellKind::number &&
                                     !are_dates_in_digits(times.cells)
                               : !has_pattern;
  return are_numbers ? times_from_numbers(table, column, source)
                     : read_dates(table, column, source);
}

}  // namespace placer::host::readers
