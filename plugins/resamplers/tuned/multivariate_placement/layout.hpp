// All that depends on the number of particles and the dimension, and not on the cloud.
#pragma once

#include "../../multivariate_placement/point_set.hpp"
#include "axis.hpp"
#include "window.hpp"

namespace placer::multivariate {

struct Layout : Grid {
  Layout(size_t dimension, size_t particles, double resolution)
      : Grid(dimension, particles, resolution), stride(simd::padded(particles)) {
    const Vector<double> quantiles = normal_scores(particles);
    const Matrix<std::uint32_t> ranks = point_ranks(dimension, quantiles);
    const auto by_point = [&](const Vector<double>& by_rank) {
      std::vector<double> rows(dimension * stride, 1.0);
      for (size_t k = 0; k < dimension; ++k) {
        for (size_t j = 0; j < particles; ++j) rows[k * stride + j] = by_rank[ranks(k, j)];
      }
      return rows;
    };
    const auto odds = [&](size_t s) {
      return tabulate(stride, [=](size_t r) { return window_odds((r + 0.5) / particles, s); });
    };
    const Vector<double> narrow_odds = odds(2 * sharpness);
    conditioning_odds = by_point(odds(sharpness));
    placing_odds = by_point(narrow_odds);
    score = by_point(quantiles);
    normal_average = by_point(normal_averages(narrow_odds));
  }

  size_t stride;
  // Of point j in coordinate k, at [k * stride + j]:
  std::vector<double> conditioning_odds;
  std::vector<double> placing_odds;
  std::vector<double> score;           // the normal quantile of its level
  std::vector<double> normal_average;  // what its placing window makes of a standard normal

 private:
  Vector<double> normal_averages(const Vector<double>& odds) const {
    const Vector<double> nodes = tabulate(1601, [](size_t i) { return 0.01 * i - 8; });
    const Axis normal(nodes, normalise(exp(-0.5 * nodes * nodes)), cell_count);
    const Vector<double> cdf = cumulative_sum(normal.masses);
    Vector<double> averages(stride, normal.centres.back());
    for (size_t g = 0; g + 1 < cell_count; ++g) {
      const Powers powers = Powers::of(Pack(cdf[g]), 2 * sharpness);
      const double step = normal.centres[g] - normal.centres[g + 1];
      for (size_t j = 0; j < stride; j += simd::width) {
        simd::add_to(&averages[j], step * window_edge(simd::load(&odds[j]), powers).below);
      }
    }
    return averages;
  }
};

}  // namespace placer::multivariate
