// Resamplers against formulas that share no code with their plain forms.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <functional>
#include <placer/math.hpp>

#include "block.hpp"

using namespace placer;
using namespace placer::test;

namespace {

using Formula = std::function<Resampled<Var>(const Cloud<Var>&, const Vector<Var>&, Random&)>;

// In the state's own coordinates: Sigma times the score of sum_i w_i N(c_i, s^2 Sigma).
Vector<Var> scaled_score(const Cloud<Var>& cloud, const Vector<Var>& mean,
                         const Matrix<Var>& factor, const Vector<Var>& x, double t) {
  const double variance = 1 - exp(-2 * t);
  const auto gap = [&](size_t i) {
    return mean + exp(-t) * (cloud.positions.column(i) - mean) - x;
  };
  const Vector<Var> shares = exp(log_normalise(tabulate(cloud.size(), [&](size_t i) {
    const Vector<Var> white = solve_lower(factor, gap(i));
    return cloud.log_weights[i] - dot(white, white) / (2 * variance);
  })));
  Vector<Var> score(x.size());
  for (size_t i = 0; i < cloud.size(); ++i) score = score + shares[i] / variance * gap(i);
  return score;
}

Resampled<Var> plain_diffusion(const Cloud<Var>& cloud, int steps, double h, bool stochastic,
                               Random& random) {
  const Vector<Var> mean = weighted_mean(cloud.positions, cloud.weights);
  const Matrix<Var> factor = cholesky(weighted_covariance(cloud.positions, cloud.weights));
  const auto noise = [&] {
    Matrix<Var> normals(cloud.dimension(), cloud.size());
    for (Var& normal : normals.entries()) normal = random.normal();
    return factor * normals;
  };
  Matrix<Var> x = noise();
  for (size_t k = 0; k < x.entries().size(); ++k) x.entries()[k] += mean[k / cloud.size()];
  for (int step = steps; step > 0; --step) {
    for (size_t j = 0; j < cloud.size(); ++j) {
      const Vector<Var> offset = x.column(j) - mean;
      const Vector<Var> u = offset + scaled_score(cloud, mean, factor, x.column(j), step * h);
      const Vector<Var> move = stochastic ? (1 - exp(-h)) * (2.0 * u - offset) : h * u;
      for (size_t k = 0; k < move.size(); ++k) x(k, j) += move[k];
    }
    if (stochastic) x = x + sqrt(1 - exp(-2 * h)) * noise();
  }
  return equally_weighted(x);
}

void expect_lane(const host::Instance& resampler, const Formula& formula,
                 const Cloud<double>& cloud, const Resampled<double>& by_result, Block& block,
                 size_t lane, double tolerance) {
  const Resampled<double> result = block.forward()[lane];
  const Cloud<double> by_cloud = block.backward(by_result)[lane];

  Tape tape;
  const Vector<Var> positions = tape.inputs(cloud.positions.entries());
  const Vector<Var> free_log_weights = tape.inputs(cloud.log_weights);
  const Vector<Var> parameters = tape.inputs(resampler.initial_parameters());
  const Vector<Var> log_weights = log_normalise(free_log_weights);
  Random random(block.call.random, lane);
  Resampled<Var> plain =
      formula({{cloud.dimension(), cloud.size(), positions}, log_weights, exp(log_weights)},
              parameters, random);
  plain.log_weights.resize(cloud.size(), -log(1.0 * cloud.size()));
  tape.seed(dot(plain.positions.entries(), by_result.positions.entries()) +
                dot(plain.log_weights, by_result.log_weights),
            1);
  tape.sweep();

  const auto adjoints = [&](const Vector<Var>& inputs) {
    return tabulate(inputs.size(), [&](size_t i) { return tape.adjoint(inputs[i]); });
  };
  const auto by_free = by_cloud.log_weights - sum(by_cloud.log_weights) * cloud.weights;
  BOOST_TEST(largest_difference(result.positions.entries(), values(plain.positions.entries())) <
             tolerance);
  BOOST_TEST(largest_difference(result.log_weights, values(plain.log_weights)) < tolerance);
  BOOST_TEST(largest_difference(by_cloud.positions.entries(), adjoints(positions)) < tolerance);
  BOOST_TEST(largest_difference(by_free, adjoints(free_log_weights)) < tolerance);
  BOOST_TEST(largest_difference(block.parameter_adjoints(lane), adjoints(parameters)) < tolerance);
}

void expect_formula(const std::string& name, const host::Values& options, size_t dimension,
                    const Formula& formula, double tolerance = 1e-11,
                    const std::vector<size_t>& sizes = {1, 2, 8, 13}) {
  std::mt19937_64 bits(dimension);
  const host::Instance resampler = bundled_resampler(name, options, dimension);
  for (const size_t particles : sizes) {
    std::vector<Cloud<double>> clouds(4);
    for (Cloud<double>& cloud : clouds) cloud = random_cloud(particles, dimension, 1, bits);
    const Cloud<double> seeds = random_cloud(particles, dimension, 1, bits);
    Block block(resampler, clouds);
    for (const size_t lane : {0, 3}) {
      BOOST_TEST_CONTEXT(name << ", " << dimension << " x " << particles << ", lane " << lane) {
        expect_lane(resampler, formula, clouds[lane], {seeds.positions, seeds.log_weights + 2.0},
                    block, lane, tolerance);
      }
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(formulas)

// The formula has no ridge, which changes the covariance by 1e-8 of itself.
BOOST_AUTO_TEST_CASE(diffusion) {
  for (const bool stochastic : {false, true}) {
    for (const size_t dimension : {1, 3}) {
      expect_formula("diffusion", {{"time", 1.2}, {"steps", 4}, {"stochastic", stochastic}},
                     dimension,
                     [=](auto& cloud, auto& /*parameters*/, auto& random) {
                       return plain_diffusion(cloud, 4, 0.3, stochastic, random);
                     },
                     1e-5, {8, 13});
    }
  }
}

// The knots of (0, 1, 3) with weights (0.2, 0.5, 0.3) are at 0.1, 0.45 and 0.85.
BOOST_AUTO_TEST_CASE(malik_pitt_has_atoms_for_tails) {
  const auto at = [](double u) {
    const FixedUniform source(u);
    Block block(bundled_resampler("malik_pitt"),
                {cloud_of({3, 0, 1}, log(Vector<double>{0.3, 0.2, 0.5}))});
    block.call.random = &source.abi;
    return block.forward()[0].positions.entries();
  };
  BOOST_TEST(largest_difference(at(0.5), Vector<double>{4.0 / 21, 1.25, 35.0 / 12}) < 1e-14);
  BOOST_TEST(at(0.2)[0] == 0);
  BOOST_TEST(at(0.6)[2] == 3);
}

BOOST_AUTO_TEST_SUITE_END()
