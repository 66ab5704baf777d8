#include "framework/data/assemble.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <span>
#include <unordered_map>

#include "framework/data/characters.hpp"
#include "framework/data/column_numbers.hpp"
#include "framework/data/column_times.hpp"

namespace placer::host::readers {
namespace {

using RowSpan = std::span<const std::size_t>;

struct RowGroup {
  std::string label;
  std::vector<std::size_t> rows;
};

std::string label_of(const Table& table, std::size_t row) {
  if (!table.chosen.series) {
    return table.series_length == 0 ? "" : std::to_string(row / table.series_length + 1);
  }
  const Column& column = table.columns[*table.chosen.series];
  if (column.is_text() ? column.cells[row].empty() : std::isnan(column.numbers[row])) {
    table.refuse(row, *table.chosen.series, "the label of the series is missing");
  }
  return column.is_text() ? std::string(column.cells[row]) : fmt::format("{}", column.numbers[row]);
}

// In the order in which their labels first appear.
std::vector<RowGroup> group_rows(const Table& table, const Times& times, const DataSource& source) {
  const bool timed = !times.values.empty();
  const TimeRange range = time_range(table, times, source);
  std::vector<RowGroup> groups;
  std::unordered_map<std::string, std::size_t> by_label;
  for (std::size_t row = 0; row < table.rows; ++row) {
    if (timed && !range.contains(times.values[row])) continue;
    const auto [entry, is_new] = by_label.try_emplace(label_of(table, row), groups.size());
    if (is_new) groups.push_back({entry->first});
    groups[entry->second].rows.push_back(row);
  }
  if (groups.empty()) {
    const auto [first, last] = std::minmax_element(times.values.begin(), times.values.end());
    table.refuse(fmt::format("no row is within data.from and data.to; the times run from {} to {}",
                             times.text(first - times.values.begin()),
                             times.text(last - times.values.begin())));
  }
  return groups;
}

void put_in_time_order(std::vector<std::size_t>& rows, const Table& table, const Times& times) {
  if (!table.chosen.time) return;
  const auto earlier = [&](std::size_t a, std::size_t b) {
    return times.values[a] < times.values[b];
  };
  if (!std::is_sorted(rows.begin(), rows.end(), earlier))
    std::stable_sort(rows.begin(), rows.end(), earlier);
  const auto twin = std::adjacent_find(rows.begin(), rows.end(), std::not_fn(earlier));
  if (twin == rows.end()) return;
  table.refuse(twin[1], *table.chosen.time,
               fmt::format("duplicate time {}, which is also on {}. Remove one of the rows{}",
                           times.text(*twin), table.place(*twin),
                           table.chosen.series
                               ? ""
                               : ", or name the column that tells series apart in data.series"));
}

std::vector<ColumnNumbers> numbers_of(Table& table, RowSpan columns, const DataSource& source) {
  std::vector<ColumnNumbers> numbers;
  for (const std::size_t column : columns) numbers.emplace_back(table, column, source);
  return numbers;
}

std::vector<std::string> names_of(const Table& table, RowSpan columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) {
    const std::string& name = table.columns[column].name;
    names.push_back(name.empty() ? fmt::format("column {}", column + 1) : name);
  }
  return names;
}

Tensor gather(const std::vector<ColumnNumbers>& columns, RowSpan rows) {
  if (columns.empty()) return {};
  Tensor values{{rows.size(), columns.size()}, {}};
  values.values.reserve(rows.size() * columns.size());
  for (const std::size_t row : rows) {
    for (const ColumnNumbers& column : columns) values.values.push_back(column.at(row));
  }
  return values;
}

// Refuses the first value for which `cause` returns a text.
template <class Cause>
void check_each(const Tensor& values, const Table& table, RowSpan rows, RowSpan columns,
                Cause cause) {
  for (std::size_t i = 0; i < values.values.size(); ++i) {
    const std::string text = cause(values.values[i]);
    if (!text.empty()) table.refuse(rows[i / columns.size()], columns[i % columns.size()], text);
  }
}

bool takes_differences(DataTransform transform) {
  return transform == DataTransform::log_return || transform == DataTransform::difference;
}

// NaN carries through, so a difference next to a missing value is missing.
void transform_values(Tensor& values, DataTransform transform) {
  if (transform == DataTransform::log) {
    for (double& value : values.values) value = std::log(value);
  }
  if (!takes_differences(transform)) return;
  const std::size_t width = values.shape[1];
  for (std::size_t i = 0; i + width < values.values.size(); ++i) {
    const double before = values.values[i];
    const double after = values.values[i + width];
    values.values[i] =
        transform == DataTransform::difference ? after - before : 100 * std::log(after / before);
  }
  values.values.resize(--values.shape[0] * width);
}

std::string series_name(const std::string& file, const std::string& label,
                        const DataSource& source) {
  if (label.empty()) return file;
  return source.files.size() > 1 ? fmt::format("{}/{}", file, label) : label;
}

struct SeriesBuilder {
  const Table& table;
  const Times& times;
  DataTransform transform;
  std::vector<ColumnNumbers> observations;
  std::vector<ColumnNumbers> controls;
  std::vector<ColumnNumbers> states;

