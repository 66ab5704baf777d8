#include <placer/modelling.hpp>

using namespace placer;

struct SeasonalCases : Model {
  static constexpr About about{.name = "seasonal_cases",
                               .summary = "Infections that follow the rain, seen as new cases"};
  enum { infected, cases };

  Parameter imports = parameter("imports", 5, "New cases in a dry unit of time", positive);
  Parameter effect = parameter("effect", 0.3, "Of rain, on their logarithm");
  Parameter spread = parameter("spread", 0.4, "New cases for each infected", positive);
  Parameter recovery = parameter("recovery", 1, "The rate of recovery", positive);

  SeasonalCases() {
    dimensions = {.state = 2, .observation = 1};
    state_coordinates = named({"infected", "cases"}, {.discrete = true, .non_negative = true});
    needed_covariates = {{"rain", 0.5}};
  }

  PointMass initial(const Step& /*step*/) const { return {10, 0}; }

  auto transition(const State& previous, const Step& step) const {
    const auto advance = [this](State& x, const Substep& now) {
      const Real rate = imports * exp(effect * now.covariate("rain")) + spread * x[infected];
      const Real ill = now.draw(Poisson(rate * now.dt));
      x[infected] += ill - now.draw(Binomial::from_hazard(x[infected], recovery * now.dt));
      x[cases] += ill;
    };
    return euler(previous, step, 0.1, advance).resetting({cases});
  }

  NegativeBinomial observation(const State& x, const Step& /*step*/) const {
    return {0.5 * x[cases] + 0.01, 20};
  }
};

PLACER_EXPORT(SeasonalCases)
