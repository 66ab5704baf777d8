// What a column's name tells of its role.
#pragma once

#include <optional>
#include <string_view>

namespace placer::host::readers {

enum class TimePart { year, quarter, month, week, day, hour, minute, second };

// For names such as "Year", "epi_week" and "month no".
std::optional<TimePart> time_part_named(std::string_view name);

// "t", "time", "date" and the like.
bool names_times(std::string_view name);

// "id", "patient_id", "station" and the like.
bool names_series(std::string_view name);

}  // namespace placer::host::readers
