// Moves the new particles so that each of the state's own coordinates regains its weighted marginal
// law. Whitening mixes the coordinates, and where few particles carry the weight the conditioning
// cannot unmix them: two modes in a coordinate would melt into one.
#pragma once

#include "layout.hpp"

namespace placer::multivariate {

// Smoothed optimal placement of one coordinate. A cell of the new particles whose middle is at the
// level u moves by (the old cloud's window average at u) - (the new cloud's).
class MarginalShift {
 public:
  MarginalShift(const Layout& layout, ConstRow old_points, ConstRow weights, ConstRow new_points,
                ConstRow equal)
      : sharpness_(2 * layout.sharpness),
        old_(old_points, weights, layout.cell_count),
        new_(new_points, equal, layout.cell_count),
        levels_(simd::padded(layout.cell_count), 0.5),
        shifts_(levels_.size()) {
    const double margin = 0.25 * equal[0];  // keeps the levels off 0 and 1
    level_slope_ = 1 - 2 * margin;
    double below = 0;
    for (size_t g = 0; g < cells(); ++g) {
      levels_[g] = margin + level_slope_ * (below + 0.5 * new_.masses[g]);
      below += new_.masses[g];
    }
    for (size_t g = 0; g < cells(); g += simd::width) {
      simd::store(&shifts_[g], averages(old_, odds(g)) - averages(new_, odds(g)));
    }
  }

  void forward(Row moves) const {
    for (size_t j = 0; j < moves.size(); ++j) {
      const Footprint& foot = new_.footprints.data()[j];
      moves.data()[j] = spline(foot.first_cell, foot.shares);
    }
  }

  // The adjoints of the constructor's arguments, with their values.
  struct Side {
    ConstRow points;
    ConstRow weights;
    Row by_points;
    Row by_weights;
  };

  void backward(ConstRow by_moves, const Side& old_side, const Side& new_side) const {
    Vector<double> by_shifts(shifts_.size());
    for (size_t j = 0; j < by_moves.size(); ++j) {
      const Footprint& foot = new_.footprints.data()[j];
      const double by_move = by_moves.data()[j];
      new_side.by_points.data()[j] += by_move * spline(foot.first_cell, foot.slopes);
      for (size_t t = 0; t < spline_width; ++t) {
        by_shifts.data()[foot.first_cell + t] += by_move * foot.shares[t];
      }
    }
    Cells<Pack> by_old(cells());
    Cells<Pack> by_new(cells());
    Vector<double> by_levels(levels_.size());
    for (size_t g = 0; g < cells(); g += simd::width) {
      const Pack by_shift = simd::load(&by_shifts[g]);
      const Pack by_log_odds = averages_backward(old_, odds(g), by_shift, by_old) +
                               averages_backward(new_, odds(g), -by_shift, by_new);
      const Pack level = simd::load(&levels_[g]);
      simd::store(&by_levels[g],
                  by_log_odds * static_cast<double>(sharpness_) / (level * (1.0 - level)));
    }
    double by_below = 0;
    for (size_t g = cells(); g-- > 0;) {
      // Axis sums the lanes.
      by_new.masses[g] += Pack(level_slope_ / simd::width * (by_below + 0.5 * by_levels[g]));
      by_below += by_levels[g];
    }
    old_.backward(old_side.points, old_side.weights, by_old, old_side.by_points,
                  old_side.by_weights);
    new_.backward(new_side.points, new_side.weights, by_new, new_side.by_points,
                  new_side.by_weights);
  }

 private:
  size_t cells() const { return old_.masses.size(); }

  double spline(size_t first_cell, const std::array<double, spline_width>& shares) const {
    const double* const shifts = shifts_.data() + first_cell;
    return shifts[0] * shares[0] + shifts[1] * shares[1] + shifts[2] * shares[2];
  }

  // Of windows centred on the levels of cells g, g + 1, ...
  Pack odds(size_t g) const {
    const Pack level = simd::load(&levels_[g]);
    const Powers powers = Powers::of(level, sharpness_);
    return powers.low / powers.high;
  }

  Pack averages(const Axis& axis, Pack odds) const {
    Pack total(axis.centres.back());
    double cdf = 0;
    for (size_t g = 0; g + 1 < cells(); ++g) {
      cdf += axis.masses[g];
      total += window_edge(odds, Powers::of(Pack(cdf), sharpness_)).below *
               (axis.centres[g] - axis.centres[g + 1]);
    }
    return total;
  }

