#pragma once

#include "framework/data/table.hpp"
#include "framework/data/times.hpp"

namespace placer::host::readers {

// Reads a column as numbers or as dates. A column of dates must leave no doubt about the order of
// day and month.
Times read_times(Table& table, std::size_t column, const DataSource& source);

// A number of the column of times as `Times::values` has it, given data.date_format.
double number_as_time(double number, std::string_view date_format);

// The times that data.time names, in one column or in several, such as a year and a week.
Times read_chosen_times(Table& table, const DataSource& source);

// The dates of a column of whole numbers, if all are like 202401, as months or as weeks.
std::optional<Times> packed_parts_as_dates(const Table& table, std::size_t column,
                                           const std::vector<double>& numbers);

// The times of a netCDF variable with units such as "days since 2024-01-01"; nothing for others.
std::optional<Times> offsets_as_times(Table& table, std::size_t column,
                                      const std::vector<double>& offsets);

}  // namespace placer::host::readers
