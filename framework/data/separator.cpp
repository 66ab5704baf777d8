// Tells a text table's separator from its first rows.
#include <fmt/format.h>

#include <tuple>

#include "framework/data/characters.hpp"
#include "framework/data/layout.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/records.hpp"

namespace placer::host::readers {
namespace {

constexpr std::size_t sample_rows = 200;
constexpr std::size_t sample_bytes = std::size_t{1} << 20;

Sample take_sample(TextBody body, char separator, const DataSource& source) {
  Sample sample;
  RecordReader reader(body.text, body.line, separator);
  std::size_t bytes = 0;
  std::string_view comment;
  while (sample.size() < sample_rows && (bytes < sample_bytes || sample.size() < 3)) {
    const Record* record = reader.next();
    if (record == nullptr) break;
    if (!record->comment_above.empty()) comment = record->comment_above;
    if (std::all_of(record->cells.begin(), record->cells.end(), [](auto c) { return c.empty(); })) {
      continue;
    }
    SampleRow& row = sample.emplace_back(SampleRow{.line = record->line,
                                                   .comment_above = std::string(comment),
                                                   .starts_quoted = record->text.starts_with('"')});
    // One cell past the limit is enough for the refusal.
    for (std::size_t i = 0; i < std::min(record->cells.size(), most_columns + 1); ++i) {
      row.cells.emplace_back(record->cells[i]);
      row.kinds.push_back(classify(record->cells[i], source));
    }
    bytes += record->text.size();
    comment = {};
  }
  return sample;
}

// Numbers still joined by the true separator, as in "2024-01-31;1" from splitting at commas.
// Letters make it a label, except between spaces, which are the weakest sign of a new cell.
bool is_glued(std::string_view cell, char separator) {
  if (std::none_of(cell.begin(), cell.end(), is_digit)) return false;
  if (splits_at_spaces(separator) && cell.find_first_of(",;|") != std::string_view::npos)
    return true;
  return cell.find_first_of(",;| \t") != std::string_view::npos &&
         std::none_of(cell.begin(), cell.end(), [](char c) {
           return is_beyond_ascii(c) || (is_letter(c) && lower(c) != 'e');
         });
}

// The rows that this separator cuts cleanly into values.
std::size_t clean_rows(const Layout& layout) {
  return std::count_if(layout.sample.begin(), layout.sample.end(), [&](const SampleRow& row) {
    if (row.cells.size() < 2 && layout.separator != one_column) return false;
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (row.kinds[i] == CellKind::text && is_glued(row.cells[i], layout.separator)) return false;
    }
    return row.has_value() && row.line >= layout.data_line;
  });
}

bool needs_several_columns(const DataSource& source) {
  const std::vector<ColumnReference> wanted = references(source);
  return wanted.size() + (source.columns.empty() ? 1 : 0) > 1 ||
         std::any_of(wanted.begin(), wanted.end(), [](const ColumnReference& reference) {
           const auto* position = std::get_if<std::size_t>(&reference);
           return position != nullptr && *position > 1;
         });
}

// In order of preference: the rarer a character is inside cells, the more its presence says.
std::string candidate_separators(const DataSource& source) {
  if (source.separator == any_spaces) return {any_spaces, spaces_but_clocks, wide_spaces};
  if (source.separator) return {*source.separator};
  return {'\t', ';', '|', ',', any_spaces, spaces_but_clocks, wide_spaces, one_column};
}

struct Candidate {
  Layout layout;
  std::size_t clean_rows = 0;
  bool plausible = false;
};

// Lines such as 1,5 are two numbers or one. A header or a key must say which.
void check_against_one_column(const Layout& best, const std::vector<Candidate>& candidates,
                              Table& table) {
  const auto plausible = [&](char separator) {
    return std::any_of(candidates.begin(), candidates.end(), [&](const Candidate& candidate) {
      return candidate.layout.separator == separator && candidate.plausible &&
             candidate.clean_rows > 0;
    });
  };
  if (!plausible(',') || !plausible(one_column)) return;
  if (best.separator == one_column) {
    table.note(
        "read as one column, with commas inside its numbers; if they separate columns, set "
        "data.separator = \",\"");
  } else if (best.separator == ',' && !best.header_fits) {
    table.refuse_line(best.data_line,
                      "the comma may separate columns or be part of a number; set data.separator "
                      "to \",\", or to \"none\" for one column");
  }
}

}  // namespace

Layout detect_layout(TextBody body, const DataSource& source, Table& table) {
  std::vector<Candidate> candidates;
  std::size_t most_clean = 0;
  for (const char separator : candidate_separators(source)) {
    Layout layout = lay_out(take_sample(body, separator, source), separator, source);
    const bool ruled_out = separator == one_column && needs_several_columns(source);
    const std::size_t clean = ruled_out ? 0 : clean_rows(layout);
    most_clean = std::max(most_clean, clean);
    candidates.push_back({std::move(layout), clean});
  }
  for (Candidate& candidate : candidates) {
    candidate.plausible = 2 * candidate.clean_rows >= most_clean + (most_clean > 0 ? 1 : 0);
  }
  const auto merit = [&](const Candidate& candidate) {
    const Layout& layout = candidate.layout;
    const bool is_rare = candidate.clean_rows > 0 &&
                         std::string_view("\t;|").find(layout.separator) != std::string_view::npos;
    const bool has_decimal_commas =
        source.decimal == ',' && layout.separator == one_column && !layout.header_fits;
    return std::tuple(candidate.plausible, layout.has_wanted_names, is_rare, layout.header_fits,
                      has_decimal_commas, most_clean == 0 && layout.kinds.size() > 1);
  };
  const auto best = std::max_element(candidates.begin(), candidates.end(),
                                     [&](auto& a, auto& b) { return merit(a) < merit(b); });
  if (source.decimal != ',' && wanted_names(source).empty())
    check_against_one_column(best->layout, candidates, table);
  return std::move(best->layout);
}

}  // namespace placer::host::readers
