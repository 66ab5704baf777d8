// Optimal placement in any dimension: a Rosenblatt transform of fixed points u_j, in which every
// quantile is replaced by an average of quantiles over a smooth window of levels.
//
//   c_i = Q L^-1 (x_i - mean)             whiten, and rotate towards the state's own coordinates
//   a_jk = mean of c_k over the window at u_jk, given the windows at u_j1, ..., u_j(k-1)
//   y_jk = z_jk + gain (a_jk - n_jk)      z: normal quantile of u; n: a for a normal cloud
//   v_j = Q' y_j + gain' m_j              m: the move that mends each coordinate's marginal law
//   new x_j = mean + L whitened(v_j)      keeps the mean and covariance exactly
//
// docs/multivariate-placement.md derives it.
#include <algorithm>
#include <placer/resampler.hpp>

#include "multivariate_placement/few_particles.hpp"
#include "multivariate_placement/point_set.hpp"
#include "multivariate_placement/white.hpp"
#include "multivariate_placement/windows.hpp"

using namespace placer;

struct MultivariatePlacement : Resampler {
  static constexpr About about{
      .name = "multivariate_placement",
      .summary = "Places the particles at smoothed conditional quantiles, in any dimension",
      .traits = trait::equal_weights | trait::deterministic | trait::continuous |
                trait::keeps_mean | trait::keeps_covariance};

  multivariate::Settings settings{
      .resolution = number_option("resolution", 1,
                                  "Above 1 follows the cloud's shape more closely, with noisier "
                                  "gradients; below 1 smooths it more",
                                  {0.5, 4}),
      .shape_gain = number_option("shape_gain", 1,
                                  "How much of the cloud's departure from a normal law is kept; 0 "
                                  "keeps only the mean and covariance",
                                  {0, 1}),
      .conditioning_depth = count_option("conditioning_depth", 8,
                                         "At most this many coordinates after the first follow "
                                         "the earlier ones nonlinearly; fewer are faster",
                                         {0, 16})};

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& /*random*/) const {
    if (multivariate::too_few(cloud)) {
      return equally_weighted(
          multivariate::reflect_to_equal_weights(cloud.positions, cloud.log_weights));
    }
    const multivariate::Grid grid(dimension, cloud.size(), settings.resolution);
    const T sample_size = 1.0 / dot(cloud.weights, cloud.weights);
    const rosenblatt::White<T> old = rosenblatt::whitened(cloud.positions, cloud.weights);
    const Matrix<T> directions = rosenblatt::unit_rows(old);
    const Matrix<T> rotation =
        rosenblatt::polar_factor(directions + multivariate::ridge * identity<T>(dimension));

    Matrix<T> v =
        transpose(rotation) * place(grid, rotation * old.points, cloud.weights, sample_size);
    const T gain = settings.shape_gain * fade(sample_size - 1.0, square(dimension) / 20.0);
    v = v + gain * rosenblatt::marginal_moves(grid, directions, old.points, cloud.weights, v);
    for (size_t k = 0; k < dimension; ++k) {
      const bool cloud_lacks_direction = old.factor(k, k) == 0.0;
      if (cloud_lacks_direction) std::ranges::fill(v[k], T(0.0));
    }

    const Vector<T> equal(cloud.size(), 1.0 / static_cast<double>(cloud.size()));
    Matrix<T> placed = old.factor * rosenblatt::whitened(v, equal).points;
    for (size_t k = 0; k < dimension; ++k) {
      for (T& x : placed[k]) x += old.mean[k];
    }
    return equally_weighted(std::move(placed));
  }

  // The y_jk, from the whitened and rotated cloud.
  template <class T>
  Matrix<T> place(const multivariate::Grid& grid, const Matrix<T>& points, const Vector<T>& weights,
                  const T& sample_size) const {
    const size_t count = weights.size();
    const Vector<double> scores = multivariate::normal_scores(count);
    const Matrix<std::uint32_t> ranks = multivariate::point_ranks(dimension, scores);
    const rosenblatt::Binned<double> normal = rosenblatt::binned_normal(grid);
    const auto axes = tabulate(
        dimension, [&](size_t k) { return rosenblatt::Binned<T>(grid, points[k], weights); });
    const T gain = settings.shape_gain * fade(sample_size, 4.0 * dimension);

    Matrix<T> y(dimension, count);
    for (size_t j = 0; j < count; ++j) {
      Vector<T> taken = weights;  // what the windows so far take of each old particle
      for (size_t k = 0; k < dimension; ++k) {
        // Conditioning thins the sample, so each coordinate needs four times that of the last.
        const T share = k > settings.conditioning_depth
                            ? T(0.0)
                            : fade(sample_size, 2 * pow(4.0, static_cast<double>(k)));
        const Vector<T> masses = share * (axes[k].shares * taken) + (1.0 - share) * axes[k].masses;
        const double level = (ranks(k, j) + 0.5) / static_cast<double>(count);
        const rosenblatt::Window<double> placing = rosenblatt::window_at(level, 2 * grid.sharpness);
        y(k, j) = scores[ranks(k, j)] + gain * (placing.average(masses, axes[k].centres) -
                                                placing.average(normal.masses, normal.centres));
        taken = taken *
                axes[k].at_particles(rosenblatt::window_at(level, grid.sharpness).ratios(masses));
      }
    }
    return y;
  }

  // Rises from 0 to 1 as `size` grows from `start` to 4 `start`: few heavy particles show no shape.
  template <class T>
  static T fade(const T& size, double start) {
    if (size <= start) return 0.0;
    const T t = min(log(size / start) / log(4.0), T(1.0));
    return t * t * (3.0 - 2.0 * t);
  }
};

PLACER_EXPORT(MultivariatePlacement)
