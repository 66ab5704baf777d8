// Tables of text and numbers, and their forms for a terminal, Markdown, LaTeX and HTML.
#pragma once

#include <string>
#include <vector>

#include "framework/analysis/statistics.hpp"

namespace placer::host::analysis {

struct Cell {
  std::string text;
  std::string margin;  // shown after a ±
  bool emphasised = false;
  std::string low;  // with `high`, shown as "(1 to 2)"
  std::string high;
  std::string remark;  // shown last, in brackets
};

struct Column {
  std::string heading;
  std::vector<Cell> cells;
  bool numeric = false;
  bool attached = false;  // stays beside the column before it when the table is split
  bool pinned = false;    // is in every part of a split table; follows the first column
};

// The first column names the rows.
struct Table {
  std::string title;
  std::vector<Column> columns;
  std::vector<std::string> footnotes;  // short lines that go wherever the table goes

  std::size_t rows() const { return columns.empty() ? 0 : columns[0].cells.size(); }
};

struct Number {
  double value = absent;
  double margin = absent;
  Interval range;  // in place of a margin
};

// Rounds to the digits that the margins support, the same for the whole column, and to at least
// `least_decimals`.
Column number_column(std::string heading, const std::vector<Number>& numbers,
                     int least_decimals = 0);

// A table wider than `width` characters is split into several, each with the first column.
std::string terminal_table(const Table& table, std::size_t width);
std::string latex_table(const Table& table, std::size_t width);
std::string markdown_table(const Table& table);
std::string html_table(const Table& table);

}  // namespace placer::host::analysis
