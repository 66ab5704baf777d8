// The tuned kernels against the formulas, written plainly.
#include <boost/test/unit_test.hpp>

#include "clouds.hpp"

namespace placer::multivariate::test {
namespace {

// T, as a logistic law in the logit of the cdf.
double logistic_below(double cdf, double level, double sharpness) {
  const double angle = std::numbers::pi / sharpness;
  const double centre = log(sin(angle * level) / sin(angle * (1 - level)));
  return cdf >= 1 ? 1 : 1 / (1 + exp(-sharpness * (log(cdf / (1 - cdf)) - centre)));
}

// Entry (g, i) is the share of particle i in cell g.
Matrix<double> spline_shares(ConstRow points, size_t cell_count) {
  Matrix<double> shares(cell_count, points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    const double place = 0.5 * (cell_count - 2) * (1 + points[i] / std::hypot(points[i], 2));
    for (size_t g = 0; g < cell_count; ++g) {
      const double r = abs(place + 0.5 - g);
      shares(g, i) = r < 0.5 ? 0.75 - r * r : 0.5 * square(max(1.5 - r, 0.0));
    }
  }
  return shares;
}

Vector<double> window_shares(const Vector<double>& masses, double level, double sharpness) {
  const Vector<double> cdf = cumulative_sum(masses);
  Vector<double> shares(masses.size());
  double below = 0;
  for (size_t g = 0; g < shares.size(); ++g) {
    shares[g] = (g + 1 == shares.size() ? 1 : logistic_below(cdf[g], level, sharpness)) - below;
    below += shares[g];
  }
  return shares;
}

Vector<double> plain_averages(const Layout& layout, const Matrix<double>& points,
                              const Vector<double>& weights, Depth depth, size_t j) {
  Vector<double> taken = weights;
  return tabulate(points.rows(), [&](size_t k) {
    const double level = normal_cdf(layout.score[k * layout.stride + j]);
    const Matrix<double> shares = spline_shares(points[k], layout.cell_count);
    const Vector<double> marginal = shares * weights;
    const Vector<double> moments =
        shares * (weights * Vector<double>(points[k].begin(), points[k].end()));
    const double part = k < depth.count ? 1 : k == depth.count ? depth.last_share : 0;
    const Vector<double> masses = part * (shares * taken) + (1 - part) * marginal;
    const Vector<double> ratios =
        window_shares(masses, level, layout.sharpness) / (masses + least_mass);
    taken = taken * (transpose(shares) * ratios);
    return dot(window_shares(masses, level, 2.0 * layout.sharpness),
               moments / (marginal + least_mass));
  });
}

// Returns the adjoints of the points, the weights and the last share, end to end.
template <class Sums>
Vector<double> check_against_plain(size_t dimension, size_t count, Depth depth) {
  const Cloud<double> cloud = bent_cloud(dimension, count, 0.7);
  const Matrix<double> points = whiten(cloud.positions, cloud.weights).points;
  const Layout layout(dimension, count, 1.4);
  WindowAverages<Sums> kernel(layout, points, cloud.weights, depth);
  Matrix<double> averages(dimension, layout.stride);
  kernel.forward(averages.entries().data());
  Matrix<double> by_averages(dimension, layout.stride);
  for (size_t j = 0; j < count; ++j) {
    const Vector<double> plain = plain_averages(layout, points, cloud.weights, depth, j);
    BOOST_TEST(largest(averages.column(j) - plain) < 1e-9);
    for (size_t k = 0; k < dimension; ++k) by_averages(k, j) = plain[k];
  }
  Matrix<double> by_points(dimension, count);
  Vector<double> by(count);
  const double by_share = kernel.backward(by_averages.entries().data(), by_points, by);
  by.insert(by.end(), by_points.entries().begin(), by_points.entries().end());
  by.push_back(by_share);
  return by;
}

BOOST_AUTO_TEST_CASE(both_kinds_of_sums_follow_the_formula_and_share_an_adjoint) {
  for (const size_t dimension : {2, 3, 5}) {
    for (size_t count = 1; count < std::min<size_t>(dimension, 4); ++count) {
      const Depth depth{count, 0.6};
      const Vector<double> first = check_against_plain<ParticleSums>(dimension, 37, depth);
      const Vector<double> second = check_against_plain<TableSums>(dimension, 37, depth);
      BOOST_TEST(largest(first - second) < 1e-9 * largest(first));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_windows_together_cover_every_level_once) {
  constexpr int levels = 4000;
  for (const size_t sharpness : {1, 2, 5, 32}) {
    for (const double cdf : {0.0, 0.03, 0.3, 0.9, 1.0}) {
      const Powers powers = Powers::of(Pack(cdf), sharpness);
      Pack total(0.0);
      for (int j = 0; j < levels; ++j) {
        total += window_edge(Pack(window_odds((j + 0.5) / levels, sharpness)), powers).below;
      }
      // The error of the midpoint rule is of the order of 1 / levels^2.
      BOOST_TEST(abs(simd::reduce_add(total) / simd::width / levels - cdf) < 1e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_polar_factor_is_orthogonal_and_leaves_a_positive_symmetric_rest) {
  for (const size_t d : {1, 2, 3, 8, 25}) {
    const Matrix<double> matrix = noise(d, d, d);
    const Matrix<double> q = Polar(matrix).factor();
    const Matrix<double> rest = times_transpose(matrix, q);
    BOOST_TEST(largest((times_transpose(q, q) - identity<double>(d)).entries()) < 1e-13);
    BOOST_TEST(largest((rest - transpose(rest)).entries()) < 1e-12);
    BOOST_TEST(std::isfinite(log_determinant(cholesky(rest))));
  }
}

BOOST_AUTO_TEST_CASE(the_scores_are_normal_quantiles) {
  for (const size_t count : {1, 2, 7, 10000}) {
    const Vector<double> scores = normal_scores(count);
    const Vector<double> errors =
        tabulate(count, [&](size_t r) { return normal_cdf(scores[r]) - (r + 0.5) / count; });
    BOOST_TEST(largest(errors) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(the_points_take_each_rank_once_and_span_every_direction) {
  for (const size_t d : {2, 3, 4, 8, 25}) {
    for (const size_t count : {2 * d + 1, 2 * d + 2, 3 * d, size_t{100}}) {
      const Vector<double> scores = normal_scores(count);
      const Matrix<double> points(d, count, take(scores, point_ranks(d, scores).entries()));
      const Matrix<double> factor = whiten(points, Vector<double>(count, 1.0 / count)).factor;
      for (size_t k = 0; k < d; ++k) {
        BOOST_TEST(largest(sorted(points[k]) - scores) == 0);
        BOOST_TEST(factor(k, k) > 0.8 * factor(0, 0), "d " << d << ", N " << count);
      }
    }
  }
}

}  // namespace
}  // namespace placer::multivariate::test
