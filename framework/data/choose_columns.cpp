// Finds the columns that the keys name, and the observations when no key does.
#include <fmt/format.h>

#include <charconv>
#include <numeric>
#include <unordered_map>

#include "framework/common/spelling.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/column_roles.hpp"
#include "framework/data/table.hpp"

namespace placer::host::readers {
namespace {

using Positions = std::vector<std::size_t>;

std::string list_columns(const Table& table, const Positions& positions) {
  constexpr std::size_t most_shown = 50;
  std::string list;
  for (std::size_t i = 0; i < std::min(positions.size(), most_shown); ++i) {
    list += (i > 0 ? ", " : "") + table.reference(positions[i]);
  }
  return positions.size() > most_shown ? list + ", ..." : list;
}

class ColumnFinder {
 public:
  ColumnFinder(const Table& table, std::string_view advice) : table_(table), advice_(advice) {
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      const Column& column = table.columns[i];
      if (!column.name.empty()) by_name_[fold_name(column.name)].push_back(i);
      if (!column.array.empty()) by_array_[column.array].push_back(i);
    }
  }

  Positions find(const std::vector<ColumnReference>& wanted, std::string_view key) const {
    Positions found;
    std::vector<bool> taken(table_.columns.size());
    for (const ColumnReference& reference : wanted) {
      for (const std::size_t position : resolve(reference, key)) {
        if (taken[position]) {
          table_.refuse(fmt::format("data.{} names {} twice", key, table_.title(position)));
        }
        taken[position] = true;
        found.push_back(position);
      }
    }
    return found;
  }

  std::optional<std::size_t> find(const std::optional<ColumnReference>& wanted,
                                  std::string_view key) const {
    if (!wanted) return std::nullopt;
    const Positions found = resolve(*wanted, key);
    if (found.size() > 1) table_.refuse(fmt::format("data.{} must name a single column", key));
    return found[0];
  }

 private:
  Positions resolve(const ColumnReference& reference, std::string_view key) const {
    if (const auto* position = std::get_if<std::size_t>(&reference)) return {at(*position, key)};
    const auto& name = std::get<std::string>(reference);
    if (const auto array = by_array_.find(name); array != by_array_.end()) return array->second;
    if (const auto alike = by_name_.find(fold_name(name)); alike != by_name_.end()) {
      return {one_of(alike->second, name, key)};
    }
    std::size_t position = 0;
    if (all_digits(name)) std::from_chars(name.data(), name.data() + name.size(), position);
    if (position == 0 || position > table_.columns.size()) refuse_unknown(name, key);
    return {position - 1};
  }

  std::size_t at(std::size_t position, std::string_view key) const {
    if (position >= 1 && position <= table_.columns.size()) return position - 1;
    const auto named = by_name_.find(std::to_string(position));  // a year, say
    if (named != by_name_.end() && named->second.size() == 1) return named->second[0];
    table_.refuse(fmt::format("data.{} asks for column {}, but the last is column {}", key,
                              position, table_.columns.size()));
  }

  // The exact spelling decides between names that are alike.
  std::size_t one_of(const Positions& alike, const std::string& name, std::string_view key) const {
    if (alike.size() == 1) return alike[0];
    Positions exact = alike;
    std::erase_if(exact, [&](std::size_t i) { return table_.columns[i].name != name; });
    if (exact.size() == 1) return exact[0];
    table_.refuse(fmt::format("columns {} and {} are both called {}; give the position in data.{}",
                              alike[0] + 1, alike[1] + 1, quote(name), key));
  }

  [[noreturn]] void refuse_unknown(const std::string& name, std::string_view key) const {
    const std::string start = fmt::format("there is no column {} for data.{}", quote(name), key);
    if (by_name_.empty()) {
      table_.refuse(fmt::format("{}: the columns have no names, so give a position from 1 to {}{}",
                                start, table_.columns.size(), advice_));
    }
    Positions named;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < table_.columns.size(); ++i) {
      if (table_.columns[i].name.empty()) continue;
      named.push_back(i);
      names.push_back(table_.columns[i].name);
    }
    table_.refuse(fmt::format("{}; the nearest is {}. The columns are {}{}", start,
                              quote(nearest_name(name, names)), list_columns(table_, named),
                              advice_));
  }

  const Table& table_;
  std::string_view advice_;
  std::unordered_map<std::string, Positions> by_name_;
  std::unordered_map<std::string, Positions> by_array_;
};

bool counts_steps(const Column& column) {
  const std::string name = fold_name(column.name);
  return names_times(name) || name == "step" || name == "index" || name == "#";
}