  Series build(std::string name, RowSpan rows) const {
    Series series{.name = std::move(name),
                  .observations = gather(observations, rows),
                  .times_are_dates = times.are_dates};
    if (transform == DataTransform::log || transform == DataTransform::log_return) {
      check_each(series.observations, table, rows, table.chosen.observations, [](double value) {
        return value <= 0 ? fmt::format(
                                "{} is not positive, so data.transform cannot take its logarithm. "
                                "Correct it, or list it in data.missing",
                                value)
                          : "";
      });
    }
    transform_values(series.observations, transform);
    rows = rows.last(series.steps());  // a difference belongs to the later of its two rows
    check_each(series.observations, table, rows, table.chosen.observations, [](double value) {
      return std::isinf(value) ? "the result of data.transform is too large" : "";
    });
    series.controls = gather(controls, rows);
    check_each(series.controls, table, rows, table.chosen.controls, [](double value) {
      return std::isnan(value) ? "the value is missing, but a control is needed at every step" : "";
    });
    series.states = gather(states, rows);
    if (table.chosen.time) {
      for (const std::size_t row : rows) series.times.push_back(times.values[row]);
    }
    return series;
  }
};

}  // namespace

Data assemble(Table table, const std::string& name, const DataSource& source) {
  const Selection& chosen = table.chosen;
  if (!chosen.time && !(source.from.empty() && source.to.empty())) {
    table.refuse("data.from and data.to need data.time to name the column of times");
  }
  const Times times = chosen.time ? read_times(table, *chosen.time, source) : Times{};
  const SeriesBuilder builder{table,
                              times,
                              source.transform,
                              numbers_of(table, chosen.observations, source),
                              numbers_of(table, chosen.controls, source),
                              numbers_of(table, chosen.states, source)};
  Data data{.observation_names = names_of(table, chosen.observations),
            .control_names = names_of(table, chosen.controls),
            .state_names = names_of(table, chosen.states),
            .time_name = chosen.time ? table.columns[*chosen.time].name : ""};
  std::size_t too_short = 0;
  for (RowGroup& group : group_rows(table, times, source)) {
    put_in_time_order(group.rows, table, times);
    if (takes_differences(source.transform) && group.rows.size() < 2) {
      ++too_short;
      continue;
    }
    data.series.push_back(builder.build(series_name(name, group.label, source), group.rows));
  }
  if (data.series.empty())
    table.refuse("data.transform needs two rows or more in a series, but there is one");
  if (too_short > 0) {
    table.note(
        fmt::format("{} series of one row left out, as data.transform needs two", too_short));
  }
  data.notes = std::move(table.notes);
  return data;
}

}  // namespace placer::host::readers
