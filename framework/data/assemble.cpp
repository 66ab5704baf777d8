#include "framework/data/assemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/data/column_numbers.hpp"
#include "framework/data/column_times.hpp"
#include "framework/data/doubts.hpp"
#include "framework/data/start.hpp"

namespace placer::host::readers {
namespace {

std::vector<ColumnNumbers> numbers_of(Table& table, RowSpan columns, const DataSource& source) {
  std::vector<ColumnNumbers> numbers;
  for (const std::size_t column : columns) numbers.emplace_back(table, column, source);
  return numbers;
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

void put_above(Tensor& values, const Tensor& rows) {
  if (values.empty()) return;
  std::vector<double> both = rows.storage();
  both.insert(both.end(), values.storage().begin(), values.storage().end());
  values = Tensor({rows.shape(0) + values.shape(0), values.shape(1)}, std::move(both));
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

  void check_rows_for_controls(RowSpan rows, std::span<const double> step_times) const {
    const std::size_t gap = std::find(rows.begin(), rows.end(), no_row) - rows.begin();
    if (controls.empty() || gap == rows.size()) return;
    table.refuse(fmt::format(
        "data.step asks for a step at {}, which has no row, but a control is needed at every step. "
        "Add the row with its controls, and NA for what is observed",
        time_text(step_times[gap], times.are_dates)));
  }

  Tensor controls_at(RowSpan rows) const {
    Tensor values = gather(controls, rows);
    check_each(values, table, rows, table.chosen.controls, [](double value) {
      return std::isnan(value) ? "the value is missing, but a control is needed at every step" : "";
    });
    return values;
  }

  // Puts unobserved steps before the series, whose first step has the row `first_row`.
  void prepend(Series& series, SeriesSteps lead, std::size_t first_row) const {
    const std::size_t count = lead.rows.size();
    put_above(series.observations, Tensor::filled({count, observations.size()}, std::nan("")));
    put_above(series.states, gather(states, lead.rows));
    lead.rows[0] = first_row;
    check_rows_for_controls(lead.rows, lead.times);
    put_above(series.controls, controls_at(lead.rows));
    series.times.insert(series.times.begin(), lead.times.begin(), lead.times.end());
  }

  // From the steps that begin at the table's first row.
  Series build(std::string name, const SeriesSteps& steps) const {
    const auto first =
        std::ranges::find_if(steps.rows, [&](std::size_t row) { return row < table.rows; });
    RowSpan rows(first, steps.rows.end());
    if (!steps.times.empty())
      check_rows_for_controls(rows, std::span(steps.times).last(rows.size()));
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
    series.controls = controls_at(rows);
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
  Times times = read_chosen_times(table, source);
  std::vector<RowGroup> groups = group_rows(table, times, source);
  check_for_joined_series(table, groups[0].rows, source);
  const std::vector<double> starts = add_start_rows(table, times, groups, source);
  check_spacing(table, times, groups, source);
  const std::vector<SeriesSteps> steps = lay_out_steps(table, times, groups, source);
  for (RowGroup& group : groups) {
    if (group.rows.front() >= table.rows) group.rows.erase(group.rows.begin());
  }
  const SeriesBuilder builder{table,
                              times,
                              source.transform,
                              numbers_of(table, chosen.observations, source),
                              numbers_of(table, chosen.controls, source),
                              numbers_of(table, chosen.states, source)};
  Data data{.observation_names = table.names(chosen.observations),
            .control_names = table.names(chosen.controls),
            .state_names = table.names(chosen.states),
            .time_name = chosen.time ? table.columns[*chosen.time].name : ""};
  std::size_t too_short = 0;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (takes_differences(source.transform) && groups[i].rows.size() < 2) {
      ++too_short;
      continue;
    }
    Series& series = data.series.emplace_back(
        builder.build(series_name(name, groups[i].label, source), steps[i]));
    if (starts.empty()) continue;
    const std::size_t first = steps[i].rows.size() - series.steps();
    SeriesSteps lead = steps_from_start(table, times, steps[i], first, starts[i], source);
    if (lead.rows.empty()) continue;
    builder.prepend(series, std::move(lead), steps[i].rows[first]);
    ++data.added_starts;
  }
  if (!source.has_no_sentinels) check_for_sentinels(table, builder.columns(), groups);
  if (data.series.empty())
    table.refuse("data.transform needs two rows or more in a series, but there is one");
  if (too_short > 0) {
    table.note(
        fmt::format("{} series of one row left out, as data.transform needs two", too_short));
  }
  data.if_time_is_read = check_for_unused_times(table, groups[0].rows, source);
  data.notes = std::move(table.notes);
  data.findings = std::move(table.findings);
  return data;
}

}  // namespace placer::host::readers
