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

// 1.5% may be meant as 1.5 or as 0.015. Beside plain numbers, only the user can tell.
void check_percent_signs(Table& table, std::size_t column, const DataSource& source) {
  const Strings& cells = table.columns[column].cells;
  std::size_t signed_row = 0;
  while (signed_row < cells.size() && !(cells[signed_row].ends_with('%') &&
                                        classify(cells[signed_row], source) == CellKind::number)) {
    ++signed_row;
  }
  if (signed_row == cells.size() || source.percent_as_fraction) return;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const std::string_view cell = cells[row];
    if (cell.ends_with('%') || classify(cell, source) != CellKind::number ||
        cell.find_first_of("123456789") == std::string_view::npos) {
      continue;
    }
    const auto [first, second] = std::minmax(row, signed_row);
    table.refuse(second, column,
                 fmt::format("of {} and {} on {}, only one has a percent sign; set data.percent to "
                             "\"number\" if 1% is 1, or to \"fraction\" if it is 0.01",
                             quote(cells[second]), quote(cells[first]), table.place(first)));
  }
  table.note(fmt::format("in {}, 1% is read as 1; for 0.01, set data.percent = \"fraction\"",
                         table.title(column)));
}

}  // namespace

ColumnNumbers::ColumnNumbers(Table& table, std::size_t column, const DataSource& source)
    : table_(&table),
      source_(&source),
      column_(column),
      decimal_(source.decimal ? *source.decimal : detect_decimal(table, column, source)) {
  check_percent_signs(table, column, source);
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
  const std::optional<double> value = read(row);
  if (!value) refuse(row);
  return *value;
}

double ColumnNumbers::at_or_missing(std::size_t row) const {
  return read(row).value_or(not_observed);
}

std::optional<double> ColumnNumbers::read(std::size_t row) const {
  const Column& column = table_->columns[column_];
  const std::string_view cell = column.is_text() ? column.cells[row] : "";
  if (column.is_text() && marks_missing(cell, *source_)) return not_observed;
  const std::optional<double> value =
      column.is_text() ? parse_number(cell, decimal_) : column.numbers[row];
  if (!value || std::isinf(*value)) return std::nullopt;
  if (std::isnan(*value) || std::find(missing_numbers_.begin(), missing_numbers_.end(), *value) !=
                                missing_numbers_.end()) {
    return not_observed;
  }
  return cell.ends_with('%') && source_->percent_as_fraction == true ? *value / 100 : *value;
}

void ColumnNumbers::refuse(std::size_t row) const {
  const Column& column = table_->columns[column_];
  if (!column.is_text()) {
    table_->refuse(row, column_,
                   source_->holds_covariates
                       ? "the value is infinite; correct it"
                       : "the value is infinite; store NaN for a missing value");
  }
  const std::string_view cell = column.cells[row];
  if (parse_number(cell, other_mark(decimal_))) {
    table_->refuse(
        row, column_,
        fmt::format("{} is not a number with data.decimal = \"{}\"", quote(cell), decimal_));
  }
  table_->refuse(
      row, column_,
      fmt::format("{} is not a finite number. Correct it{}{}", quote(cell),
                  source_->holds_covariates
                      ? ""
                      : ", or list it in data.missing if it marks a missing value",
                  row + 1 == table_->rows ? "; data.skip_footer leaves out the last lines" : ""));
}

}  // namespace placer::host::readers
