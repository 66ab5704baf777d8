// Known values. tests/resamplers holds the tuned kernels to the plain form.
#include "tests/filter/problem.hpp"

using namespace placer;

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
