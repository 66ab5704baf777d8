// The soft Rosenblatt transform. For each new particle, and one coordinate after another:
//
//   F_g = M_0 + ... + M_g                        the cdf over the cells, given the earlier windows
//   average = sum_g centre_g (T(F_g) - T(F_g-1)) through the placing window
//   ratio_g = (T(F_g) - T(F_g-1)) / M_g          through the conditioning window
//
// An average of quantiles has a bounded derivative even across an empty gap, where that of a single
// quantile is infinite.
#pragma once

#include "layout.hpp"

namespace placer::multivariate {

// Coordinates 1 to `count` are conditioned on those before them; the last of these only in part.
struct Depth {
  size_t count = 0;
  double last_share = 1;
};

// `Sums` is ParticleSums or TableSums. A SIMD lane holds a new particle. The backward pass repeats
// the forward one pack by pack, so nothing of size N x N or N x G is ever stored.
template <class Sums>
class WindowAverages {
 public:
  WindowAverages(const Layout& layout, const Matrix<double>& points, ConstRow weights, Depth depth)
      : layout_(layout),
        points_(points),
        weights_(weights),
        depth_(depth),
        cells_(layout.cell_count),
        axes_(tabulate(points.rows(), [&](size_t k) { return Axis(points[k], weights, cells_); })),
        sums_(axes_, weights, depth.count),
        states_(points.rows(), cells_),
        masses_(depth.count + 1, cells_),
        ratios_(depth.count, cells_) {
    for (size_t k = 0; k < points.rows(); ++k) {
      if (!conditioned(k)) set_cdf(k, [&](size_t g) { return Pack(axes_[k].masses[g]); });
    }
  }

  // Writes them as Layout stores its rows.
  void forward(double* averages) {
    for (size_t j = 0; j < points_.columns(); j += simd::width) {
      condition_all(j);
      for (size_t k = 0; k < points_.rows(); ++k) {
        simd::store(averages + k * layout_.stride + j, average(k, j));
      }
    }
  }

  // Returns the adjoint of Depth::last_share. The padding of `by_averages` is zero.
  double backward(const double* by_averages, Matrix<double>& by_points, Row by_weights) {
    Adjoints by{Vector<Cells<Pack>>(points_.rows(), Cells<Pack>(cells_)), Vector<Pack>(cells_),
                Vector<Pack>(cells_)};
    if (depth_.count > 0) sums_.start_backward();
    for (size_t j = 0; j < points_.columns(); j += simd::width) {
      condition_all(j);
      for (size_t k = points_.rows(); k-- > 0;) {
        average_backward(k, j, simd::load(by_averages + k * layout_.stride + j), by);
        if (k < depth_.count) ratios_backward(k, by);
        masses_backward(k, by);
      }
    }
    if (depth_.count > 0) sums_.finish_backward(by_points, by_weights);
    for (size_t k = 0; k < points_.rows(); ++k) {
      axes_[k].backward(points_[k], weights_, by.axes[k], by_points[k], by_weights);
    }
    return simd::reduce_add(by.last_share);
  }

 private:
  // A cell of one coordinate, for the pack in hand.
  struct State {
    Powers powers;  // of the cdf at its upper edge
    Pack density;   // of the conditioning window there
    Pack inverse_mass;
  };

  struct Adjoints {
    Vector<Cells<Pack>> axes;
    Vector<Pack> masses;  // of the coordinate in hand
    Vector<Pack> ratios;
    Pack last_share = Pack(0.0);
  };

  bool conditioned(size_t k) const { return k > 0 && k <= depth_.count; }
  Pack pack_of(const std::vector<double>& rows, size_t k, size_t j) const {
    return simd::load(rows.data() + k * layout_.stride + j);
  }

  template <class Mass>
  void set_cdf(size_t k, const Mass& mass_of_cell) {
    State* const states = states_[k].data();
    const size_t sharpness = layout_.sharpness;
    const bool conditions = k < depth_.count;
    Pack cdf(0.0);
    for (size_t g = 0; g < cells_; ++g) {
      const Pack mass = mass_of_cell(g);
      cdf += mass;
      states[g].powers = Powers::of(cdf, sharpness);
      if (conditions) states[g].inverse_mass = 1.0 / (mass + least_mass);
    }
  }

