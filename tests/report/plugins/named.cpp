// A switch and a count that drive a signal, with names that a chart must not take for markup.
#include <placer/model.hpp>

using namespace placer;

struct Named : Model {
  static constexpr About about{.name = "named", .summary = "Named, discrete states"};

  void configure(const Setup&) {
    dimensions.state = 2;
    state_coordinates[0] = {.name = "<b>`on`_1"};
    state_coordinates[1] = {.name = "visitors"};
    observation_coordinates[0] = {.name = "signal"};
  }

  auto initial(const Step&) const { return Joint(Bernoulli(0.5), Poisson(2)); }
  auto transition(const State& x, const Step&) const {
    return Joint(Bernoulli(0.05 + 0.9 * x[0]), Poisson(0.5 + 0.7 * x[1]));
  }
  Normal observation(const State& x, const Step&) const { return {8 * x[0] + x[1], 0.7}; }
};

PLACER_EXPORT(Named)
