#include "framework/data/row_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <unordered_map>

#include "framework/data/time_range.hpp"

namespace placer::host::readers {
namespace {

std::string label_of(const Table& table, std::size_t row) {
  if (!table.chosen.series) {
    return table.series_length == 0 ? "" : std::to_string(row / table.series_length + 1);
  }
  const Column& column = table.columns[*table.chosen.series];
  if (column.is_text() ? column.cells[row].empty() : std::isnan(column.numbers[row])) {
    table.refuse(row, *table.chosen.series, "the label of the series is missing");
  }
  return table.cell(row, *table.chosen.series);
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
  table.refuse(
      twin[1], *table.chosen.time,
      fmt::format(
          "duplicate time {}, which is also on {}. Remove one of the rows, {}or "
          "list all the columns of the time, as in data.time = [\"date\", \"hour\"]",
          times.text(*twin), table.place(*twin),
          table.chosen.series ? "" : "name the column that tells series apart in data.series, "));
}

}  // namespace

std::vector<RowGroup> group_rows(Table& table, const Times& times, const DataSource& source) {
  const bool timed = !times.values.empty();
  const TimeRange range(table, times, source);
  std::vector<RowGroup> groups;
  std::unordered_map<std::string, std::size_t> by_label;
  for (std::size_t row = 0; row < table.rows; ++row) {
    if (timed && !range.contains(row)) continue;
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
  for (RowGroup& group : groups) put_in_time_order(group.rows, table, times);
  return groups;
}

}  // namespace placer::host::readers
