#include "framework/data/text_rows.hpp"

#include <fmt/format.h>

#include <array>

#include "framework/data/characters.hpp"
#include "framework/data/records.hpp"

namespace placer::host::readers {
namespace {

constexpr std::array<std::string_view, 26> footer_words = {
    "total", "totals", "subtotal",  "grand",   "sum",    "mean",  "average", "avg",     "median",
    "min",   "max",    "minimum",   "maximum", "count",  "std",   "source",  "sources", "note",
    "notes", "end",    "copyright", "summe",   "gesamt", "somme", "totale",  "totaal"};

bool is_wordy(std::string_view cell) {
  return std::any_of(cell.begin(), cell.end(),
                     [](char c) { return is_letter(c) || is_beyond_ascii(c); });
}

// "Total", "Source: ECB" and their like.
bool announces_footer(std::string_view cell) {
  if (is_digit(cell[0])) return false;
  if (cell.ends_with(':') || cell.find(": ") != std::string_view::npos || cell.starts_with("©")) {
    return true;
  }
  const std::string_view word = consume_while(cell, is_letter);
  return std::any_of(footer_words.begin(), footer_words.end(),
                     [&](std::string_view usual) { return equal_in_any_case(word, usual); });
}

class RowCollector {
 public:
  RowCollector(const Layout& layout, const DataSource& source, Table& table)
      : layout_(layout),
        source_(source),
        table_(table),
        chosen_(table.chosen.all()),
        filled_(table.chosen.with_clues()),
        values_(table.chosen.values()) {
    // Rows may leave out remarks at their end, but a row short of a number may have shifted.
    for (std::size_t i = 0; i < layout.kinds.size(); ++i) {
      const bool is_chosen = std::binary_search(chosen_.begin(), chosen_.end(), i);
      if (is_chosen || is_value(layout.kinds[i]) || splits_at_spaces(layout.separator)) {
        least_cells_ = i + 1;
      }
      if (layout.kinds[i] != CellKind::empty &&
          std::find(values_.begin(), values_.end(), i) == values_.end()) {
        only_values_ = false;
      }
    }
  }

  void take(const Record& record) {
    const std::size_t lead = std::find_if(record.cells.begin(), record.cells.end(),
                                          [](auto cell) { return !cell.empty(); }) -
                             record.cells.begin();
    if (lead == record.cells.size()) return take_empty(record);
    if (footer_line_ != 0) return check_footer_goes_on(record);
    if (record.line < layout_.data_line || repeats_header(record)) return;
    if (classify(record.cells[lead], source_) == CellKind::text) {
      if (table_.rows == 0 && is_units(record, lead)) {
        empty_lines_.clear();
        return table_.note(fmt::format("line {}, {}, is left out as part of the header",
                                       record.line, quote(record.text)));
      }
      if (!source_.skip_footer && table_.rows > 0 && starts_footer(record, lead)) {
        footer_line_ = record.line;
        footer_text_ = quote(record.text);
        return;
      }
      if (table_.rows == 0) labels_announce_ = announces_footer(record.cells[lead]);
    }
    take_data(record);
  }

  void finish() {
    if (table_.rows == 0) table_.refuse("there are no rows of data");
    if (footer_line_ != 0) {
      table_.note(fmt::format("line {}, {}, and any below it are left out as a footer",
                              footer_line_, footer_text_));
    } else if (!source_.skip_footer && unlabelled_rows_ == 1 && last_is_unlabelled_ &&
               table_.rows > 2) {
      table_.refuse_line(table_.lines.back(),
                         "only this last row has an empty first cell; set data.skip_footer to 1 "
                         "if it holds totals, or to 0 if it is data");
    }
  }

 private:
  CellKind kind_at(const Record& record, std::size_t column) const {
    return column < record.cells.size() ? classify(record.cells[column], source_) : CellKind::empty;
  }

  bool has_chosen_number(const Record& record) const {
    return std::any_of(values_.begin(), values_.end(),
                       [&](std::size_t i) { return kind_at(record, i) == CellKind::number; });
  }

  bool has_value(const Record& record) const {
    return std::any_of(record.cells.begin(), record.cells.end(),
                       [&](auto cell) { return is_value(classify(cell, source_)); });
  }

  bool holds_values(std::size_t column) const {
    return column < layout_.kinds.size() && is_value(layout_.kinds[column]);
  }

  bool has_right_width(const Record& record) const {
    if (record.cells.size() < least_cells_) return false;
    for (std::size_t i = layout_.kinds.size(); i < record.cells.size(); ++i) {
      if (!record.cells[i].empty()) return false;
    }
    return true;
  }

  bool repeats_header(const Record& record) const {
    const std::vector<std::string>& names = layout_.names;
    return !names.empty() && record.cells.size() >= names.size() &&
           std::equal(names.begin(), names.end(), record.cells.begin()) && !has_value(record);
  }

  bool is_units(const Record& record, std::size_t lead) const {
    const std::string_view cell = record.cells[lead];
    if (layout_.names.empty() || !holds_values(lead) || has_value(record)) return false;
    if (cell[0] == '(' || cell[0] == '[') return is_wordy(cell) || cell.size() <= 3;
    return layout_.kinds.size() > 1 && !is_digit(cell[0]) &&
           (is_wordy(record.text) || (lead > 0 && !only_values_));
  }

