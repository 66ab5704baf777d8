#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framework/common/finding.hpp"
#include "framework/data/cells.hpp"
#include "framework/data/source.hpp"

namespace placer::host::readers {

// Many short strings in one allocation.
class Strings {
 public:
  void push_back(std::string_view text) { ends_.push_back(text_.append(text).size()); }
  std::size_t size() const { return ends_.size(); }
  std::string_view operator[](std::size_t index) const {
    const std::size_t start = index == 0 ? 0 : ends_[index - 1];
    return {text_.data() + start, ends_[index] - start};
  }

 private:
  std::string text_;
  std::vector<std::size_t> ends_;
};

// Only the chosen columns and the clues are filled, with either cells or numbers.
struct Column {
  std::string name;
  std::string array;  // the HDF5 dataset that it is one column of
  CellKind kind = CellKind::number;
  Strings cells;
  std::vector<double> numbers;  // seconds since 1970 if the kind is `date`
  std::string units;            // netCDF's attributes
  std::string calendar;

  bool is_text() const { return cells.size() > 0; }
};

// The positions of the columns that the keys name.
struct Selection {
  std::vector<std::size_t> observations;
  std::vector<std::size_t> controls;
  std::vector<std::size_t> states;
  std::optional<std::size_t> time;
  std::vector<std::size_t> time_parts;  // the columns that data.time lists after its first
  std::optional<std::size_t> series;
  // Unused columns that may hold times or labels of series, and so show a misreading.
  std::vector<std::size_t> clues;
  std::optional<std::size_t> unused_time;  // among them, without data.time

  std::vector<std::size_t> values() const;  // observations, controls and states
  std::vector<std::size_t> all() const;     // ascending, each once
  std::vector<std::size_t> with_clues() const;
};

// What every reader makes of a file: rows in the file's order, not yet interpreted.
struct Table {
  std::string file;
  std::vector<Column> columns;
  Selection chosen;
  std::size_t rows = 0;
  std::size_t series_length = 0;  // in a three-dimensional array, the rows of each series
  std::vector<std::string> notes;
  std::vector<Finding> findings;

  // For text only.
  char separator = 0;
  std::vector<std::size_t> lines;
  std::optional<char> usual_decimal;  // the mark that the first rows show, in any column

  std::string place(std::size_t row) const;         // line 12
  std::string title(std::size_t column) const;      // column "HUF"
  std::string reference(std::size_t column) const;  // "HUF" or 3, as a key would name it
  std::vector<std::string> names(const std::vector<std::size_t>& positions) const;
  std::string cell(std::size_t row, std::size_t column) const;
  void note(std::string_view text);
  void warn(std::string kind, std::string_view cause, std::string advice);
  [[noreturn]] void refuse(std::string_view cause) const;
  [[noreturn]] void refuse_line(std::size_t line, std::string_view cause) const;
  [[noreturn]] void refuse(std::size_t row, std::size_t column, std::string_view cause) const;

  // Takes `rows` and `series_length` from an array's shape, which is steps, steps x columns or
  // series x steps x columns, and returns the number of columns.
  std::size_t take_shape(const std::vector<std::size_t>& shape);
};

// Every column that the keys refer to.
std::vector<ColumnReference> references(const DataSource& source);

// Those among them that only a header can resolve.
std::vector<std::string> wanted_names(const DataSource& source);

// Fills `table.chosen`. `advice` ends the message about a name that is not there.
void choose_columns(Table& table, const DataSource& source, std::string_view advice = {});

// Of any format, packed or not.
Table read_table(const std::filesystem::path& file, const DataSource& source);

Table read_text_table(std::string bytes, const std::string& file, const DataSource& source);
Table read_npy_table(std::string_view bytes, const std::string& file, const DataSource& source);
Table read_sheet_table(std::string_view bytes, const std::string& file, const DataSource& source);
// Reads the file itself if `bytes` is empty.
Table read_hdf5_table(std::string_view bytes, const std::string& file, const DataSource& source);

}  // namespace placer::host::readers
