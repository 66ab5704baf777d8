#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

#include "framework/loading/registry.hpp"
#include "framework/training/optimizer_step.hpp"

namespace placer::host {
namespace {

using Point = std::vector<double>;

struct Descent {
  Descent(const std::string& name, const Values& values, Point start)
      : optimizer(bundled().find(Kind::optimizer, name), values, {.learned_count = start.size()}),
        state{std::move(start), Point(optimizer_state_size(optimizer))} {}

  static Registry bundled() {
    const char* folder = std::getenv("PLACER_TEST_PLUGINS");
    return Registry({.bundled = folder != nullptr ? folder : "build/lib/placer/plugins"});
  }

  const Point& run(const LossFunction& loss_at, int steps, double rate_scale = 1) {
    const LossFunction counted = [&](std::span<const double> point) {
      ++evaluations;
      return loss_at(point);
    };
    while (steps-- > 0) optimizer_step(optimizer, loss_at(state.point), rate_scale, counted, state);
    return state.point;
  }

  Instance optimizer;
  TrainingCheckpoint state;
  int evaluations = 0;
};

Loss parabola(std::span<const double> x) { return {x[0] * x[0], {2 * x[0]}}; }

Loss rosenbrock(std::span<const double> x) {
  const double valley = x[1] - x[0] * x[0];
  return {100 * valley * valley + std::pow(1 - x[0], 2),
          {-400 * x[0] * valley - 2 * (1 - x[0]), 200 * valley}};
}

BOOST_AUTO_TEST_SUITE(optimizers, *boost::unit_test::tolerance(1e-12))

BOOST_AUTO_TEST_CASE(sgd_follows_its_formula) {
  // Gradients 2 and 1.6; velocities 2 and 2.6.
  const Values heavy_ball{{"learning_rate", 0.1}, {"momentum", 0.5}};
  BOOST_TEST(Descent("sgd", heavy_ball, {1}).run(parabola, 2)[0] == 0.54);
  // Gradients 2 and 1.4; directions 3 and 2.6.
  const Values nesterov{{"learning_rate", 0.1}, {"momentum", 0.5}, {"nesterov", true}};
  BOOST_TEST(Descent("sgd", nesterov, {1}).run(parabola, 2)[0] == 0.44);
  BOOST_TEST(Descent("sgd", {{"learning_rate", 0.1}}, {1}).run(parabola, 2, 0.5)[0] == 0.81);
}

BOOST_AUTO_TEST_CASE(rmsprop_follows_its_formula) {
  const double first_velocity = 2 / (std::sqrt(0.4) + 1e-8);
  const double middle = 1 - 0.01 * first_velocity;
  const double second_velocity =
      0.5 * first_velocity + 2 * middle / (std::sqrt(0.36 + 0.4 * middle * middle) + 1e-8);
  BOOST_TEST(Descent("rmsprop", {{"momentum", 0.5}}, {1}).run(parabola, 2)[0] ==
             middle - 0.01 * second_velocity);
}

BOOST_AUTO_TEST_CASE(rmsprop_survives_a_gradient_whose_square_overflows) {
  const auto cliff = [](auto) { return Loss{0, {1e200}}; };
  BOOST_TEST(Descent("rmsprop", {}, {0}).run(cliff, 1)[0] == -0.01 / std::sqrt(0.1));
}

BOOST_AUTO_TEST_CASE(lbfgs_solves_rosenbrock_and_then_rests) {
  for (const int memory : {2, 10}) {
    Descent descent("lbfgs", {{"memory", memory}}, {-1.2, 1});
    const Point end = descent.run(rosenbrock, 80);
    BOOST_TEST(std::hypot(end[0] - 1, end[1] - 1) < 1e-8);
    const int spent = descent.evaluations;
    descent.run(rosenbrock, 20);
    BOOST_TEST(descent.evaluations == spent);
  }
}

BOOST_AUTO_TEST_CASE(lbfgs_steps_back_from_an_infinite_loss) {
  const auto barrier = [](std::span<const double> x) {
    return x[0] > 0 ? Loss{100 * x[0] - std::log(x[0]), {100 - 1 / x[0]}} : Loss{INFINITY, {0}};
  };
  BOOST_TEST(std::abs(Descent("lbfgs", {}, {0.5}).run(barrier, 30)[0] - 0.01) < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_stop_passes_through_a_line_search) {
  Descent descent("lbfgs", {}, {1});
  const LossFunction stop = [](auto) -> Loss { throw Stopped(); };
  BOOST_CHECK_THROW(optimizer_step(descent.optimizer, {1, {2}}, 1, stop, descent.state), Stopped);
}

BOOST_AUTO_TEST_CASE(clipping_keeps_the_direction) {
  Point huge{3e200, -4e200}, small{0.3, -0.4};
  clip_norm(huge, 1);
  clip_norm(small, 1);
  BOOST_TEST(huge == (Point{0.6, -0.8}), boost::test_tools::per_element());
  BOOST_TEST(small == (Point{0.3, -0.4}), boost::test_tools::per_element());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace placer::host
