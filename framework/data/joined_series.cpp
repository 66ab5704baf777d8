#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "framework/data/characters.hpp"
#include "framework/data/column_roles.hpp"
#include "framework/data/doubts.hpp"

namespace placer::host::readers {
namespace {

// A column's cells as numbers from 0, in the order in which they first appear.
struct Codes {
  std::vector<std::size_t> of_row;
  std::size_t count = 0;
};

Codes codes_of(const Table& table, std::size_t column, RowSpan rows) {
  std::unordered_map<std::string, std::size_t> known;
  Codes codes;
  for (const std::size_t row : rows) {
    codes.of_row.push_back(known.try_emplace(table.cell(row, column), known.size()).first->second);
  }
  codes.count = known.size();
  return codes;
}

bool pairs_are_unique(const Codes& labels, const Codes& times) {
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < labels.of_row.size(); ++i)
    pairs.emplace_back(labels.of_row[i], times.of_row[i]);
  std::sort(pairs.begin(), pairs.end());
  return std::adjacent_find(pairs.begin(), pairs.end()) == pairs.end();
}

// A date may rightly repeat beside an hour, and a year beside a month.
bool has_finer_time(const Table& table, std::size_t time) {
  return std::any_of(table.chosen.clues.begin(), table.chosen.clues.end(), [&](std::size_t i) {
    const std::string& name = table.columns[i].name;
    const std::optional<TimePart> part = time_part_named(name);
    const bool is_finer =
        table.columns[time].kind == CellKind::date ? part >= TimePart::hour : part.has_value();
    return i != time &&
           (is_finer || names_times(name) || table.cell(0, i).find(':') != std::string::npos);
  });
}

}  // namespace

void check_for_joined_series(Table& table, RowSpan rows, const DataSource& source) {
  if (table.chosen.series || table.series_length != 0 || source.is_one_series) return;
  const std::optional<std::size_t> time = table.chosen.unused_time;
  const Codes times =
      time && !has_finer_time(table, *time) ? codes_of(table, *time, rows) : Codes{};
  const bool times_repeat = times.count > 1 && times.count < rows.size();

  std::optional<std::size_t> suspect;
  const auto advice = [&](std::size_t column) {
    return fmt::format(
        "set data.series = {} to filter them apart, or data.series = false if the rows are one "
        "series",
        table.reference(column));
  };
  for (const std::size_t column : table.chosen.clues) {
    const bool named = names_series(table.columns[column].name);
    if (column == time ||
        (!named && !(times_repeat && table.columns[column].kind == CellKind::text)))
      continue;
    const Codes labels = codes_of(table, column, rows);
    if (labels.count < 2 || 2 * labels.count > rows.size()) continue;
    const bool explains_repeats = times_repeat && pairs_are_unique(labels, times);
    if (named && explains_repeats) {
      table.refuse(fmt::format("the times repeat, and {} tells {} series apart; {}",
                               table.title(column), labels.count, advice(column)));
    }
    if (!suspect && (named || explains_repeats)) suspect = column;
  }
  if (suspect) {
    table.warn(
        "data_joined_series",
        fmt::format("{} seems to tell several series apart, yet the rows are filtered as one",
                    table.title(*suspect)),
        advice(*suspect));
  } else if (time && times_repeat && 3 * times.count <= 2 * rows.size() &&
             !std::is_sorted(times.of_row.begin(), times.of_row.end())) {
    table.warn(
        "data_joined_series",
        fmt::format("the times in {} start again, yet the rows are filtered as one series",
                    table.title(*time)),
        "name a column that tells the series apart in data.series, or set data.series = false");
  }
}

}  // namespace placer::host::readers
