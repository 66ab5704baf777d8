#include "framework/data/table.hpp"

#include <fmt/format.h>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"

namespace placer::host::readers {

std::vector<std::size_t> Selection::values() const {
  std::vector<std::size_t> positions = observations;
  positions.insert(positions.end(), controls.begin(), controls.end());
  positions.insert(positions.end(), states.begin(), states.end());
  return positions;
}

std::vector<std::size_t> Selection::all() const {
  std::vector<std::size_t> positions = values();
  if (time) positions.push_back(*time);
  positions.insert(positions.end(), time_parts.begin(), time_parts.end());
  if (series) positions.push_back(*series);
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

std::vector<std::size_t> Selection::with_clues() const {
  std::vector<std::size_t> positions = all();
  positions.insert(positions.end(), clues.begin(), clues.end());
  return positions;
}

std::string Table::place(std::size_t row) const {
  if (!lines.empty()) return fmt::format("line {}", lines[row]);
  if (series_length == 0) return fmt::format("row {}", row + 1);
  return fmt::format("series {}, row {}", row / series_length + 1, row % series_length + 1);
}

std::string Table::title(std::size_t column) const { return "column " + reference(column); }

std::string Table::reference(std::size_t column) const {
  const std::string& name = columns[column].name;
  return name.empty() ? std::to_string(column + 1) : quote(name);
}

std::vector<std::string> Table::names(const std::vector<std::size_t>& positions) const {
  std::vector<std::string> all;
  all.reserve(positions.size());
  for (const std::size_t column : positions) {
    const std::string& name = columns[column].name;
    all.push_back(name.empty() ? fmt::format("column {}", column + 1) : name);
  }
  return all;
}

std::string Table::cell(std::size_t row, std::size_t column) const {
  const Column& own = columns[column];
  return own.is_text() ? std::string(own.cells[row]) : fmt::format("{}", own.numbers[row]);
}

void Table::warn(std::string kind, std::string_view cause, std::string advice) {
  findings.push_back({.kind = std::move(kind),
                      .cause = fmt::format("{}: {}", file, cause),
                      .advice = std::move(advice)});
}

void Table::note(std::string_view text) { notes.push_back(fmt::format("{}: {}", file, text)); }

void Table::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", file, cause));
}

void Table::refuse_line(std::size_t line, std::string_view cause) const {
  throw InputError(fmt::format("{}, line {}: {}", file, line, cause));
}

void Table::refuse(std::size_t row, std::size_t column, std::string_view cause) const {
  throw InputError(fmt::format("{}, {}, {}: {}", file, place(row), title(column), cause));
}

std::size_t Table::take_shape(const std::vector<std::size_t>& shape) {
  if (shape.empty() || shape.size() > 3) {
    refuse(
        fmt::format("the array has {} dimensions; it must be steps, steps x columns, or "
                    "series x steps x columns",
                    shape.size()));
  }
  double count = 1;
  for (const std::size_t extent : shape) count *= static_cast<double>(extent);
  if (count == 0) refuse("the array is empty");
  if (count > most_array_values) {
    refuse(
        fmt::format("the array has {:.4g} values, and the limit is {}", count, most_array_values));
  }
  const std::size_t width = shape.size() == 1 ? 1 : shape.back();
  if (width > most_columns) {
    refuse(
        fmt::format("the array has {} columns, and the limit is {}; steps must run down the rows",
                    width, most_columns));
  }
  rows = static_cast<std::size_t>(count) / width;
  series_length = shape.size() == 3 ? shape[1] : 0;
  return width;
}

}  // namespace placer::host::readers
