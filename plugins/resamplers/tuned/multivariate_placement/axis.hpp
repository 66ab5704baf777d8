// One whitened coordinate, spread over a row of cells. The cells put the particles in order with
// no sort, and smoothly: each particle belongs to three of them, by a quadratic B-spline.
#pragma once

#include "whitening.hpp"

namespace placer::multivariate {

using simd::Pack;

inline constexpr size_t spline_width = 3;

struct Footprint {
  size_t first_cell;
  std::array<double, spline_width> shares;  // they sum to 1
  std::array<double, spline_width> slopes;  // their derivatives by the coordinate
};

// The cells are even in c / sqrt(c^2 + 4), which is bounded, and near enough to the normal cdf
// that most of them hold some mass.
inline Vector<Footprint> footprints_of(ConstRow points, size_t cell_count) {
  const double half = 0.5 * static_cast<double>(cell_count - 2);
  const Vector<double> inverses =
      tabulate(points.size(), [c = points.data()](size_t i) { return 1 / sqrt(c[i] * c[i] + 4); });
  Vector<Footprint> footprints(points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    const double inverse = inverses.data()[i];
    const double place = half * (1 + points.data()[i] * inverse);
    const double speed = 4 * half * inverse * inverse * inverse;
    const int cell =
        place > 0 ? std::min(static_cast<int>(place), static_cast<int>(cell_count) - 3) : 0;
    const double t = place - cell;
    Footprint& foot = footprints.data()[i];
    foot.first_cell = cell;
    foot.shares[0] = 0.5 * square(1 - t);
    foot.shares[1] = 0.5 + t * (1 - t);
    foot.shares[2] = 0.5 * t * t;
    foot.slopes[0] = speed * (t - 1);
    foot.slopes[1] = speed * (1 - 2 * t);
    foot.slopes[2] = speed * t;
  }
  return footprints;
}

// Also holds the adjoints of the same two things.
template <class T>
struct Cells {
  explicit Cells(size_t count) : masses(count), centres(count) {}

  Vector<T> masses;
  Vector<T> centres;  // of mass
};

struct Axis : Cells<double> {
  Axis(ConstRow points, ConstRow weights, size_t cell_count)
      : Cells(cell_count), footprints(footprints_of(points, cell_count)) {
    // Summed by first cell, since stores that overlap in part would stall the loads after them.
    struct Sums {
      double mass;
      double moment;
    };
    Vector<std::array<Sums, spline_width>> by_first_cell(cell_count - 2);
    for (size_t i = 0; i < points.size(); ++i) {
      const Footprint& foot = footprints.data()[i];
      const double weight = weights.data()[i];
      const double moment = weight * points.data()[i];
      auto& sums = by_first_cell.data()[foot.first_cell];
      for (size_t t = 0; t < spline_width; ++t) {
        const double share = foot.shares[t];
        sums[t].mass += weight * share;
        sums[t].moment += moment * share;
      }
    }
    for (size_t g = 0; g < by_first_cell.size(); ++g) {
      for (size_t t = 0; t < spline_width; ++t) {
        masses[g + t] += by_first_cell[g][t].mass;
        centres[g + t] += by_first_cell[g][t].moment;
      }
    }
    for (size_t g = 0; g < cell_count; ++g) centres[g] /= masses[g] + least_mass;
  }

  // `by` is summed over its lanes.
  void backward(ConstRow points, ConstRow weights, const Cells<Pack>& by, Row by_points,
                Row by_weights) const {
    const Vector<double> by_moments = tabulate(masses.size(), [&](size_t g) {
      return simd::reduce_add(by.centres[g]) / (masses[g] + least_mass);
    });
    const Vector<double> by_masses = tabulate(masses.size(), [&](size_t g) {
      return simd::reduce_add(by.masses[g]) - by_moments[g] * centres[g];
    });
    for (size_t i = 0; i < points.size(); ++i) {
      const Footprint& foot = footprints.data()[i];
      double by_point = 0;
      double by_weight = 0;
      for (size_t t = 0; t < spline_width; ++t) {
        const double by_moment = by_moments.data()[foot.first_cell + t];
        const double by_mass = by_masses.data()[foot.first_cell + t] + by_moment * points.data()[i];
        by_point += by_mass * foot.slopes[t] + by_moment * foot.shares[t];
        by_weight += by_mass * foot.shares[t];
      }
      by_points.data()[i] += weights.data()[i] * by_point;
      by_weights.data()[i] += by_weight;
    }
  }

  Vector<Footprint> footprints;
};

}  // namespace placer::multivariate
