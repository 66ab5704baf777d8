// The masses of the cells of coordinate k, as a pack of new particles sees them once their windows
// have reweighted the cells of the earlier coordinates:
//
//   M_g = sum_i P_ki B_g(c_ik),   P_0i = w_i,   P_(k+1)i = P_ki sum_g ratio_kg B_g(c_ik).
//
// This takes the sum over the old particles as it stands, at a cost of N for each new one.
// TableSums has the same interface and result.
#pragma once

#include <numeric>

#include "axis.hpp"

namespace placer::multivariate {

class ParticleSums {
 public:
  // Coordinates 1 to `depth` are conditioned.
  ParticleSums(const Vector<Axis>& axes, ConstRow weights, size_t depth)
      : axes_(axes),
        depth_(depth),
        taken_(depth + 1, weights.size()),
        groups_(tabulate(depth + 1, [&](size_t k) { return Groups(axes[k]); })) {
    std::copy(weights.begin(), weights.end(), taken_[0].begin());
  }

  // Call with k = 1, 2, ... in turn. `ratios` are those of coordinate k - 1.
  void condition(size_t k, const Pack* ratios, Span<Pack> masses) {
    const Footprint* const earlier = axes_[k - 1].footprints.data();
    const Pack* const before = taken_[k - 1].data();
    Pack* const after = taken_[k].data();
    for (size_t i = 0, count = taken_.columns(); i < count; ++i) {
      after[i] = before[i] * gather(ratios + earlier[i].first_cell, earlier[i].shares);
    }
    scatter(k, after, masses);
  }

  void start_backward() {
    by_taken_.resize(taken_.columns());
    by_factors_.resize(taken_.columns());
    by_weights_.resize(taken_.columns());
    by_points_ = Matrix<Pack>(depth_ + 1, taken_.columns());
  }

  // Then with k = depth, ..., 1. Overwrites `by_ratios`.
  void condition_backward(size_t k, const Pack* ratios, const Pack* by_masses,
                          Span<Pack> by_ratios) {
    const Footprint* const earlier = axes_[k - 1].footprints.data();
    const Footprint* const own = axes_[k].footprints.data();
    const Pack* const before = taken_[k - 1].data();
    const Pack* const after = taken_[k].data();
    Pack* const by_earlier = by_points_[k - 1].data();
    Pack* const by_own = by_points_[k].data();
    Pack* const by_taken = by_taken_.data();
    Pack* const by_weights = by_weights_.data();
    Pack* const by_factors = by_factors_.data();
    const bool last = k == depth_;
    for (size_t i = 0, count = taken_.columns(); i < count; ++i) {
      const Pack* const by_cells = by_masses + own[i].first_cell;
      const Pack* const cells = ratios + earlier[i].first_cell;
      Pack by_after = gather(by_cells, own[i].shares);
      const Pack by_point = after[i] * gather(by_cells, own[i].slopes);
      const Pack factor = gather(cells, earlier[i].shares);
      const Pack slope = gather(cells, earlier[i].slopes);
      if (!last) by_after += by_taken[i];
      const Pack by_factor = by_after * before[i];
      by_own[i] += by_point;
      by_earlier[i] += by_factor * slope;
      by_factors[i] = by_factor;
      if (k == 1) {
        by_weights[i] += by_after * factor;
      } else {
        by_taken[i] = by_after * factor;
      }
    }
    scatter(k - 1, by_factors, by_ratios);
  }

  // After the last pack.
  void finish_backward(Matrix<double>& by_points, Row by_weights) const {
    for (size_t i = 0; i < by_weights.size(); ++i) {
      by_weights[i] += simd::reduce_add(by_weights_[i]);
      for (size_t k = 0; k <= depth_; ++k) by_points(k, i) += simd::reduce_add(by_points_(k, i));
    }
  }

 private:
  using Spline = std::array<double, spline_width>;

  static Pack gather(const Pack* cells, const Spline& spline) {
    return cells[0] * spline[0] + cells[1] * spline[1] + cells[2] * spline[2];
  }

  // The particles in the order of their first cells; those of cell g end at ends[g].
  struct Groups {
    explicit Groups(const Axis& axis) : order(axis.footprints.size()), ends(axis.masses.size()) {
      for (const Footprint& foot : axis.footprints) ++ends[foot.first_cell];
      std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
      for (size_t i = 0; i < order.size(); ++i) order[ends[axis.footprints[i].first_cell]++] = i;
    }

    Indices order;
    Indices ends;
  };

  // cells[g] = sum_i amounts[i] B_g(c_ik). Going cell by cell keeps the sums in registers.
  void scatter(size_t k, const Pack* amounts, Span<Pack> cells) const {
    const Footprint* const feet = axes_[k].footprints.data();
    const std::uint32_t* const order = groups_[k].order.data();
    const std::uint32_t* const ends = groups_[k].ends.data();
    std::array<Pack, spline_width> sums{};
    for (size_t g = 0, n = 0; g < cells.size(); ++g) {
      for (; n < ends[g]; ++n) {
        for (size_t t = 0; t < spline_width; ++t) {
          sums[t] += amounts[order[n]] * feet[order[n]].shares[t];
        }
      }
      cells.data()[g] = sums[0];
      sums = {sums[1], sums[2], Pack(0.0)};
    }
  }

  const Vector<Axis>& axes_;
  size_t depth_;
  Matrix<Pack> taken_;  // P
  Vector<Groups> groups_;
  Vector<Pack> by_taken_;
  Vector<Pack> by_factors_;
  Vector<Pack> by_weights_;
  Matrix<Pack> by_points_;
};

}  // namespace placer::multivariate
