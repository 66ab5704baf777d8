// A level that is drawn to its mean in continuous time, seen with noise at any times:
//
//   dx = rate (mean - x) dt + sigma dB,   from its stationary distribution
//   y ~ N(x, observation_sd^2)
//
// The transition over any interval is normal, so the Kalman filter gives the exact likelihood.
#include <placer/modelling.hpp>

using namespace placer;

struct OrnsteinUhlenbeck : Model {
  static constexpr About about{
      .name = "ornstein_uhlenbeck",
      .summary = "A mean-reverting diffusion, observed at even or uneven times",
      .citation = "Uhlenbeck and Ornstein (1930), On the theory of the Brownian motion",
      .max_dimension = 1};

  Parameter mean = parameter("mean", 0, "The level that it returns to");
  Parameter rate = parameter("rate", 0.5, "How fast, per unit of time", positive);
  Parameter sigma = parameter("sigma", 1, "The noise per root of a unit of time", positive);
  Parameter observation_sd = parameter("observation_sd", 0.5, "The observation noise", positive);

  OrnsteinUhlenbeck() {
    state_coordinates = named({"level"});
    structure = PLACER_LINEAR_OBSERVATION | PLACER_CONSTANT_TRANSITION_FACTOR |
                PLACER_CONSTANT_OBSERVATION_FACTOR;
  }

  Normal initial(const Step& /*step*/) const { return {mean, sigma / sqrt(2 * rate)}; }

  Normal transition(const State& x, const Step& step) const {
    return {mean + exp(-rate * step.dt) * (x[0] - mean),
            sigma * sqrt(-expm1(-2 * step.dt * rate) / (2 * rate))};
  }

  Normal observation(const State& x, const Step& /*step*/) const { return {x[0], observation_sd}; }

  template <class T>
  T exact_log_likelihood(const Series& series) const {
    const T pull = rate.as<T>(), noise = square(observation_sd.as<T>());
    const T stationary = square(sigma.as<T>()) / (2 * pull);
    T total = 0, offset = 0, variance = stationary;
    for (size_t t = 0; t < series.steps; ++t) {
      const T decay = exp(-series.dt(t) * pull);
      offset *= decay;
      variance = square(decay) * variance - stationary * expm1(-2 * series.dt(t) * pull);
      if (std::isnan(series.observations[t][0])) continue;
      const T surprise = series.observations[t][0] - mean.as<T>() - offset;
      total += normal_log_density(surprise, 0.0, sqrt(variance + noise));
      const T gain = variance / (variance + noise);
      offset += gain * surprise;
      variance = gain * noise;
    }
    return total;
  }
};

PLACER_EXPORT(OrnsteinUhlenbeck)
