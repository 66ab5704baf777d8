#include "framework/data/column_numbers.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

constexpr double not_observed = std::numeric_limits<double>::quiet_NaN();

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

// What a column shows of its decimal mark.
struct DecimalEvidence {
  std::optional<std::size_t> point;  // the first row that only a decimal point explains
  std::optional<std::size_t> comma;
  std::optional<std::size_t> doubtful;  // the first row like 1,234 or 1.234
  bool doubtful_ends_in_zero = false;
  bool has_hundreds = false;        // 963
  bool has_bare_thousands = false;  // 1120

  // 963 beside 1,120: as a fraction, the latter would have lost its zero or the former gained
  // three.
  bool shows_grouping() const {
    return has_hundreds && doubtful_ends_in_zero && !has_bare_thousands;
  }
};

DecimalEvidence gather_evidence(const Strings& cells, const DataSource& source) {
  DecimalEvidence evidence;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const std::string_view cell = cells[row];
    const bool has_comma = cell.find(',') != std::string_view::npos;
    if ((evidence.point && !has_comma) || marks_missing(cell, source)) continue;
    if (const std::optional<char> mark = telltale_decimal(cell)) {
      std::optional<std::size_t>& first = mark == '.' ? evidence.point : evidence.comma;
      if (!first) first = row;
    } else if (all_digits(cell)) {
      evidence.has_hundreds = evidence.has_hundreds || cell.size() == 3;
      evidence.has_bare_thousands = evidence.has_bare_thousands || cell.size() > 3;
    } else if (parse_number(cell, '.') != parse_number(cell, ',')) {
      if (!evidence.doubtful) evidence.doubtful = row;
      evidence.doubtful_ends_in_zero = evidence.doubtful_ends_in_zero || cell.ends_with('0');
    }
  }
  return evidence;
}

// Every marked number in the column is like the one in `row`, which either mark explains.
char settle_doubt(Table& table, std::size_t column, std::size_t row, bool shows_grouping) {
  const std::string_view cell = table.columns[column].cells[row];
  const char mark = cell.find(',') == std::string_view::npos ? '.' : ',';
  const auto assume = [&](char decimal) {
    table.note(fmt::format("{} in {} is read as {}; if that is wrong, set data.decimal = \"{}\"",
                           quote(cell), table.title(column),
                           parse_number(cell, decimal).value_or(0), other_mark(decimal)));
    return decimal;
  };
  if (mark == '.' && table.separator == ',') {
    if (table.usual_decimal != ',') return '.';
  } else if (table.usual_decimal == mark) {
    return mark;
  } else if (table.usual_decimal || shows_grouping) {
    return assume(other_mark(mark));
  } else if (mark == '.' && table.separator != ';') {
    return assume('.');
  }
  table.refuse(row, column,
               fmt::format("{} is ambiguous: it is {} with a decimal point and {} with a decimal "
                           "comma; set data.decimal to \".\" or \",\"",
                           quote(cell), parse_number(cell, '.').value_or(0),
                           parse_number(cell, ',').value_or(0)));
}

char detect_decimal(Table& table, std::size_t column, const DataSource& source) {
  const Strings& cells = table.columns[column].cells;
  const DecimalEvidence evidence = gather_evidence(cells, source);
  if (evidence.point && evidence.comma) {
    const auto [first, second] = std::minmax(*evidence.point, *evidence.comma);
    table.refuse(second, column,
                 fmt::format("{} has another decimal mark than {} on {}; correct one of them. "
                             "data.decimal says which mark is meant",
                             quote(cells[second]), quote(cells[first]), table.place(first)));
  }
  if (evidence.comma) return ',';
  if (evidence.point || !evidence.doubtful) return '.';
  return settle_doubt(table, column, *evidence.doubtful, evidence.shows_grouping());
}

}  // namespace

ColumnNumbers::ColumnNumbers(Table& table, std::size_t column, const DataSource& source)
    : table_(&table),
      source_(&source),
      column_(column),
      decimal_(source.decimal ? *source.decimal : detect_decimal(table, column, source)) {
  for (const std::string& marker : source.missing) {
    const std::optional<double> number = parse_number(marker, '.');
    if (!number) continue;
    missing_numbers_.push_back(*number);
    // An array of single precision holds the marker rounded.
    if (!table.columns[column].is_text() &&
        std::abs(*number) <= std::numeric_limits<float>::max()) {
      missing_numbers_.push_back(static_cast<float>(*number));
    }
  }
}

double ColumnNumbers::at(std::size_t row) const {
  const double value = read(row);
  if (std::isinf(value)) {
    table_->refuse(row, column_, "the value is infinite; store NaN for a missing value");
  }
  const bool marked =
      std::find(missing_numbers_.begin(), missing_numbers_.end(), value) != missing_numbers_.end();
  return marked || std::isnan(value) ? not_observed : value;
}

double ColumnNumbers::read(std::size_t row) const {
  const Column& column = table_->columns[column_];
  if (!column.is_text()) return column.numbers[row];
  const std::string_view cell = column.cells[row];
  if (marks_missing(cell, *source_)) return not_observed;
  if (const std::optional<double> value = parse_number(cell, decimal_)) return *value;
  if (parse_number(cell, other_mark(decimal_))) {
    table_->refuse(
        row, column_,
        fmt::format("{} is not a number with data.decimal = \"{}\"", quote(cell), decimal_));
  }
  table_->refuse(
      row, column_,
      fmt::format("{} is not a finite number. Correct it, or list it in data.missing if it "
                  "marks a missing value{}",
                  quote(cell),
                  row + 1 == table_->rows ? "; data.skip_footer leaves out the last lines" : ""));
}

}  // namespace placer::host::readers
