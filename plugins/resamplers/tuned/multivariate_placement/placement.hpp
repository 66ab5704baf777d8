// One resampling, with its adjoint: whiten and rotate, take window averages, mix their departure
// from a normal cloud's into the normal scores, mend the marginals, and restore the two moments.
#pragma once

#include <optional>
#include <placer/core/cloud.hpp>

#include "detail.hpp"
#include "frame.hpp"
#include "marginals.hpp"
#include "particle_sums.hpp"
#include "table_sums.hpp"
#include "window_averages.hpp"

namespace placer::multivariate {

// An entry of a table costs about a seventh of what a particle does.
inline bool tables_are_cheaper(size_t cell_count, size_t depth, size_t count) {
  return pow(static_cast<double>(cell_count), depth + 1.0) <
         7.0 * static_cast<double>(depth * count);
}

class Placement {
 public:
  Placement(const Layout& layout, const Settings& settings, const Cloud<double>& cloud)
      : layout_(layout),
        weights_(cloud.weights),
        equal_(cloud.size(), 1.0 / static_cast<double>(cloud.size())),
        cloud_(whiten(cloud.positions, cloud.weights)),
        frame_(cloud_),
        detail_(cloud.weights, cloud.dimension(), settings) {}

  // `averages` has a row of Layout::stride numbers for each coordinate; `backward` needs them.
  Matrix<double> forward(Row averages) const {
    with_averages([&](auto& kernel) { kernel.forward(averages.data()); });
    const Matrix<double> unturned = product(transpose(frame_.rotation()), draft(averages));
    return colour(cloud_, finish(unturned, marginal_moves(unturned)).points);
  }

  void backward(ConstRow averages, const Matrix<double>& by_placed, Cloud<double>& by_cloud) const {
    const size_t dimension = by_placed.rows();
    const Matrix<double> drafted = draft(averages);
    const Matrix<double> unturned = product(transpose(frame_.rotation()), drafted);
    const std::optional<MarginalMoves> marginals = marginal_moves(unturned);
    const Whitened finished = finish(unturned, marginals);

    Whitened by_whitened(dimension, by_placed.columns());
    Whitened by_finished = by_whitened;
    colour_backward(cloud_, finished.points, by_placed, by_whitened, by_finished.points);
    Vector<double> by_equal(equal_.size());
    Matrix<double> by_unturned =
        whiten_backward(finished, equal_, std::move(by_finished), by_equal);

    Matrix<double> by_directions(dimension, dimension);
    Matrix<double> by_rotation = by_directions;
    double by_size = 0;
    if (marginals) {
      by_size +=
          detail_.marginal.slope * inner(by_unturned.entries(), marginals->moves().entries());
      marginals->backward(detail_.marginal.value * by_unturned, by_directions, by_whitened.points,
                          by_cloud.weights, by_unturned);
    }
    if (detail_.conditional.value > 0) {
      Matrix<double> by_turned(dimension, by_placed.columns());
      by_size += draft_backward(averages, product(frame_.rotation(), by_unturned), by_turned,
                                by_cloud.weights);
      add_inners(by_rotation, by_turned, cloud_.points);
      add_product(by_whitened.points, transpose(frame_.rotation()), by_turned);
    }
    add_scaled(by_cloud.weights, -2 * square(detail_.sample_size) * by_size, weights_);
    add_inners(by_rotation, drafted, by_unturned);
    by_whitened.factor = by_whitened.factor + frame_.backward(by_directions, by_rotation);
    by_cloud.positions =
        whiten_backward(cloud_, weights_, std::move(by_whitened), by_cloud.weights);
  }

 private:
  template <class Use>
  void with_averages(const Use& use) const {
    if (detail_.conditional.value == 0) return;
    const Matrix<double> turned = product(frame_.rotation(), cloud_.points);
    const size_t depth = detail_.depth.count;
    if (depth == 0 || tables_are_cheaper(layout_.cell_count, depth, weights_.size())) {
      WindowAverages<TableSums> kernel(layout_, turned, weights_, detail_.depth);
      use(kernel);
    } else {
      WindowAverages<ParticleSums> kernel(layout_, turned, weights_, detail_.depth);
      use(kernel);
    }
  }

  template <class Rows>
  ConstRow row(const Rows& rows, size_t k) const {
    return {rows.data() + k * layout_.stride, weights_.size()};
  }

  // score + gain (average - normal average)
  Matrix<double> draft(ConstRow averages) const {
    Matrix<double> points(cloud_.points.rows(), cloud_.points.columns());
    for (size_t k = 0; k < points.rows(); ++k) {
      add_scaled(points[k], 1, row(layout_.score, k));
      if (detail_.conditional.value == 0) continue;
      add_scaled(points[k], detail_.conditional.value, row(averages, k));
      add_scaled(points[k], -detail_.conditional.value, row(layout_.normal_average, k));
    }
    return points;
  }

  std::optional<MarginalMoves> marginal_moves(const Matrix<double>& unturned) const {
    if (detail_.marginal.value == 0) return std::nullopt;
    return MarginalMoves(layout_, frame_.directions(), cloud_.points, weights_, unturned, equal_);
  }

  // Adds the moves, drops the directions that the cloud lacks, and whitens the rest.
  Whitened finish(Matrix<double> points, const std::optional<MarginalMoves>& marginals) const {
    if (marginals)
      add_scaled(points.entries(), detail_.marginal.value, marginals->moves().entries());
    for (size_t k = 0; k < points.rows(); ++k) {
      if (!cloud_.varies(k)) std::fill(points[k].begin(), points[k].end(), 0.0);
    }
    return whiten(points, equal_);
  }

  // Returns the adjoint of the effective sample size.
  double draft_backward(ConstRow averages, const Matrix<double>& by_draft,
                        Matrix<double>& by_points, Row by_weights) const {
    Matrix<double> by_averages(by_draft.rows(), layout_.stride);
    double by_gain = 0;
    for (size_t k = 0; k < by_draft.rows(); ++k) {
      add_scaled({by_averages[k].data(), by_draft.columns()}, detail_.conditional.value,
                 by_draft[k]);
      by_gain +=
          inner(by_draft[k], row(averages, k)) - inner(by_draft[k], row(layout_.normal_average, k));
    }
    double by_share = 0;
    with_averages([&](auto& kernel) {
      by_share = kernel.backward(by_averages.entries().data(), by_points, by_weights);
    });
    return by_gain * detail_.conditional.slope + by_share * detail_.share_slope;
  }

  const Layout& layout_;
  ConstRow weights_;
  Vector<double> equal_;
  Whitened cloud_;
  Frame frame_;
  Detail detail_;
};

}  // namespace placer::multivariate
