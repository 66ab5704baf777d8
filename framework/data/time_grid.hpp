#pragma once

#include <limits>

#include "framework/data/row_groups.hpp"

namespace placer::host::readers {

constexpr std::size_t no_row = std::numeric_limits<std::size_t>::max();

// The steps of one series.
struct SeriesSteps {
  std::vector<std::size_t> rows;  // `no_row` where the table has none
  std::vector<double> times;      // empty if the table has none
};

// One step for each row, and with data.step one for each time of the grid between two rows. The
// grid of a series starts at its first row, which may stand for data.start. Refuses a time that is
// off the grid.
std::vector<SeriesSteps> lay_out_steps(Table& table, const Times& times,
                                       const std::vector<RowGroup>& groups,
                                       const DataSource& source);

// Whether data.step could have this value. `rows` are in time order.
bool lie_on_grid(const Times& times, RowSpan rows, const TimeStep& step);

}  // namespace placer::host::readers
