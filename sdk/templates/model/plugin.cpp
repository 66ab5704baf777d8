// A state whose pull on the next one levels off, as a place to start:
//
//   x_1 ~ N(0, 1)
//   x_t ~ N(gain tanh(x_{t-1}), transition_sd^2)
//   y_t ~ N(x_t, observation_sd^2)
//
// Return the three distributions, with Real for every number that depends on the state or on a
// parameter. The SDK derives the gradients, and vectorises over particles.
#include <placer/modelling.hpp>
#include <placer/quadrature.hpp>

using namespace placer;

struct MyModel : Model {
  static constexpr About about{
      .name = "@NAME@", .summary = "An autoregression that saturates", .max_dimension = 1};

  Parameter gain = parameter("gain", 1.5, "The factor on tanh of the previous state");
  Parameter transition_sd = parameter("transition_sd", 0.7, "The state noise", positive);
  Parameter observation_sd = parameter("observation_sd", 0.5, "The observation noise", positive);

  Normal initial(const Step& /*step*/) const { return {0, 1}; }

  Normal transition(const State& previous, const Step& /*step*/) const {
    return {gain * tanh(previous[0]), transition_sd};
  }

  Normal observation(const State& state, const Step& /*step*/) const {
    return {state[0], observation_sd};
  }

  // Optional: runs then report the exact value. Remove it for a state of several dimensions.
  double exact_log_likelihood(const Series& series) const {
    return quadrature_log_likelihood(*this, series);
  }
};

PLACER_EXPORT(MyModel)
