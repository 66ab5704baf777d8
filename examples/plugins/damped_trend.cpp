#include <placer/model.hpp>

using namespace placer;

struct DampedTrend : Model {
  static constexpr About about{.name = "damped_trend",
                               .summary = "A level with a fading slope, seen with outliers"};

  double degrees = number_option("degrees", 4, "The observation's degrees of freedom", positive);
  Parameter damping = parameter("damping", 0.8, "The share of the slope that lasts", {0, 1});
  Parameter state_sd = parameter("state_sd", 0.3, "The noise on the level and slope", positive);
  Parameter scale = parameter("scale", 1, "The scale of the observation's noise", positive);

  DampedTrend() { dimensions = {.state = 2, .observation = 1}; }

  auto initial(const Step& /*step*/) const { return independent(Normal(0, 1), Normal(0, 1)); }

  auto transition(const State& previous, const Step& /*step*/) const {
    const Real level = previous[0], slope = previous[1];
    return independent(Normal(level + slope, state_sd), Normal(damping * slope, state_sd));
  }

  StudentT observation(const State& state, const Step& /*step*/) const {
    return {degrees, state[0], scale};
  }
};

PLACER_EXPORT(DampedTrend)
