#include <boost/test/unit_test.hpp>
#include <placer/math.hpp>
#include <random>

using namespace placer;

namespace {

template <class Function>
Vector<double> taped_gradient(const Function& function, const Vector<double>& point) {
  Tape tape;
  const Vector<Var> inputs = tape.inputs(point);
  tape.seed(function(inputs), 1);
  tape.sweep();
  return tabulate(point.size(), [&](size_t i) { return tape.adjoint(inputs[i]); });
}

// A step of 1e-6 leaves a round-off error near 1e-10, and a truncation error near 1e-12.
template <class Function>
void check_against_differences(const Function& function, const Vector<double>& point) {
  const Vector<double> gradient = taped_gradient(function, point);
  for (size_t i = 0; i < point.size(); ++i) {
    Vector<double> up = point, down = point;
    up[i] += 1e-6;
    down[i] -= 1e-6;
    const double difference = (function(up) - function(down)) / 2e-6;
    BOOST_CHECK_SMALL(gradient[i] - difference, 1e-7 * (1 + std::abs(difference)));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(scalar_tape)

BOOST_AUTO_TEST_CASE(every_rule_agrees_with_differences) {
#define CHECK_UNARY(name, slope)           \
  for (const double at : {0.3, 1.7, 14.2}) \
    check_against_differences([](const auto& x) { return name(0.9 * x[0]); }, {at});
#define CHECK_BINARY(name, result, by_a, by_b) \
  for (const double at : {0.3, 1.7})           \
    check_against_differences([](const auto& x) { return name(x[0], x[1]); }, {at, 0.8});
  PLACER_UNARY_RULES(CHECK_UNARY)
  PLACER_BINARY_RULES(CHECK_BINARY)
  check_against_differences(
      [](const auto& x) { return sigmoid(-x[0]) * softplus(x[1]) / normal_cdf(x[0]); },
      {0.4, -2.0});
  check_against_differences([](const auto& x) { return log_gamma(x[0]) + pow(x[1], 2.0); },
                            {-1.4, -3.0});
}

BOOST_AUTO_TEST_CASE(building_blocks_agree_with_differences) {
  const Vector<double> point{0.9, 0.2, 0.7, 0.4, 1.3, 0.1};
  const Vector<double> mix{1, -2, 3, -4, 5, -6};
  check_against_differences([](const auto& x) { return log_sum_exp(x); }, point);
  check_against_differences(
      [&](const auto& x) {
        return dot(cumulative_sum(normalise(x)) * cumulative_sum(x, 0.3), mix);
      },
      point);
  check_against_differences([&](const auto& x) { return dot(sorted(log_normalise(x)), mix); },
                            point);
  check_against_differences([](const auto& x) { return effective_sample_size(x); }, point);
  check_against_differences(
      [&](const auto& x) {
        return dot(interpolate(cumulative_sum(x), exp(x), Vector<double>{0.5, 1, 1.5, 3, 3.55, 9}),
                   mix);
      },
      point);
  check_against_differences(
      []<class T>(const Vector<T>& x) {
        const Matrix<T> positions(2, 3, x);
        const Vector<T> weights = normalise(Vector<T>{x[0], x[3], x[4]});
        const Matrix<T> factor = cholesky(weighted_covariance(positions, weights));
        const Vector<T> mean = weighted_mean(positions, weights);
        return log_determinant(factor) +
               0.01 * sum(solve_lower_transposed(factor, solve_lower(factor, mean)));
      },
      point);
}

BOOST_AUTO_TEST_CASE(a_stopped_gradient_keeps_its_value_only) {
  const auto gradient =
      taped_gradient([](const auto& x) { return x[0] * stop_gradient(x[0] * x[1]); }, {2, 3});
  BOOST_TEST(gradient[0] == 6);
  BOOST_TEST(gradient[1] == 0);
}

BOOST_AUTO_TEST_CASE(an_unused_infinite_slope_gives_no_nan) {
  const auto gradient = taped_gradient(
      [](const auto& x) { return log_sum_exp(Vector<Var>{log(x[0]), x[1]}); }, {0, 3});
  BOOST_TEST(gradient[0] == 0);
  BOOST_TEST(gradient[1] == 1);
}

BOOST_AUTO_TEST_CASE(a_hand_written_step_joins_the_tape_and_may_open_its_own) {
  const auto cubes = []<class T>(const Vector<T>& x) {
    const Vector<double> plain = values(x);
    return with_adjoint(
        x, plain * plain * plain, [plain](const Vector<double>& by_out, Vector<double>& by_in) {
          by_in = taped_gradient(
              [&](const Vector<Var>& own) { return dot(own * own * own, by_out); }, plain);
        });
  };
  check_against_differences([&](const auto& x) { return dot(cubes(cubes(exp(x)) + x), x); },
                            {0.1, -0.3});
}

BOOST_AUTO_TEST_CASE(a_long_tape_grows) {
  const auto gradient = taped_gradient(
      [](const auto& x) {
        Var total;
        for (int i = 0; i < 100000; ++i) total += x[0];
        return total;
      },
      {1});
  BOOST_TEST(gradient[0] == 100000);
}

BOOST_AUTO_TEST_CASE(a_singular_covariance_has_a_factor_with_a_finite_gradient) {
  const auto function = []<class T>(const Vector<T>& x) {
    return sum(
        cholesky(Matrix<T>(2, 2, {x[0] * x[0], x[0] * x[1], x[0] * x[1], x[1] * x[1]})).entries());
  };
  BOOST_TEST(function(Vector<double>{2, 3}) == 5);
  check_against_differences(function, {2, 3});
}

BOOST_AUTO_TEST_CASE(log_sum_exp_survives_extremes) {
  BOOST_TEST(log_sum_exp(Vector<double>{-800, -1600}) == -800);
  BOOST_TEST(log_sum_exp(Vector<double>{800, 800}) == 800 + std::log(2));
  BOOST_TEST(log_sum_exp(Vector<double>{-HUGE_VAL, -HUGE_VAL}) == -HUGE_VAL);
}

BOOST_AUTO_TEST_CASE(argsort_is_a_stable_sort_of_any_distribution) {
  std::mt19937_64 generator(1);
  std::normal_distribution<double> normal;
  for (const size_t count : {0, 1, 2, 7, 50, 128, 129, 1000, 20000}) {
    for (int shape = 0; shape < 5; ++shape) {
      const Vector<double> keys = tabulate(count, [&](size_t i) {
        const double z = normal(generator);
        return std::array{z, std::round(z), std::exp(50 * z), 1.0,
                          i % 9 == 0 ? -HUGE_VAL : z}[shape];
      });
      Indices expected = tabulate(count, [](size_t i) { return static_cast<std::uint32_t>(i); });
      std::stable_sort(expected.begin(), expected.end(),
                       [&](auto a, auto b) { return keys[a] < keys[b]; });
      BOOST_CHECK(argsort(keys) == expected);
    }
  }
  BOOST_CHECK_THROW(argsort(Vector<double>{1, std::nan("")}), std::domain_error);
}

BOOST_AUTO_TEST_CASE(bad_indices_and_sizes_throw) {
  const Vector<double> three(3);
  BOOST_CHECK_THROW(three[3], std::out_of_range);
  BOOST_CHECK_THROW(Matrix<double>(2, 3)(0, 3), std::out_of_range);
  BOOST_CHECK_THROW(three + Vector<double>(2), std::length_error);
}

BOOST_AUTO_TEST_SUITE_END()
