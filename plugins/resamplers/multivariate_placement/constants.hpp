// The settings of multivariate placement, and the numbers that follow from them or are fixed.
#pragma once

#include <algorithm>
#include <placer/math.hpp>

namespace placer::multivariate {

struct Settings {
  double resolution;
  double shape_gain;
  size_t conditioning_depth;
};

// How finely a coordinate is seen.
struct Grid {
  Grid(size_t dimension, size_t particles, double resolution) {
    // Cells shrink like N^(-1 / (d + 4)), as the bandwidth of a kernel density estimate does.
    const double refinement =
        std::clamp(resolution * pow(particles / 100.0, 1 / (dimension + 4.0)), 0.5, 4.0);
    cell_count = 2 + std::lround(12 * refinement);
    sharpness = std::lround(2 * refinement * sqrt(refinement));
  }

  size_t cell_count;
  // Of the windows that condition later coordinates. Those that place a particle have twice that.
  size_t sharpness;
};

// Keeps the rotation defined for a singular cloud.
inline constexpr double ridge = 0.1;

// Keeps the moves that mend the marginals from swamping a direction in which the cloud is thin.
inline constexpr double damping = 0.2;

// A lighter particle counts as lying at the mean. Since |c| <= 1 / sqrt(w), nothing then overflows.
inline constexpr double least_weight = 1e-200;

// A spread up to this, about such a mean, is only rounding.
inline double least_spread(double mean) { return 2e-15 * abs(mean) + 1e-140; }

// Added to a mass before dividing by it, so that what is known of an emptying cell fades out.
inline constexpr double least_mass = 1e-9;

// The A of a window at this level. Within these limits on u it fits a double for any s up to 32.
inline double window_odds(double level, size_t sharpness) {
  const double u = std::clamp(level, 1e-8, 1 - 1e-8);
  const auto s = static_cast<double>(sharpness);
  return std::pow(std::sin(std::numbers::pi * u / s) / std::sin(std::numbers::pi * (1 - u) / s), s);
}

}  // namespace placer::multivariate