  // Returns the adjoint of the logarithm of the odds.
  Pack averages_backward(const Axis& axis, Pack odds, Pack by_total, Cells<Pack>& by) const {
    const Vector<double> cdf = cumulative_sum(axis.masses);
    Pack by_log_odds(0.0);
    Pack by_cdf(0.0);
    by.centres.back() += by_total;
    for (size_t g = cells() - 1; g-- > 0;) {
      const Edge edge = window_edge(odds, Powers::of(Pack(cdf[g]), sharpness_));
      const Pack by_below = by_total * (axis.centres[g] - axis.centres[g + 1]);
      by.centres[g] += by_total * edge.below;
      by.centres[g + 1] -= by_total * edge.below;
      by_cdf += by_below * edge.density;
      by.masses[g] += by_cdf;
      by_log_odds -= by_below * edge.below * (1.0 - edge.below);
    }
    return by_log_odds;
  }

  size_t sharpness_;
  Axis old_;
  Axis new_;
  Vector<double> levels_;
  double level_slope_;
  Vector<double> shifts_;
};

// With the R of Frame, the whitened move that shifts the standardised coordinates by about m is
//
//   R' (1 + damping) (R R' + damping I)^-1 m.
//
// The damping keeps a direction in which the cloud is thin from being swamped.
class MarginalMoves {
 public:
  // Both clouds are whitened. All arguments must outlive this object.
  MarginalMoves(const Layout& layout, const Matrix<double>& directions,
                const Matrix<double>& old_points, ConstRow weights,
                const Matrix<double>& new_points, ConstRow equal)
      : directions_(directions),
        old_points_(old_points),
        new_points_(new_points),
        weights_(weights),
        equal_(equal),
        old_coordinates_(product(directions, old_points)),
        new_coordinates_(product(directions, new_points)),
        shifts_(tabulate(directions.rows(),
                         [&](size_t k) {
                           return MarginalShift(layout, old_coordinates_[k], weights,
                                                new_coordinates_[k], equal);
                         })),
        inverse_(damped_inverse(directions)) {
    Matrix<double> shifted(new_points.rows(), new_points.columns());
    for (size_t k = 0; k < shifted.rows(); ++k) shifts_[k].forward(shifted[k]);
    solved_ = product(inverse_, shifted);
    moves_ = product((1 + damping) * transpose(directions), solved_);
  }

  const Matrix<double>& moves() const { return moves_; }

  // Adds to the last four.
  void backward(const Matrix<double>& by_moves, Matrix<double>& by_directions,
                Matrix<double>& by_old_points, Row by_weights,
                Matrix<double>& by_new_points) const {
    const size_t dimension = directions_.rows();
    const Matrix<double> by_shifted =
        product(product(inverse_, (1 + damping) * directions_), by_moves);
    add_inners(by_directions, (1 + damping) * solved_, by_moves);
    Matrix<double> by_correlations(dimension, dimension);
    add_inners(by_correlations, by_shifted, solved_);
    add_product(by_directions, -1 * (by_correlations + transpose(by_correlations)), directions_);

    Matrix<double> by_old(dimension, weights_.size());
    Matrix<double> by_new = by_old;
    Vector<double> by_equal(equal_.size());
    for (size_t k = 0; k < dimension; ++k) {
      shifts_[k].backward(by_shifted[k], {old_coordinates_[k], weights_, by_old[k], by_weights},
                          {new_coordinates_[k], equal_, by_new[k], by_equal});
    }
    add_inners(by_directions, by_old, old_points_);
    add_inners(by_directions, by_new, new_points_);
    add_product(by_old_points, transpose(directions_), by_old);
    add_product(by_new_points, transpose(directions_), by_new);
  }

 private:
  static Matrix<double> damped_inverse(const Matrix<double>& directions) {
    const Matrix<double> unit = identity<double>(directions.rows());
    Matrix<double> damped = damping * unit;
    add_inners(damped, directions, directions);
    const Matrix<double> half = solve_lower(cholesky(damped), unit);
    return product(transpose(half), half);
  }

  const Matrix<double>& directions_;
  const Matrix<double>& old_points_;
  const Matrix<double>& new_points_;
  ConstRow weights_;
  ConstRow equal_;
  Matrix<double> old_coordinates_;
  Matrix<double> new_coordinates_;
  Vector<MarginalShift> shifts_;
  Matrix<double> inverse_;
  Matrix<double> solved_;
  Matrix<double> moves_;
};

}  // namespace placer::multivariate
