#pragma once

#include "framework/data/table.hpp"

namespace placer::host::readers {

// A column read as numbers. The whole column settles its decimal mark, but a cell is refused only
// when it is asked for, so that rows outside `from` and `to` need not be sound.
class ColumnNumbers {
 public:
  ColumnNumbers(Table& table, std::size_t column, const DataSource& source);

  // Finite, or NaN where missing.
  double at(std::size_t row) const;
  double at_or_missing(std::size_t row) const;  // NaN too where `at` would refuse
  std::size_t column() const { return column_; }

 private:
  std::optional<double> read(std::size_t row) const;
  [[noreturn]] void refuse(std::size_t row) const;

  const Table* table_;
  const DataSource* source_;
  std::size_t column_;
  char decimal_ = '.';
  std::vector<double> missing_numbers_;
};

}  // namespace placer::host::readers
