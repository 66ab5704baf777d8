// Signs that a table does not mean what it is read as. Each adds to the table's findings.
#pragma once

#include "framework/data/column_numbers.hpp"
#include "framework/data/row_groups.hpp"

namespace placer::host::readers {

// "data_uneven_times": without data.step, rows that are not equally far apart. Without data.time,
// it looks at an unused column of times.
void check_spacing(Table& table, const Times& times, const std::vector<RowGroup>& groups,
                   const DataSource& source);

// "data_unused_time": without data.time, a column of times that are not 1 apart. It matters only
// to a model that reads the time, so it is returned and not added.
std::optional<Finding> check_for_unused_times(Table& table, RowSpan rows, const DataSource& source);

// "data_joined_series": without data.series, an unused column that tells series apart. Where that
// is beyond doubt, the table is refused.
void check_for_joined_series(Table& table, RowSpan rows, const DataSource& source);

// "data_sentinel": a number such as -9999 that stands apart from the rest of its column.
void check_for_sentinels(Table& table, const std::vector<const ColumnNumbers*>& columns,
                         const std::vector<RowGroup>& groups);

}  // namespace placer::host::readers