Positions unused_columns(const Table& table) {
  Positions left(table.columns.size());
  std::iota(left.begin(), left.end(), 0);
  const Positions taken = table.chosen.all();
  std::erase_if(left, [&](std::size_t i) {
    const Column& column = table.columns[i];
    return std::binary_search(taken.begin(), taken.end(), i) ||
           (column.kind == CellKind::empty && column.name.empty());
  });
  return left;
}

// Every column of numbers, but for a nameless index beside named ones, and the parts of the time.
Positions default_covariates(const Table& table) {
  Positions left = unused_columns(table);
  const auto is_named = [&](std::size_t i) { return !table.columns[i].name.empty(); };
  const bool has_names = std::ranges::any_of(left, is_named);
  const bool time_has_parts =
      table.chosen.time && time_part_named(table.columns[*table.chosen.time].name);
  std::erase_if(left, [&](std::size_t i) {
    const Column& column = table.columns[i];
    return column.kind == CellKind::text || column.kind == CellKind::date ||
           (has_names && !is_named(i)) || (time_has_parts && time_part_named(column.name));
  });
  if (left.empty()) {
    table.refuse("no column of numbers is left for the covariates; set data.columns");
  }
  return left;
}

// All that is left of an array, or the one column of numbers that is left in a table.
Positions default_observations(const Table& table) {
  Positions left = unused_columns(table);
  const auto narrow = [&](auto unlikely) {
    Positions kept = left;
    std::erase_if(kept, [&](std::size_t i) { return unlikely(table.columns[i]); });
    if (!kept.empty()) left = std::move(kept);
  };
  const bool is_array = table.separator == 0 && table.columns[0].name.empty();
  if (!is_array) {
    narrow([](const Column& c) { return c.kind == CellKind::date; });
    narrow([](const Column& c) { return c.name.empty() || counts_steps(c); });
    narrow([](const Column& c) { return c.kind == CellKind::text; });
    narrow([](const Column& c) { return time_part_named(c.name).has_value(); });
    narrow([](const Column& c) { return fold_name(c.name) == "id"; });
  }
  if (left.empty()) table.refuse("no column is left for the observations; set data.columns");
  if (left.size() > 1 && !is_array) {
    table.refuse("set data.columns to say which of these hold the observations: " +
                 list_columns(table, left));
  }
  return left;
}

void choose_clues(Table& table) {
  constexpr std::size_t most_clues = 12;
  Selection& chosen = table.chosen;
  const Positions taken = chosen.all();
  for (std::size_t i = 0; i < table.columns.size() && chosen.clues.size() < most_clues; ++i) {
    const Column& column = table.columns[i];
    if (column.kind == CellKind::empty || std::binary_search(taken.begin(), taken.end(), i))
      continue;
    const bool is_date = column.kind == CellKind::date;
    const bool is_time = !chosen.time && (is_date || names_times(column.name));
    const bool is_label = !chosen.series && (names_series(column.name) ||
                                             (!chosen.time && column.kind == CellKind::text));
    if (is_time || is_label || time_part_named(column.name)) chosen.clues.push_back(i);
    if (is_time && (!chosen.unused_time ||
                    (is_date && table.columns[*chosen.unused_time].kind != CellKind::date))) {
      chosen.unused_time = i;
    }
  }
}

}  // namespace

std::vector<ColumnReference> references(const DataSource& source) {
  std::vector<ColumnReference> all = source.columns;
  all.insert(all.end(), source.controls.begin(), source.controls.end());
  all.insert(all.end(), source.states.begin(), source.states.end());
  if (source.time) all.push_back(*source.time);
  all.insert(all.end(), source.time_parts.begin(), source.time_parts.end());
  if (source.series) all.push_back(*source.series);
  return all;
}

std::vector<std::string> wanted_names(const DataSource& source) {
  std::vector<std::string> names;
  for (const ColumnReference& reference : references(source)) {
    const auto* name = std::get_if<std::string>(&reference);
    if (name != nullptr && !all_digits(*name)) names.push_back(*name);
  }
  return names;
}

void choose_columns(Table& table, const DataSource& source, std::string_view advice) {
  const ColumnFinder finder(table, advice);
  table.chosen = {.observations = finder.find(source.columns, "columns"),
                  .controls = finder.find(source.controls, "controls"),
                  .states = finder.find(source.states, "states"),
                  .time = finder.find(source.time, "time"),
                  .time_parts = finder.find(source.time_parts, "time"),
                  .series = finder.find(source.series, "series")};
  if (source.columns.empty()) {
    table.chosen.observations =
        source.holds_covariates ? default_covariates(table) : default_observations(table);
  }
  choose_clues(table);
}

}  // namespace placer::host::readers
