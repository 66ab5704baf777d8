#include "framework/data/layout.hpp"

#include <array>
#include <map>
#include <span>
#include <unordered_set>

#include "framework/data/characters.hpp"
#include "framework/data/records.hpp"

namespace placer::host::readers {
namespace {

using SampleRows = std::span<const SampleRow>;

// What the rows of data look like.
struct Profile {
  std::size_t width = 0;       // the commonest number of cells
  std::size_t used_width = 0;  // without the columns at the end that are mostly empty
  std::vector<CellKind> kinds;

  bool fits(const SampleRow& header) const {
    return header.width() >= used_width && header.width() <= width;
  }
};

bool may_be_data(const SampleRow& row) {
  return row.has_value() ||
         std::find(row.kinds.begin(), row.kinds.end(), CellKind::text) == row.kinds.end();
}

Profile profile_of(SampleRows rows) {
  std::map<std::size_t, std::size_t> widths;
  for (const SampleRow& row : rows) {
    if (may_be_data(row)) ++widths[row.cells.size()];
  }
  Profile profile;
  std::size_t count = 0;
  for (const auto& [width, rows_with_it] : widths) {
    if (rows_with_it < count) continue;
    profile.width = width;
    count = rows_with_it;
  }
  for (std::size_t column = 0; column < profile.width; ++column) {
    std::array<std::size_t, 5> seen{};
    for (const SampleRow& row : rows) {
      if (row.cells.size() == profile.width && may_be_data(row)) {
        ++seen[static_cast<std::size_t>(row.kinds[column])];
      }
    }
    const auto [empty, missing, numbers, dates, texts] = seen;
    profile.kinds.push_back(empty == count                      ? CellKind::empty
                            : texts > missing + numbers + dates ? CellKind::text
                            : dates > numbers                   ? CellKind::date
                                                                : CellKind::number);
    if (2 * empty <= count) profile.used_width = column + 1;
  }
  return profile;
}

bool has_names(const SampleRow& row, const std::vector<std::string>& folded_names) {
  if (std::find(row.kinds.begin(), row.kinds.end(), CellKind::text) == row.kinds.end())
    return false;
  std::unordered_set<std::string> cells;
  for (const std::string& cell : row.cells) cells.insert(fold_name(cell));
  return std::all_of(folded_names.begin(), folded_names.end(),
                     [&](const std::string& name) { return cells.contains(name); });
}

// Titles may mention the names too, so a row as wide as the data wins, and then the last one
// before the data start.
std::optional<std::size_t> header_by_names(SampleRows rows, const std::vector<std::string>& names) {
  if (names.empty()) return std::nullopt;
  const Profile profile = profile_of(rows);
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool found_fits = found && profile.fits(rows[*found]);
    const auto first = std::find_if(profile.kinds.begin(), profile.kinds.end(), is_value);
    if (found_fits && is_value(rows[i].kind(first - profile.kinds.begin()))) break;
    if ((!found || profile.fits(rows[i])) && has_names(rows[i], names)) found = i;
  }
  return found;
}

// Judged by the first column of numbers or dates. A slip of the pen there, as in 1.2x, does not
// turn a row of numbers into a header.
bool starts_data(const SampleRow& row, const Profile& profile) {
  if (row.cells.size() < profile.used_width) return false;
  std::optional<std::size_t> first;
  bool has_text = false;
  bool has_content = false;
  for (std::size_t column = 0; column < profile.width; ++column) {
    if (!is_value(profile.kinds[column])) continue;
    if (!first) first = column;
    has_text = has_text || row.kind(column) == CellKind::text;
    has_content = has_content || row.kind(column) != CellKind::empty;
  }
  if (!first || !has_content) return false;
  if (row.kind(*first) == CellKind::text) return is_digit(row.cells[*first][0]) && row.has_value();
  return is_value(row.kind(*first)) || !has_text;
}

// Whether the cells from `start` on are 0, 1, 2, ..., the names that pandas gives by default.
bool counts_from_zero(const SampleRow& row, std::size_t start) {
  for (std::size_t column = start; column < row.cells.size(); ++column) {
    if (row.cells[column] != std::to_string(column - start)) return false;
  }
  return row.cells.size() > 1;
}

bool has_no_integer(const SampleRow& row) {
  return std::none_of(row.cells.begin(), row.cells.end(),
                      [](const std::string& cell) { return all_digits(cell); });
}

// Among the rows above the data: the fullest that fits, but not a row of units. Failing that, the
// last row, unless it is a mere title; if the data do not match it, the user should hear of it.
std::optional<std::size_t> header_among(SampleRows above, const Profile& profile, char separator) {
  std::optional<std::size_t> found;
  std::ptrdiff_t most_names = 1;
  for (std::size_t i = 0; i < above.size(); ++i) {
    const auto names = std::count_if(
        above[i].cells.begin(), above[i].cells.end(),
        [](const auto& cell) { return !cell.empty() && cell[0] != '(' && cell[0] != '['; });
    if (!profile.fits(above[i]) || names < most_names) continue;
    found = i;
    most_names = names;
  }
  if (found || above.empty()) return found;
  const SampleRow& last = above.back();
  const bool is_title = (last.width() == 1 && !last.starts_quoted) ||
                        last.cells[0].ends_with(':') ||
                        (splits_at_spaces(separator) && last.has_value());
  return is_title ? std::nullopt : std::optional(above.size() - 1);
}

// numpy.savetxt and gnuplot write the header as a comment.
std::vector<std::string> names_in_comment(const std::string& comment, char separator,
                                          const Profile& profile) {
  RecordReader reader(comment, 1, separator);
  const Record* record = reader.next();
  if (record == nullptr || record->cells.size() != profile.width) return {};
  const bool is_row_of_data = std::any_of(record->cells.begin(), record->cells.end(),
                                          [](auto cell) { return is_value(classify(cell, {})); });
  if (is_row_of_data) return {};
  return {record->cells.begin(), record->cells.end()};
}

void take_header(Layout& layout, std::size_t index) {
  const SampleRow& header = layout.sample[index];
  const SampleRows below = SampleRows(layout.sample).subspan(index + 1);
  const Profile profile = profile_of(below);
  layout.names.assign(header.cells.begin(),
                      header.cells.begin() + static_cast<std::ptrdiff_t>(header.width()));
  layout.header_fits = profile.fits(header);
  // R's write.table quotes a name for each row, and has no heading for them.
  if (header.starts_quoted && layout.separator != ',' && profile.width == header.cells.size() + 1 &&
      profile.used_width == profile.width && below[0].starts_quoted) {
    layout.names.emplace(layout.names.begin());
    layout.header_fits = true;
  }
  layout.kinds = profile.kinds;
  layout.kinds.resize(layout.names.size(), CellKind::empty);
  layout.data_line = header.line + 1;
  layout.title_rows = index;
}

void take_headerless(Layout& layout, std::size_t first, const DataSource& source) {
  const SampleRows rows = SampleRows(layout.sample).subspan(first);
  const Profile profile = profile_of(rows);
  layout.kinds = profile.kinds;
  if (layout.kinds.empty()) layout.kinds.assign(rows[0].cells.size(), CellKind::text);
  layout.data_line = rows[0].line;
  layout.title_rows = first;
  if (source.header == false) return;
  layout.names = names_in_comment(rows[0].comment_above, layout.separator, profile);
  layout.header_fits = !layout.names.empty() && layout.separator != one_column;
  layout.header_in_doubt =
      rows.size() > 1 && counts_from_zero(rows[0], 0) && has_no_integer(rows[1]);
}

void find_header(Layout& layout, const DataSource& source, const std::vector<std::string>& names) {
  const SampleRows rows = layout.sample;
  if (source.header && source.skip_rows) {
    return *source.header ? take_header(layout, 0) : take_headerless(layout, 0, source);
  }
  const bool may_have_header = source.header.value_or(true);
  if (const auto named = may_have_header ? header_by_names(rows, names) : std::nullopt) {
    return take_header(layout, *named);
  }
  const Profile profile = profile_of(rows);
  const std::size_t first =
      std::find_if(rows.begin(), rows.end(),
                   [&](const SampleRow& row) { return starts_data(row, profile); }) -
      rows.begin();
  if (first == rows.size()) {
    return may_have_header ? take_header(layout, 0) : take_headerless(layout, 0, source);
  }
  if (!may_have_header) return take_headerless(layout, first, source);
  if (const auto above = header_among(rows.first(first), profile, layout.separator))
    return take_header(layout, *above);
  const bool from_pandas = rows[first].cells[0].empty() && counts_from_zero(rows[first], 1);
  if (source.header == true || from_pandas) return take_header(layout, first);
  take_headerless(layout, first, source);
}

}  // namespace

std::size_t SampleRow::width() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

bool SampleRow::has_value() const { return std::any_of(kinds.begin(), kinds.end(), is_value); }

Layout lay_out(Sample sample, char separator, const DataSource& source) {
  Layout layout{.separator = separator, .sample = std::move(sample)};
  if (layout.sample.empty()) return layout;
  std::vector<std::string> names = wanted_names(source);
  for (std::string& name : names) name = fold_name(name);
  if (source.header != false) join_header_levels(layout.sample, names);
  find_header(layout, source, names);
  layout.has_wanted_names =
      !names.empty() && has_names({.cells = layout.names, .kinds = {CellKind::text}}, names);
  return layout;
}

}  // namespace placer::host::readers
