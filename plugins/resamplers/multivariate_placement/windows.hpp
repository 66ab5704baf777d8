// Averages of the quantiles of one coordinate, which take the place of single quantiles.
#pragma once

#include "constants.hpp"

namespace placer::rosenblatt {

// One whitened coordinate, spread over a row of cells that are even in c / sqrt(c^2 + 4). They put
// the particles in order with no sort, and smoothly: each belongs to three, by a quadratic
// B-spline.
template <class T>
struct Binned {
  Binned(const multivariate::Grid& grid, Span<const T> points, const Vector<T>& weights)
      : shares(grid.cell_count, points.size()) {
    for (size_t i = 0; i < points.size(); ++i) {
      const T place =
          0.5 * (grid.cell_count - 2) * (1.0 + points[i] / sqrt(square(points[i]) + 4.0));
      for (size_t g = 0; g < grid.cell_count; ++g) {
        const T r = abs(place + 0.5 - static_cast<double>(g));
        if (r < 1.5) shares(g, i) = r < 0.5 ? 0.75 - r * r : 0.5 * square(1.5 - r);
      }
    }
    masses = shares * weights;
    centres = shares * (weights * Vector<T>(points.begin(), points.end())) /
              (masses + multivariate::least_mass);
  }

  // Interpolates a number for each cell.
  Vector<T> at_particles(const Vector<T>& by_cell) const { return transpose(shares) * by_cell; }

  Matrix<T> shares;  // of particle i in cell g, at (g, i)
  Vector<T> masses;
  Vector<T> centres;  // of mass
};

inline Binned<double> binned_normal(const multivariate::Grid& grid) {
  const Vector<double> nodes = tabulate(1601, [](size_t i) { return 0.01 * i - 8; });
  return {grid, nodes, normalise(exp(-0.5 * nodes * nodes))};
}

// x^n. Round-off can make x negative.
template <class T>
T whole_power(const T& x, size_t n) {
  T product = 1.0;
  while (n-- > 0) product *= x;
  return product;
}

// A smooth window of quantile levels F, with the cdf T(F) = F^s / (F^s + A (1 - F)^s). It is a
// logistic law of scale 1 / s in logit F, so it narrows towards both tails.
template <class Odds>
struct Window {
  Odds odds;         // A
  size_t sharpness;  // s

  // The share of the window that each cell takes.
  template <class T>
  Vector<T> shares(const Vector<T>& masses) const {
    T cdf = 0.0, below = 0.0;
    return tabulate(masses.size(), [&](size_t g) -> T {
      cdf += masses[g];
      const T low = whole_power(cdf, sharpness);
      const T before = std::exchange(below, low / (low + odds * whole_power(1.0 - cdf, sharpness)));
      return below - before;
    });
  }

  // The mean of the cells' centres under the window. What is left of it goes to the last cell.
  template <class T>
  T average(const Vector<T>& masses, const Vector<T>& centres) const {
    return centres.back() + dot(shares(masses), centres - centres.back());
  }

  // The factors by which conditioning on the window multiplies the cells' masses.
  template <class T>
  Vector<T> ratios(const Vector<T>& masses) const {
    return shares(masses) / (masses + multivariate::least_mass);
  }
};

// With A = (sin(pi u / s) / sin(pi (1 - u) / s))^s the average of T over the levels u is uniform:
// the windows of all new particles together take each old particle's weight.
inline Window<double> window_at(double level, size_t sharpness) {
  return {multivariate::window_odds(level, sharpness), sharpness};
}

// The whitened moves that give each standardised coordinate, R c, its weighted marginal law again.
// A cell of new particles at the level u is to shift by the old cloud's window average at u, less
// the new cloud's. For the shifts m the move is R' (1 + damping) (R R' + damping I)^-1 m.
template <class T>
Matrix<T> marginal_moves(const multivariate::Grid& grid, const Matrix<T>& directions,
                         const Matrix<T>& old_points, const Vector<T>& weights,
                         const Matrix<T>& new_points) {
  using multivariate::damping;
  const Vector<T> equal(weights.size(), 1.0 / static_cast<double>(weights.size()));
  const double margin = 0.25 * value(equal[0]);  // keeps the levels off 0 and 1
  const size_t sharpness = 2 * grid.sharpness;
  const Matrix<T> old_coordinates = directions * old_points;
  const Matrix<T> new_coordinates = directions * new_points;
  Matrix<T> shifts(directions.rows(), weights.size());
  for (size_t k = 0; k < shifts.rows(); ++k) {
    const Binned<T> before(grid, old_coordinates[k], weights);
    const Binned<T> after(grid, new_coordinates[k], equal);
    const Vector<T> levels = margin + (1 - 2 * margin) * cumulative_sum(after.masses, 0.5);
    const Vector<T> by_cell = tabulate(grid.cell_count, [&](size_t g) -> T {
      const Window<T> window{whole_power(levels[g] / (1.0 - levels[g]), sharpness), sharpness};
      return window.average(before.masses, before.centres) -
             window.average(after.masses, after.centres);
    });
    std::ranges::copy(after.at_particles(by_cell), shifts[k].begin());
  }
  const Matrix<T> unit = identity<T>(directions.rows());
  const Matrix<T> half =
      solve_lower(cholesky(times_transpose(directions, directions) + damping * unit), unit);
  return (1 + damping) * transpose(half * directions) * (half * shifts);
}

}  // namespace placer::rosenblatt
