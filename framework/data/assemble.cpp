#include "framework/data/assemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/data/column_numbers.hpp"
#include "framework/data/column_times.hpp"
#include "framework/data/doubts.hpp"
#include "framework/data/time_grid.hpp"

namespace placer::host::readers {
namespace {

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
  Tensor values = Tensor::filled({rows.size(), columns.size()});
  double* next = values.data();
  for (const std::size_t row : rows) {
    for (const ColumnNumbers& column : columns) {
      *next++ = row == no_row ? std::nan("") : column.at(row);
    }
  }
  return values;
}

// Refuses the first value for which `cause` returns a text.
template <class Cause>
void check_each(const Tensor& values, const Table& table, RowSpan rows, RowSpan columns,
                Cause cause) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::string text = cause(values.flat(i));
    if (!text.empty()) table.refuse(rows[i / columns.size()], columns[i % columns.size()], text);
  }
}

bool takes_differences(DataTransform transform) {
  return transform == DataTransform::log_return || transform == DataTransform::difference;
}

// NaN carries through, so a difference next to a missing value is missing.
void transform_values(Tensor& values, DataTransform transform) {
  if (transform == DataTransform::log) {
    for (double& value : values.storage()) value = std::log(value);
  }
  if (!takes_differences(transform)) return;
  const std::size_t width = values.shape(1);
  for (std::size_t i = 0; i + width < values.size(); ++i) {
    const double before = values.flat(i);
    const double after = values.flat(i + width);
    values.flat(i) =
        transform == DataTransform::difference ? after - before : 100 * std::log(after / before);
  }
  values.keep_rows(values.shape(0) - 1);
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

  std::vector<const ColumnNumbers*> columns() const {
    std::vector<const ColumnNumbers*> all;
    for (const auto* role : {&observations, &controls, &states}) {
      for (const ColumnNumbers& column : *role) all.push_back(&column);
    }
    return all;
  }

  void check_rows_for_controls(RowSpan rows, const std::vector<double>& step_times) const {
    const std::size_t gap = std::find(rows.begin(), rows.end(), no_row) - rows.begin();
    if (controls.empty() || gap == rows.size()) return;
    table.refuse(fmt::format(
        "data.step asks for a step at {}, which has no row, but a control is needed at every step. "
        "Add the row with its controls, and NA for what is observed",
        times.are_dates ? format_date(step_times[gap]) : fmt::format("{}", step_times[gap])));
  }

  Series build(std::string name, const SeriesSteps& steps) const {
    RowSpan rows = steps.rows;
    check_rows_for_controls(rows, steps.times);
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
    if (!steps.times.empty())
      series.times.assign(steps.times.end() - std::ssize(rows), steps.times.end());
    return series;
  }
};

}  // namespace

Data assemble(Table table, const std::string& name, const DataSource& source) {
  const Selection& chosen = table.chosen;
  if (!chosen.time && !(source.from.empty() && source.to.empty())) {
    table.refuse("data.from and data.to need data.time to name the column of times");
  }
  const Times times = read_chosen_times(table, source);
  const std::vector<RowGroup> groups = group_rows(table, times, source);
  check_for_joined_series(table, groups[0].rows, source);
  check_spacing(table, times, groups, source);
  const std::vector<SeriesSteps> steps = lay_out_steps(table, times, groups, source);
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
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (takes_differences(source.transform) && groups[i].rows.size() < 2) {
      ++too_short;
      continue;
    }
    data.series.push_back(builder.build(series_name(name, groups[i].label, source), steps[i]));
  }
  if (!source.has_no_sentinels) check_for_sentinels(table, builder.columns(), groups);
  if (data.series.empty())
    table.refuse("data.transform needs two rows or more in a series, but there is one");
  if (too_short > 0) {
    table.note(
        fmt::format("{} series of one row left out, as data.transform needs two", too_short));
  }
  data.notes = std::move(table.notes);
  data.findings = std::move(table.findings);
  return data;
}

}  // namespace placer::host::readers