  // The first cell with content is text. If the row may yet be data with a slip in it, it is kept,
  // and is refused when its cells are read.
  bool starts_footer(const Record& record, std::size_t lead) const {
    const std::string_view cell = record.cells[lead];
    const std::optional<std::size_t> time = table_.chosen.time;
    if (!is_wordy(cell) || (time && is_value(kind_at(record, *time)) && has_right_width(record))) {
      return false;
    }
    if (lead < layout_.kinds.size() && layout_.kinds[lead] == CellKind::text) {
      if (!has_value(record) && (record.cells.size() < least_cells_ || time)) return true;
      return announces_footer(cell) && !labels_announce_ && (time || lead != table_.chosen.series);
    }
    if (announces_footer(cell) || after_empty_row_) return true;
    if (!has_right_width(record)) return !is_digit(cell[0]) || !has_chosen_number(record);
    const bool in_place_of_number =
        std::find(values_.begin(), values_.end(), lead) != values_.end();
    const bool is_phrase =
        std::count(cell.begin(), cell.end(), ' ') > (is_digit(cell.back()) ? 1 : 0);
    return !has_chosen_number(record) && (!in_place_of_number || (is_phrase && !is_digit(cell[0])));
  }

  void check_footer_goes_on(const Record& record) const {
    if (!has_right_width(record) || !has_chosen_number(record)) return;
    for (std::size_t i = 0; i < layout_.kinds.size(); ++i) {
      const CellKind kind = kind_at(record, i);
      if (kind != CellKind::text) continue;
      if (holds_values(i) || (i == 0 && announces_footer(record.cells[i]))) return;
    }
    table_.refuse_line(
        footer_line_,
        fmt::format("{} is not a row of data, yet line {} is. Correct it, or start it "
                    "with # to leave it out; data.skip_footer leaves out the last lines",
                    footer_text_, record.line));
  }

  // Where every column is chosen, a row of empty cells is a step with nothing observed. Whether it
  // counts is known only once more data follow.
  void take_empty(const Record& record) {
    after_empty_row_ = true;
    if (record.line < layout_.data_line || footer_line_ != 0) return;
    const bool is_quoted_gap = layout_.kinds.size() == 1 && trim(record.text) == R"("")";
    if (is_quoted_gap && source_.empty_rows_are_missing != false) return take_data(record);
    const bool has_cells = record.cells.size() >= least_cells_;
    const bool in_doubt = only_values_ && record.cells.empty() && layout_.kinds.size() == 1;
    if (in_doubt && !source_.empty_rows_are_missing) {
      if (doubtful_line_ == 0) doubtful_line_ = record.line;
    } else if (source_.empty_rows_are_missing.value_or(only_values_ && has_cells)) {
      empty_lines_.push_back(record.line);
    }
  }

  void take_data(const Record& record) {
    if (doubtful_line_ != 0) {
      table_.refuse_line(
          doubtful_line_,
          "in a single column, an empty line may be a missing value or mere spacing; "
          "set data.empty_rows to \"missing\" or \"skip\"");
    }
    if (!has_right_width(record)) refuse_width(record);
    for (const std::size_t line : empty_lines_) {
      for (const std::size_t i : filled_) table_.columns[i].cells.push_back("");
      table_.lines.push_back(line);
    }
    for (const std::size_t i : filled_) {
      table_.columns[i].cells.push_back(i < record.cells.size() ? record.cells[i] : "");
    }
    table_.lines.push_back(record.line);
    table_.rows = table_.lines.size();
    empty_lines_.clear();
    after_empty_row_ = false;
    last_is_unlabelled_ = record.cells[0].empty() && chosen_[0] != 0;
    unlabelled_rows_ += last_is_unlabelled_ ? 1 : 0;
  }

  [[noreturn]] void refuse_width(const Record& record) const {
    const bool too_many = record.cells.size() > layout_.kinds.size();
    const char* advice = !too_many ? "Write NA for a missing value"
                         : layout_.separator == ','
                             ? "A number with a decimal comma or a thousands comma needs quotes"
                             : "A cell that holds the separator needs quotes";
    table_.refuse_line(
        record.line,
        fmt::format("{} has {} cell{}, but the table has {} column{}. {}; see also "
                    "data.separator, data.header and data.skip_footer",
                    quote(record.text), record.cells.size(), record.cells.size() == 1 ? "" : "s",
                    layout_.kinds.size(), layout_.kinds.size() == 1 ? "" : "s", advice));
  }

  const Layout& layout_;
  const DataSource& source_;
  Table& table_;
  std::vector<std::size_t> chosen_;
  std::vector<std::size_t> filled_;
  std::vector<std::size_t> values_;
  std::size_t least_cells_ = 0;
  bool only_values_ = true;       // no column has times, labels or anything else unused
  bool labels_announce_ = false;  // the labels of real rows look like those of a footer

  std::vector<std::size_t> empty_lines_;
  std::size_t doubtful_line_ = 0;
  bool after_empty_row_ = false;
  std::size_t unlabelled_rows_ = 0;
  bool last_is_unlabelled_ = false;
  std::size_t footer_line_ = 0;
  std::string footer_text_;
};

}  // namespace

void read_rows(TextBody body, const Layout& layout, const DataSource& source, Table& table) {
  RowCollector collector(layout, source, table);
  RecordReader reader(body.text, body.line, layout.separator);
  while (const Record* record = reader.next()) collector.take(*record);
  collector.finish();
}

}  // namespace placer::host::readers
