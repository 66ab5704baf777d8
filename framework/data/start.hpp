// data.start: the time of the initial state.
#pragma once

#include "framework/data/time_grid.hpp"

namespace placer::host::readers {

// Returns the start of each group; none without the key. Where it precedes the group's first row it
// also becomes a row of `times`, past those of the table, and the group's first. So gaps and grids
// treat it as they do any other time.
std::vector<double> add_start_rows(const Table& table, Times& times, std::vector<RowGroup>& groups,
                                   const DataSource& source);

// The unobserved steps from `start` up to step `first` of `steps`, where the series has begun so
// far. Refuses a start that is later than that.
SeriesSteps steps_from_start(const Table& table, const Times& times, const SeriesSteps& steps,
                             std::size_t first, double start, const DataSource& source);

}  // namespace placer::host::readers
