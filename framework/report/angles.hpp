#pragma once

#include "framework/report/chart.hpp"

namespace placer::host::analysis {

// For a chart of angles over time, whose first layer is an estimate with its band and whose last
// may hold known values at the same times. Moves them by whole turns, so that the estimate does not
// jump where it crosses pi, and each known value lies within half a turn of it.
void show_as_angles(Chart& chart);

}  // namespace placer::host::analysis
