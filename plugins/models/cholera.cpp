// Cholera in Dhaka, in years, at the published estimates. docs/models.md has the equations.
#include <placer/modelling.hpp>

using namespace placer;

struct Cholera : Model {
  static constexpr About about{
      .name = "cholera",
      .summary = "Seasonal cholera with waning immunity, seen through monthly deaths",
      .citation = "King et al. (2008), Inapparent infections and cholera dynamics"};
  enum { S, I, R1, R2, R3, deaths, lowest };
  static constexpr std::array seasons{"season1", "season2", "season3",
                                      "season4", "season5", "season6"};

  double delta = number_option("delta", 0.02, "Mortality from other causes", non_negative);
  Parameter gamma = parameter("gamma", 20.8, "The rate of recovery", positive);
  Parameter epsilon = parameter("epsilon", 19.1, "The rate at which immunity is lost", positive);
  Parameter m = parameter("m", 0.06, "Mortality from cholera", positive);
  Parameter trend = parameter("beta_trend", -0.00498, "The trend of log transmission");
  Parameter sigma = parameter("sigma", 3.13, "The noise on transmission", positive);
  Parameter tau = parameter("tau", 0.23, "The relative error of a report", positive);
  Parameter b = array_parameter("b", "6", no_default, "Log transmission, by season");
  Parameter omega = array_parameter("omega", "6", no_default, "Log infection from the environment");
  Parameter shares =
      array_parameter("shares", "5", no_default, "Of S, I and R, at first", positive);

  void configure(const Setup& /*setup*/) {
    dimensions = {.state = 7, .observation = 1};
    state_coordinates =
        named({"S", "I", "R1", "R2", "R3", "deaths", "lowest"}, {.discrete = false});
    for (const size_t k : {S, I, R1, R2, R3, deaths}) state_coordinates[k].non_negative = true;
    typical_dt = 1.0 / 12;
    needed_covariates = {{"trend", 0}, {"pop", 2.5e6}, {"dpopdt", 2e4}};
    for (const char* season : seasons) needed_covariates[season] = 1.0 / 6;
    b.default_to({6}, std::array{0.747, 6.38, -3.44, 4.23, 3.33, 4.55});
    omega.default_to({6}, log(std::array{0.184, 0.0786, 0.0584, 0.00917, 0.000208, 0.0124}));
    shares.default_to({5}, std::array{0.621, 0.378, 0.000843, 0.000972, 1.16e-7});
  }

  PointMass initial(const Step& step) const {
    State x = normalise(shares.vector()) * step.covariate("pop");
    x.resize(dimensions.state);
    return PointMass(x);
  }

  auto transition(const State& previous, const Step& step) const {
    const auto advance = [this](State& x, const Substep& now) {
      const auto season = tabulate(6, [&](size_t j) { return now.covariate(seasons[j]); });
      const double h = now.dt, pop = now.covariate("pop");
      const Real beta = exp(dot(b, season) + trend * now.covariate("trend"));
      const Real contacts = beta * h + sigma * now.brownian();
      const Real ill = (exp(dot(omega, season)) * h + contacts * (x[I] / pop)) * x[S];
      const Real waning = 3 * h * epsilon, births = (now.covariate("dpopdt") + delta * pop) * h;
      const Real s = (1 - delta * h) * x[S] - ill + waning * x[R3] + births;
      const Real i = (1 - (delta + gamma + m) * h) * x[I] + ill;
      for (const size_t k : {R3, R2, R1}) {
        x[k] = (1 - delta * h - waning) * x[k] + (k == R1 ? gamma * h : waning) * x[k - 1];
      }
      x[deaths] += m * h * x[I];
      x[lowest] = min(x[lowest], min(s, i));
      x[S] = max(s, 0), x[I] = max(i, 0);
    };
    return euler(previous, step, 1.0 / 240, advance).resetting({deaths, lowest});
  }

  // As published, a month in which S or I fell below 0 has only the floor of 1e-18.
  struct Report : Normal {
    Condition failed;
    Real log_density(Real y) const {
      return log(select(failed, 0, exp(Normal::log_density(y))) + 1e-18);
    }
  };
  Report observation(const State& x, const Step& /*step*/) const {
    return {{x[deaths], tau * x[deaths] + 1e-18}, x[lowest] < 0};
  }
};

PLACER_EXPORT(Cholera)