  void set_ratios(size_t k, size_t j) {
    const Pack odds = pack_of(layout_.conditioning_odds, k, j);
    State* const states = states_[k].data();
    Pack* const ratios = ratios_[k].data();
    Pack below(0.0);
    for (size_t g = 0; g < cells_; ++g) {
      const Edge edge = window_edge(odds, states[g].powers);
      ratios[g] = (edge.below - below) * states[g].inverse_mass;
      states[g].density = edge.density;
      below = edge.below;
    }
  }

  void condition_all(size_t j) {
    for (size_t k = 1; k <= depth_.count; ++k) {
      set_ratios(k - 1, j);
      sums_.condition(k, ratios_[k - 1].data(), masses_[k]);
      const double share = k == depth_.count ? depth_.last_share : 1;
      const Pack* const given = masses_[k].data();
      const double* const marginal = axes_[k].masses.data();
      set_cdf(k, [=](size_t g) { return share * given[g] + (1 - share) * marginal[g]; });
    }
  }

  // Summed by parts, with T = 1 at the last edge.
  Pack average(size_t k, size_t j) const {
    const Pack odds = pack_of(layout_.placing_odds, k, j);
    const State* const states = states_[k].data();
    const double* const centres = axes_[k].centres.data();
    Pack total(centres[cells_ - 1]);
    for (size_t g = 0; g + 1 < cells_; ++g) {
      const Pack below = window_edge(odds, states[g].powers.doubled()).below;
      total += below * (centres[g] - centres[g + 1]);
    }
    return total;
  }

  // Overwrites by.masses.
  void average_backward(size_t k, size_t j, Pack by_average, Adjoints& by) const {
    const Pack odds = pack_of(layout_.placing_odds, k, j);
    const State* const states = states_[k].data();
    const double* const centres = axes_[k].centres.data();
    Pack* const by_centres = by.axes[k].centres.data();
    Pack* const by_masses = by.masses.data();
    Pack above(1.0);
    Pack by_cdf(0.0);
    by_masses[cells_ - 1] = by_cdf;
    for (size_t g = cells_ - 1; g-- > 0;) {
      const Edge edge = window_edge(odds, states[g].powers.doubled());
      by_centres[g + 1] += by_average * (above - edge.below);
      by_cdf += by_average * edge.density * (centres[g] - centres[g + 1]);
      by_masses[g] = by_cdf;
      above = edge.below;
    }
    by_centres[0] += by_average * above;
  }

  // From by.ratios; adds to by.masses.
  void ratios_backward(size_t k, Adjoints& by) const {
    const State* const states = states_[k].data();
    const Pack* const ratios = ratios_[k].data();
    const Pack* const by_ratios = by.ratios.data();
    Pack* const by_masses = by.masses.data();
    Pack by_next_share(0.0);
    Pack by_cdf(0.0);
    for (size_t g = cells_; g-- > 0;) {
      const Pack by_share = by_ratios[g] * states[g].inverse_mass;
      by_cdf += (by_share - by_next_share) * states[g].density;
      by_masses[g] += by_cdf - by_share * ratios[g];
      by_next_share = by_share;
    }
  }

  // Passes by.masses on to the axis, and to by.ratios of the coordinate before.
  void masses_backward(size_t k, Adjoints& by) {
    Pack* const by_masses = by.masses.data();
    Pack* const by_marginal = by.axes[k].masses.data();
    if (!conditioned(k)) {
      for (size_t g = 0; g < cells_; ++g) by_marginal[g] += by_masses[g];
      return;
    }
    for (size_t g = 0; g < cells_ && k == depth_.count; ++g) {
      by.last_share += by_masses[g] * (masses_(k, g) - axes_[k].masses[g]);
      by_marginal[g] += (1 - depth_.last_share) * by_masses[g];
      by_masses[g] *= depth_.last_share;
    }
    sums_.condition_backward(k, ratios_[k - 1].data(), by_masses, by.ratios);
  }

  const Layout& layout_;
  const Matrix<double>& points_;
  ConstRow weights_;
  Depth depth_;
  size_t cells_;
  Vector<Axis> axes_;
  Sums sums_;
  Matrix<State> states_;
  Matrix<Pack> masses_;  // as `sums_` gives them
  Matrix<Pack> ratios_;
};

}  // namespace placer::multivariate
