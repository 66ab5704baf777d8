// The tuned kernels against a version that reads like the formula.
#include <placer/math.hpp>
#include <random>

#include "framework/filter/layout.hpp"
#include "framework/services/random.hpp"
#include "framework/services/threads.hpp"
#include "tests/filter/problem.hpp"

using namespace placer;

namespace {

// A scale of zero follows the cloud.
Vector<Var> plain_placement(const Vector<Var>& positions, const Vector<Var>& weights, Var scale) {
  const size_t n = positions.size();
  const auto count = static_cast<double>(n);
  if (scale == 0) {
    const Vector<Var> offsets = positions - dot(weights, positions);
    const Var variance = dot(weights + Var(1 / square(count)), offsets * offsets);
    scale = variance > 1e-28 ? sqrt(variance) : 0;
  }
  const Indices order = argsort(positions);
  const Vector<Var> x = take(positions, order), w = take(weights, order);
  const Vector<Var> c = cumulative_sum(w) - Var(0.5) * w;
  size_t i = 0;
  return tabulate(n, [&](size_t j) {
    const double u = (static_cast<double>(j) + 0.5) / count;
    if (u <= c[0]) return x[0] + scale * log(2 * u / w[0]);
    if (u > c[n - 1]) return x[n - 1] + scale * log(w[n - 1] / (2 - 2 * u));
    while (u > c[i + 1]) ++i;
    return x[i] + (u - c[i]) * (x[i + 1] - x[i]) / (c[i + 1] - c[i]);
  });
}

enum class Shape {
  smooth,
  ties,
  nearly_ties,
  zero_weights,
  heavy_end,
  outlier,
  clusters,
  collapsed
};

struct Sample {
  Vector<double> positions, log_weights, adjoints;

  Sample(size_t n, Shape shape, std::mt19937_64& generator) {
    std::normal_distribution<double> normal;
    for (size_t i = 0; i < n; ++i) {
      double x = normal(generator);
      double log_weight = normal(generator);
      if (shape == Shape::heavy_end) log_weight += 20 * x * (n % 2 == 0 ? 1 : -1);
      if (shape == Shape::zero_weights && i > 1 && x > 0) log_weight = -HUGE_VAL;
      if (shape == Shape::ties) x = std::round(3 * x);
      if (shape == Shape::nearly_ties) x = -1 + 1e-15 * std::round(30 * x);
      if (shape == Shape::outlier && i == 0) x = 1e6;
      if (shape == Shape::clusters) x = 1e-4 * x + static_cast<double>(i % 3);
      positions.push_back(shape == Shape::collapsed ? 0.25 : x);
      log_weights.push_back(log_weight);
      adjoints.push_back(normal(generator));
    }
    log_weights = log_normalise(log_weights);
  }
};

double relative_distance(const Vector<double>& found, const Vector<double>& expected) {
  const Vector<double> error = found - expected;
  return sqrt(dot(error, error) / (1 + dot(expected, expected)));
}

void compare(size_t n, size_t lanes, Shape shape, double scale) {
  const host::Values values =
      scale == 0 ? host::Values{{"tail_scale", "auto"}} : host::Values{{"tail_scale", scale}};
  const host::Instance plugin = test::bundled(host::Kind::resampler, "optimal_placement", values,
                                              {.dimensions = {1}, .particles = n});
  const auto& table = *plugin.table<placer_resampler>(PLACER_RESAMPLER_ID);
  const placer_block block = host::make_block(n, lanes);
  const host::Buffer memory(9 * block.stride),
      workspace(table.workspace_size(plugin.abi(), &block) / 8 + 1);
  const auto row = [&](size_t k) { return memory.data() + k * block.stride; };
  std::mt19937_64 generator(n);
  std::vector<Sample> samples;
  for (size_t lane = 0; lane < lanes; ++lane) {
    const Sample& sample = samples.emplace_back(n, shape, generator);
    for (size_t i = 0; i < n; ++i) {
      row(0)[i * lanes + lane] = sample.positions[i];
      row(1)[i * lanes + lane] = sample.log_weights[i];
      row(2)[i * lanes + lane] = exp(sample.log_weights[i]);
      row(5)[i * lanes + lane] = sample.adjoints[i];
    }
  }
  const placer_resample_call call{
      sizeof call,      block,  1,       1,      (1U << lanes) - 1, 1,
      nullptr,          row(0), row(1),  row(2), nullptr,           host::parallel_service(),
      workspace.data(), row(3), nullptr, row(4)};
  const placer_resample_adjoint adjoint{sizeof adjoint, row(5), row(6), row(7), row(8)};
  placer_error error{};
  BOOST_REQUIRE(table.forward(plugin.abi(), &call, &error) == PLACER_OK);
  BOOST_REQUIRE(table.backward(plugin.abi(), &call, &adjoint, &error) == PLACER_OK);

  for (size_t lane = 0; lane < lanes; ++lane) {
    const auto own = [&](size_t k) {
      return tabulate(n, [&](size_t i) { return row(k)[i * lanes + lane]; });
    };
    Tape tape;
    const Vector<Var> x = tape.inputs(samples[lane].positions),
                      log_w = tape.inputs(samples[lane].log_weights);
    const Vector<Var> placed = plain_placement(x, exp(log_normalise(log_w)), scale);
    tape.seed(dot(placed, samples[lane].adjoints), 1);
    tape.sweep();
    const auto by = [&](const Vector<Var>& of) {
      return tabulate(n, [&](size_t i) { return tape.adjoint(of[i]); });
    };
    // A knot has a round-off error of up to N epsilon, and the gaps between knots are near 1/N.
    const double tolerance = 1e-11 + 1e-16 * square(static_cast<double>(n));
    BOOST_TEST(relative_distance(own(3), placer::values(placed)) < tolerance);
    BOOST_TEST(relative_distance(own(7), by(x)) < tolerance);
    BOOST_TEST(relative_distance(own(8) - sum(own(8)) * own(2), by(log_w)) < tolerance);
  }
}

}  // namespace

