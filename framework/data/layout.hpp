#pragma once

#include <optional>
#include <string>
#include <vector>

#include "framework/data/cells.hpp"
#include "framework/data/table.hpp"

namespace placer::host::readers {

// One of the first rows of a file, from which its layout is told.
struct SampleRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
  std::vector<CellKind> kinds;
  std::string comment_above;
  bool starts_quoted = false;

  CellKind kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : CellKind::empty;
  }
  std::size_t width() const;  // without the empty cells at its end
  bool has_value() const;     // a number or a date
};

// Rows with content only.
using Sample = std::vector<SampleRow>;

// The part of a file that is left after `skip_rows` and `skip_footer`.
struct TextBody {
  std::string_view text;
  std::size_t line = 1;
};

struct Layout {
  char separator = ',';
  Sample sample;
  std::vector<std::string> names;  // none without a header
  std::vector<CellKind> kinds;     // of each column: empty, number, date or text
  std::size_t data_line = 0;       // no row above it is data
  std::size_t title_rows = 0;      // rows above the header that are left out
  bool has_wanted_names = false;
  bool header_fits = false;  // it has a name for each cell of the rows below
  bool header_in_doubt = false;
};

// Makes one row of a header with several levels. `wanted` are folded names.
void join_header_levels(Sample& sample, const std::vector<std::string>& wanted);

// Finds the header and the start of the data, given the separator.
Layout lay_out(Sample sample, char separator, const DataSource& source);

// Tries each separator that `source` allows, and takes the layout that makes the most sense.
Layout detect_layout(TextBody body, const DataSource& source, Table& table);

}  // namespace placer::host::readers
