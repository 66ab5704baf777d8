// A level that is a known function of the times, so that its likelihood shows what the model saw.
#pragma once

#include <placer/model.hpp>

namespace placer::test {

struct Gauge : Model {
  static constexpr About about{.name = "gauge", .summary = "A level that rises with time and rain"};
  Parameter rate = parameter("rate", 1.0, "The rise in a unit of time");
  Parameter clock = parameter("clock", 0.0, "The factor on the time in the reading");
  Parameter sd = parameter("sd", 1e-10, "Of the rise in a step", positive);
  double gain = number_option("gain", 0.0, "The rise for each unit of rain; 0 reads no covariate");
  double lead = number_option("lead", 0.0, "How far ahead the rain is read");
  double random_times = number_option("random_times", 0.0, "Unused; it has the name of a key");

  Gauge() {
    if (gain != 0) needed_covariates = {{"rain", 1}};
  }

  Normal initial(const Step& /*step*/) const { return {0, 1e-10}; }
  Normal transition(const State& previous, const Step& step) const {
    const double rain = gain != 0 ? step.covariate("rain", step.time + lead) : 0;
    return {previous[0] + rate * step.dt + gain * rain, sd};
  }
  Normal observation(const State& state, const Step& step) const {
    return {state[0] + clock * step.time, 1};
  }
};

}  // namespace placer::test
