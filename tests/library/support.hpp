// The tests of the library see only what a user's program sees.
#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <placer/filter.hpp>

namespace placer::test {

inline Array column(Array numbers) { return numbers.reshape({-1, 1}); }

inline FilterOptions scalar_options() {
  return {.model = {"linear_gaussian",
                    {{"transition", 0.8}, {"transition_cov", 0.5}, {"initial_cov", 2}},
                    {"transition", "transition_cov"}},
          .resampler = {"optimal_placement"},
          .particles = 64,
          .batch = 12};
}

// Two coordinates, one of them observed, and a control.
inline FilterOptions plane_options() {
  return {.model = {"linear_gaussian",
                    {{"transition", Array{{0.7, 0.2}, {-0.3, 0.5}}},
                     {"observation", Array{{1.0, 0.5}}},
                     {"control", column({1.0, -2.0})},
                     {"initial_cov", 1},
                     {"transition_cov", Array{{1.0, 0.3}, {0.3, 0.5}}}},
                    {"transition", "transition_cov"}},
          .resampler = {"stop_gradient"},
          .particles = 200,
          .batch = 4};
}

inline TimeSeries plane_data(std::size_t steps) {
  Array controls = Array::from_shape({steps, 1});
  for (std::size_t step = 0; step < steps; ++step) controls(step, 0) = std::sin(step);
  return ParticleFilter(plane_options()).simulate(steps, 3, controls);
}

inline bool same_bits(const Array& a, const Array& b) {
  return a.shape() == b.shape() && std::equal(a.data(), a.data() + a.size(), b.data());
}

// Whether `work` throws an E whose message starts so and holds `words`.
template <class E = std::invalid_argument, class Work>
boost::test_tools::predicate_result refuses(const Work& work, std::string_view start,
                                            std::string_view words = "") {
  boost::test_tools::predicate_result result(false);
  try {
    work();
  } catch (const E& error) {
    const std::string_view message = error.what();
    result = message.starts_with(start) && message.find(words) != std::string_view::npos;
    result.message() << message;
  }
  return result;
}

}  // namespace placer::test
