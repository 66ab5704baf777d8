// Each tuned kernel against its plain form, built alone: values and gradients on the same clouds
// and the same random numbers.
#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <placer/math.hpp>

#include "block.hpp"

using namespace placer;
using namespace placer::test;

namespace {

enum class Shape {
  smooth,
  ties,
  zero_weights,
  heavy_end,
  outlier,
  clusters,
  collapsed,
  nearly_ties
};
const std::vector usual_shapes{Shape::smooth,    Shape::ties,    Shape::zero_weights,
                               Shape::heavy_end, Shape::outlier, Shape::clusters,
                               Shape::collapsed};

Cloud<double> shaped_cloud(size_t particles, size_t dimension, Shape shape, std::mt19937_64& bits) {
  Cloud<double> cloud = random_cloud(particles, dimension, 1, bits);
  for (size_t i = 0; i < particles; ++i) {
    const double x = cloud.positions(0, i);
    if (shape == Shape::heavy_end) cloud.log_weights[i] += 20 * x * (particles % 2 == 0 ? 1 : -1);
    if (shape == Shape::zero_weights && i > 1 && x > 0) cloud.log_weights[i] = -infinity;
    for (size_t k = 0; k < dimension; ++k) {
      double& y = cloud.positions(k, i);
      if (k > 0) y += abs(x);
      if (shape == Shape::ties) y = std::round(3 * y);
      if (shape == Shape::nearly_ties) y = -1 + 1e-15 * std::round(30 * y);
      if (shape == Shape::outlier && i == 0 && k == 0) y = 1e6;
      if (shape == Shape::clusters && k == 0) y = 1e-4 * y + static_cast<double>(i % 3);
      if (shape == Shape::collapsed) y = 0.25;
    }
  }
  return cloud_of(cloud.positions.entries(), cloud.log_weights);
}

// NaN if either holds one, or if their infinities differ.
double relative_distance(const Vector<double>& found, const Vector<double>& expected) {
  double error = 0, size = 1;
  for (size_t i = 0; i < detail::same_size(found.size(), expected.size()); ++i) {
    if (std::isinf(expected[i]) && found[i] == expected[i]) continue;
    error += square(found[i] - expected[i]);
    size += square(expected[i]);
  }
  return sqrt(error / size);
}

struct Size {
  size_t particles, lanes, dimension;
};

struct Pairing {
  std::string name;
  host::Values settings;
  std::vector<Size> sizes{{1, 1, 1}, {2, 8, 2}, {8, 2, 3}, {13, 4, 1}, {13, 1, 2}, {37, 8, 2}};
  std::vector<Shape> shapes = usual_shapes;
  double tolerance = 1e-11;
  // Of round-off in the gaps between particles, by an outlier a million times as far away. It
  // matters to a method that measures both with one Gaussian kernel.
  double outlier_magnification = 1;
};

Pairing with_gaussian_kernel(Pairing pairing) {
  pairing.outlier_magnification = 1e6;
  return pairing;
}

void compare_on(const Pairing& pairing, const Size& size, Shape shape) {
  const host::Setup setup{
      .dimensions = {size.dimension, 1, 0}, .particles = size.particles, .learn_all = true};
  const host::Plugin alone(std::filesystem::path(PLAIN_RESAMPLERS) / (pairing.name + ".so"));
  const host::Instance plain(alone, pairing.settings, setup);
  const host::Instance tuned(bundled_resampler(pairing.name).plugin(), pairing.settings, setup);
  BOOST_REQUIRE(tuned.plugin().checksum() != alone.checksum());

  std::mt19937_64 bits(size.particles);
  std::vector<Cloud<double>> clouds(size.lanes);
  for (auto& cloud : clouds) cloud = shaped_cloud(size.particles, size.dimension, shape, bits);
  const Cloud<double> seeds = random_cloud(size.particles, size.dimension, 1, bits);
  const Resampled<double> by_result{seeds.positions, seeds.log_weights + 2.0};
  Block kernel(tuned, clouds), formula(plain, clouds);
  if (size.lanes > 2) formula.call.active = kernel.call.active &= ~2U;  // one filter is not due
  const auto found = kernel.forward(), expected = formula.forward();
  const auto by_found = kernel.backward(by_result), by_expected = formula.backward(by_result);

  const double tolerance =
      pairing.tolerance * (shape == Shape::outlier ? pairing.outlier_magnification : 1);
  for (size_t lane = 0; lane < size.lanes; ++lane) {
    const auto expect = [&](const char* what, const Vector<double>& a, const Vector<double>& b) {
      BOOST_TEST(relative_distance(a, b) < tolerance,
                 what << " of lane " << lane << " differ by " << relative_distance(a, b));
    };
    // The host takes the adjoint through the normalisation of the log-weights.
    const auto by_free = [&](const Cloud<double>& by) {
      return by.log_weights - sum(by.log_weights) * clouds[lane].weights;
    };
    expect("the positions' adjoints", by_found[lane].positions.entries(),
           by_expected[lane].positions.entries());
    expect("the weights' adjoints", by_free(by_found[lane]), by_free(by_expected[lane]));
    expect("the parameters' adjoints", kernel.parameter_adjoints(lane),
           formula.parameter_adjoints(lane));
    if ((kernel.call.active >> lane & 1U) == 0) continue;
    expect("the positions", found[lane].positions.entries(), expected[lane].positions.entries());
    expect("the log-weights", found[lane].log_weights, expected[lane].log_weights);
    BOOST_TEST((found[lane].ancestors == expected[lane].ancestors));
  }
}

void compare(const Pairing& pairing) {
  std::string settings;
  for (const auto& [name, value] : pairing.settings)
    settings += concat(", ", name, " = ", to_toml(value));
  for (const Size& size : pairing.sizes) {
    for (const Shape shape : pairing.shapes) {
      BOOST_TEST_CONTEXT(pairing.name << settings << ", " << size.dimension << " x "
                                      << size.particles << " in " << size.lanes << " lanes, shape "
                                      << static_cast<int>(shape)) {
        compare_on(pairing, size, shape);
      }
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(kernels)

BOOST_AUTO_TEST_CASE(classical_draws_and_none) {
  for (const char* name : {"systematic", "multinomial", "stratified", "none"}) {
    compare({name});
    compare({name, {}, {{30001, 1, 2}}, {Shape::smooth, Shape::zero_weights}});
  }
}

BOOST_AUTO_TEST_CASE(those_that_wrap_a_draw) {
  for (const char* draw : {"systematic", "multinomial", "stratified", "residual"}) {
    compare({"stop_gradient", {{"draw", draw}}});
    compare(with_gaussian_kernel({"kernel_mixture", {{"draw", draw}, {"bandwidth", 0.4}}}));
    for (const double alpha : {0.0, 0.6, 1.0}) {
      compare({"mop", {{"draw", draw}, {"alpha", alpha}}});
      compare({"soft", {{"draw", draw}, {"alpha", alpha}}});
    }
  }
}

BOOST_AUTO_TEST_CASE(kernel_mixture_with_a_bandwidth_for_each_coordinate) {
  compare(with_gaussian_kernel(
      {"kernel_mixture", {{"bandwidth", host::Tensor{{2}, {0.2, 0.9}}}}, {{13, 4, 2}}}));
}

BOOST_AUTO_TEST_CASE(optimal_placement) {
  for (const auto& [particles, lanes] : {std::pair<size_t, size_t>{2, 4},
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
    // A knot has a round-off error of up to N epsilon, and the gaps between knots are near 1/N.
    Pairing pairing{"optimal_placement", {{"tail_scale", "auto"}}, {{particles, lanes, 1}}};
    pairing.tolerance += 1e-16 * square(static_cast<double>(particles));
    compare(pairing);
    // The spread of nearly equal positions is all round-off, so they get fixed tails only.
    pairing.settings["tail_scale"] = 0.3;
    pairing.shapes.push_back(Shape::nearly_ties);
    compare(pairing);
  }
}

// The two stop at different points within the plan's tolerance of 1e-10.
BOOST_AUTO_TEST_CASE(optimal_transport) {
  for (const double epsilon : {0.3, 0.5, 5.0}) {
    compare({.name = "optimal_transport", .settings = {{"epsilon", epsilon}}, .tolerance = 1e-7});
  }
}

BOOST_AUTO_TEST_CASE(diffusion) {
  for (const bool stochastic : {false, true}) {
    compare(with_gaussian_kernel(
        {"diffusion", {{"time", 1.2}, {"steps", 4}, {"stochastic", stochastic}}}));
  }
}

// The sizes reach the reflections, every stage and its fading, and both orders of the sums.
BOOST_AUTO_TEST_CASE(multivariate_placement) {
  const std::vector<Size> sizes{{1, 1, 2},  {6, 2, 3},  {9, 4, 1},   {12, 8, 2}, {30, 2, 2},
                                {40, 1, 8}, {60, 4, 3}, {150, 1, 2}, {200, 1, 4}};
  compare({"multivariate_placement", {}, sizes});
  compare({"multivariate_placement",
           {{"resolution", 2}, {"shape_gain", 0.5}, {"conditioning_depth", 1}},
           {{120, 1, 3}}});
}

BOOST_AUTO_TEST_SUITE_END()
