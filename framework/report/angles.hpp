#pragma once

#include "framework/report/chart.hpp"

namespace placer::host::analysis {

// For a chart of angles over time, whose first layer is an estimate with its band and whose last
// may hold known values at the same times. Moves them by whole turns, so that the estimate does not
// jump where it crosses pi, and each known value lies within half a turn of it.
void show_as_angles(Chart& chart);

// For a chart whose first layer holds known angles, and whose others a forecast that follows them,
// each with the same mean. Moves them by whole turns, so that they do not jump where they cross pi.
void continue_as_angles(Chart& chart);

}  // namespace placer::host::analysis
