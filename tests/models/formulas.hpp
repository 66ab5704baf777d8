// Runs formulas of Real as a model's operations do, and holds them to references.
#pragma once

#include <boost/math/distributions/normal.hpp>
#include <boost/test/unit_test.hpp>
#include <functional>
#include <placer/modelling.hpp>
#include <random>

namespace placer::test {

namespace math = boost::math;

using Columns = std::vector<std::vector<double>>;  // a number for each particle, in each

struct CloudResult {
  std::vector<double> values;
  Columns gradients;  // by each input: the value's own, plus the value times the score
};

// `score_only` leaves the score alone in the gradients.
inline CloudResult on_cloud(std::function<Real(const State&)> formula, const Columns& inputs,
                            bool score_only = false) {
  const size_t count = inputs[0].size();
  const size_t row = (count + PLACER_PADDING - 1) / PLACER_PADDING * PLACER_PADDING;
  const Vector<double> state = tabulate(
      inputs.size() * row, [&](size_t i) { return inputs[i / row][std::min(i % row, count - 1)]; });
  const Vector<double> ones(row, 1.0);
  Vector<double> result(row);
  Vector<double> by_state(state.size());
  const placer_instance instance{.data = &formula};
  const detail::Body body = [](const placer_instance* self, detail::Clouds& clouds) {
    clouds.log_density = (*static_cast<decltype(formula)*>(self->data))(clouds.state);
  };
  const placer_call call{
      .block = {row, 1, row}, .state = state.data(), .log_density = result.data()};
  const placer_adjoint adjoint{.log_density = score_only ? nullptr : ones.data(),
                               .state = by_state.data(),
                               .score = score_only ? ones.data() : result.data()};
  for (const placer_adjoint* pass : {static_cast<const placer_adjoint*>(nullptr), &adjoint}) {
    detail::evaluate(&instance, body, {.state = inputs.size(), .log_density = true}, {}, call,
                     pass);
  }
  CloudResult found{{result.data(), result.data() + count}, {}};
  for (size_t k = 0; k < inputs.size(); ++k) {
    found.gradients.emplace_back(&by_state[k * row], &by_state[k * row] + count);
  }
  return found;
}

// Two arguments of a distribution, and a value or a noise.
using Point = std::array<double, 3>;
using Formula = std::function<Real(Real, Real, Real)>;

struct Derivatives {
  double value;
  Point gradient;
};

inline Derivatives on_particles(const Formula& formula, const Point& point,
                                bool score_only = false) {
  const CloudResult found = on_cloud([&](const State& x) { return formula(x[0], x[1], x[2]); },
                                     {{point[0]}, {point[1]}, {point[2]}}, score_only);
  return {found.values[0], {found.gradients[0][0], found.gradients[1][0], found.gradients[2][0]}};
}

inline void check_close(double found, double expected, double tolerance) {
  BOOST_TEST(abs(found - expected) <= tolerance * (1 + abs(expected)), found << " != " << expected);
}

// The value, and the derivatives by the first `smooth` arguments.
inline void check_formula(const Formula& formula, const Point& point, double expected,
                          size_t smooth = 3) {
  BOOST_TEST_INFO_SCOPE("at " << point[0] << ", " << point[1] << ", " << point[2]);
  const Derivatives found = on_particles(formula, point);
  check_close(found.value, expected, 1e-10);
  for (size_t k = 0; k < smooth; ++k) {
    const double step = 1e-6 * (point[k] > 0 && point[k] < 1e-2 ? 100 * point[k] : 1);
    const auto moved = [&](double by) {
      Point other = point;
      other[k] += by;
      return on_particles(formula, other).value;
    };
    check_close(found.gradient[k], (moved(step) - moved(-step)) / (2 * step), 1e-5);
  }
}

template <class Reference>
double quantile_at(const Reference& reference, double noise) {
  const double tail = cdf(math::normal(), -abs(noise));
  return noise < 0 ? quantile(reference, tail) : quantile(complement(reference, tail));
}

template <class D>
Real density_of(Real a, Real b, Real x) {
  return D(a, b).log_density(x);
}

template <class D, class Reference>
void check_family(double a, double b) {
  const Reference reference(a, b);
  check_close(value(D(a, b).mean()), mean(reference), 1e-14);
  check_close(value(D(a, b).deviation()), standard_deviation(reference), 1e-14);
  for (const double noise : {-4.0, -1.3, -0.01, 0.4, 3.5}) {
    const double x = quantile_at(reference, noise);
    check_formula([](Real p, Real q, Real z) { return D(p, q).sample(z); }, {a, b, noise}, x);
    check_formula(density_of<D>, {a, b, x}, log(pdf(reference, x)));
  }
}

inline void check_impossible(const Formula& formula, const Point& point) {
  BOOST_TEST(on_particles(formula, point).value == -infinity);
  BOOST_TEST(value(formula(point[0], point[1], point[2])) == -infinity);
}

inline std::vector<double> normal_numbers(size_t count, unsigned seed) {
  std::mt19937_64 engine(seed);
  std::normal_distribution<double> normal;
  std::vector<double> numbers(count);
  for (double& number : numbers) number = normal(engine);
  return numbers;
}

// The mean of the terms lies within 4.5 standard errors of what is expected.
inline void check_mean(const std::vector<double>& terms, double expected) {
  const auto count = static_cast<double>(terms.size());
  const double mean = sum(terms) / count;
  double variance = 0;
  for (const double term : terms) variance += square(term - mean) / (count - 1);
  BOOST_TEST(abs(mean - expected) <= 4.5 * sqrt(variance / count) + 1e-12,
             mean << " +- " << sqrt(variance / count) << " != " << expected);
}

// The share of draws up to each of the levels is that of the cdf, within 4.5 standard errors.
inline void check_shares(const std::vector<double>& draws, const std::vector<double>& levels,
                         const std::function<double(double)>& cdf_at) {
  for (const double level : levels) {
    const auto count = static_cast<double>(draws.size());
    const auto below =
        std::count_if(draws.begin(), draws.end(), [&](double x) { return x <= level; });
    const double expected = cdf_at(level);
    BOOST_TEST(abs(static_cast<double>(below) / count - expected) <=
                   4.5 * sqrt(abs(expected * (1 - expected)) / count) + 1e-12,
               "up to " << level << ": " << below << " of " << count << ", not " << expected);
  }
}

// Draws at two fixed arguments.
inline CloudResult draws_of(const Formula& draw, double a, double b, size_t count = 40000) {
  return on_cloud([&](const State& x) { return draw(x[0], x[1], x[2]); },
                  {std::vector(count, a), std::vector(count, b), normal_numbers(count, 1)});
}

}  // namespace placer::test