BOOST_AUTO_TEST_CASE(values_and_gradients_match_the_formula) {
  for (const auto& [n, lanes] : {std::pair{2, 4},
                                 {3, 1},
                                 {7, 2},
                                 {17, 4},
                                 {23, 8},
                                 {50, 1},
                                 {50, 4},
                                 {50, 8},
                                 {100, 4},
                                 {333, 4},
                                 {512, 8},
                                 {601, 4},
                                 {5000, 1},
                                 {30001, 1}}) {
    for (int shape = 0; shape <= static_cast<int>(Shape::collapsed); ++shape) {
      for (const double scale : {0.3, 0.0}) {
        // The spread of nearly equal positions is all round-off.
        if (scale == 0 && static_cast<Shape>(shape) == Shape::nearly_ties) continue;
        BOOST_TEST_CONTEXT(n << " particles, " << lanes << " lanes, shape " << shape << ", scale "
                             << scale) {
          compare(n, lanes, static_cast<Shape>(shape), scale);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_worked_examples) {
  const auto check = [](std::vector<double> x, std::vector<double> w,
                        const std::vector<double>& expected) {
    const host::Instance plugin = test::bundled(host::Kind::resampler, "optimal_placement", {},
                                                {.dimensions = {1}, .particles = x.size()});
    const auto placed = resample_once(plugin.component(), {},
                                      {{{expected.size(), 1}, std::move(x)}, std::move(w)}, {});
    for (size_t j = 0; j < expected.size(); ++j)
      BOOST_CHECK_SMALL(placed.positions.flat(j) - expected[j], 5e-13);
  };
  check({3, 0, 1}, {.3, .2, .5}, {0.190476190476, 1.25, 2.916666666667});
  check({0, 1, 2, 3}, {.7, .1, .1, .1}, {-1.029619417181, 0.0625, 0.6875, 2.25});
  check({0, 1, 2, 3}, {0, 0, 0, 1}, {2.25, 2.75, 3.287682072452, 4.386294361120});
  check({5, -1, 2, 2}, {1, 1, 1, 1}, {-1, 2, 2, 5});
  check({7}, {1}, {7});
}

BOOST_AUTO_TEST_CASE(automatic_tails_ignore_the_units) {
  const host::Instance plugin =
      test::bundled(host::Kind::resampler, "optimal_placement", {{"tail_scale", "auto"}},
                    {.dimensions = {1}, .particles = 4});
  const auto place = [&](double unit) {
    return resample_once(plugin.component(), {},
                         {{{4, 1}, {0, unit, 2 * unit, 3 * unit}}, {0, 0, 0, 1}}, {})
        .positions.storage();
  };
  const std::vector<double> large = place(1), small = place(0.001);
  for (size_t j = 0; j < 4; ++j) BOOST_CHECK_CLOSE(small[j], 0.001 * large[j], 1e-11);
  BOOST_TEST(large[3] > large[2]);
}
