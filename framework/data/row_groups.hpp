#pragma once

#include "framework/data/table.hpp"
#include "framework/data/times.hpp"

namespace placer::host::readers {

// The rows of one series.
struct RowGroup {
  std::string label;
  std::vector<std::size_t> rows;
};

// The rows within `from` and `to`, in time order. Series come in the order in which their labels
// first appear, and there is at least one.
std::vector<RowGroup> group_rows(Table& table, const Times& times, const DataSource& source);

}  // namespace placer::host::readers
