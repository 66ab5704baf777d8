// An Ornstein-Uhlenbeck process, seen with an offset that depends on the time and on two
// covariates. Each `fault` is a slip in its exact likelihood.
#include <placer/model.hpp>

using namespace placer;

struct Timed : Model {
  static constexpr About about{.name = "timed", .summary = "A specimen"};

  Parameter rate = parameter("rate", 6, "Of the return to 0", positive);
  Parameter sigma = parameter("sigma", 1, "The stationary standard deviation", positive);
  std::string fault =
      choice_option("fault", "none", "none|unit_dt|typical_dt|index_for_time|no_covariate",
                    "What the exact likelihood gets wrong");

  void configure(const Setup& /*setup*/) {
    typical_dt = 1.0 / 12;
    needed_covariates = {{"population", 2e6}};
  }

  static double offset(double time, double population, double unnamed) {
    if (population != 2e6 || unnamed != 1) refuse("", "the covariates are not the typical ones");
    return time + population / 1e6;
  }

  Normal initial(const Step& step) const {
    if (step.dt != 0) refuse("", "the first step has a dt");
    return {0, sigma};
  }
  Normal transition(const State& x, const Step& step) const {
    if (step.dt < typical_dt / 4 || step.dt > 2 * typical_dt) refuse("", "dt is far from typical");
    const Real decay = exp(-rate * step.dt);
    return {decay * x[0], sigma * sqrt(1 - square(decay))};
  }
  Normal observation(const State& x, const Step& step) const {
    return {x[0] + offset(step.time, step.covariate("population"), step.covariate("rain")), 0.5};
  }

  template <class T>
  T exact_log_likelihood(const Series& series) const {
    const T stationary = square(sigma.as<T>());
    T total = 0, mean = 0, variance = stationary;
    for (size_t t = 0; t < series.steps; ++t) {
      const double dt = fault == "unit_dt" ? 1 : fault == "typical_dt" ? typical_dt : series.dt(t);
      const T decay = exp(-rate.as<T>() * dt);
      mean = decay * mean;
      variance = stationary + square(decay) * (variance - stationary);
      const double time = series.time(t);
      double y = series.observations[t][0] -
                 offset(fault == "index_for_time" ? static_cast<double>(t) : time,
                        series.covariate("population", time), series.covariate("rain", time));
      if (fault == "no_covariate") y += 2;
      if (std::isnan(y)) continue;
      const T spread = variance + 0.25;
      total += normal_log_density(y, mean, sqrt(spread));
      mean += variance / spread * (y - mean);
      variance = variance * 0.25 / spread;
    }
    return total;
  }
};

PLACER_EXPORT(Timed)
