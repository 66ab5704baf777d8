// Prey u and predators v, with noise from the environment, and Poisson counts of both:
//
//   d log u = (growth - predation v) dt + sigma dB_1
//   d log v = (conversion u - death) dt + sigma dB_2
//   y ~ (Poisson(effort u), Poisson(effort v))
#include <placer/modelling.hpp>

using namespace placer;

struct LotkaVolterra : Model {
  static constexpr About about{
      .name = "lotka_volterra",
      .summary = "Prey and predators in continuous time, seen through Poisson counts",
      .citation =
          "Volterra (1926), Fluctuations in the abundance of a species considered "
          "mathematically"};

  double euler_step = number_option("euler_step", 0.05, "The longest Euler step", positive);
  Parameter growth = parameter("growth", 1, "The prey's rate of growth", positive);
  Parameter predation = parameter("predation", 0.02, "Its loss to each predator", positive);
  Parameter conversion = parameter("conversion", 0.008, "Their gain from each prey", positive);
  Parameter death = parameter("death", 0.8, "The predators' rate of death", positive);
  Parameter sigma = parameter("sigma", 0.1, "The noise on both logarithms", positive);
  Parameter effort = parameter("effort", 0.5, "The mean count for each animal", positive);
  Parameter prey = parameter("initial_prey", 150, "The median at the start", positive);
  Parameter predators = parameter("initial_predators", 30, "The median at the start", positive);
  Parameter initial_sd = parameter("initial_sd", 0.2, "Of their logarithms", positive);

  LotkaVolterra() {
    dimensions = {.state = 2, .observation = 2};
    state_coordinates = named({"log_prey", "log_predators"});
    observation_coordinates = named({"prey", "predators"});
    typical_dt = 0.5;
  }

  auto initial(const Step& /*step*/) const {
    return independent(Normal(log(prey), initial_sd), Normal(log(predators), initial_sd));
  }

  // The predators see the prey's new number. That keeps the cycles from spiralling outwards.
  auto transition(const State& previous, const Step& step) const {
    return euler(previous, step, euler_step, [this](State& x, const Substep& now) {
      x[0] += (growth - predation * exp(x[1])) * now.dt + sigma * now.brownian();
      x[1] += (conversion * exp(x[0]) - death) * now.dt + sigma * now.brownian();
    });
  }

  auto observation(const State& x, const Step& /*step*/) const {
    return independent(2, [&](size_t k) { return Poisson::from_log_rate(x[k] + log(effort)); });
  }
};

PLACER_EXPORT(LotkaVolterra)
