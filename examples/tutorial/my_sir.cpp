#include <placer/modelling.hpp>

using namespace placer;

struct MySir : Model {
  static constexpr About about{.name = "my_sir", .summary = "Influenza in a school of 763"};
  enum { S, I };

  Parameter beta = parameter("beta", 1.5, "Contacts per head and day", positive);
  Parameter gamma = parameter("gamma", 0.4, "Recoveries per head and day", positive);

  MySir() {
    dimensions = {.state = 2, .observation = 1};
    state_coordinates = named({"S", "I"}, {.discrete = true, .non_negative = true});
  }

  PointMass initial(const Step& /*step*/) const { return {762, 1}; }

  auto transition(const State& previous, const Step& step) const {
    return euler(previous, step, 0.25, [this](State& x, const Substep& now) {
      const Real ill = now.draw(Binomial::from_hazard(x[S], beta * now.dt / 763 * x[I]));
      const Real recovered = now.draw(Binomial::from_hazard(x[I], gamma * now.dt));
      x[S] -= ill;
      x[I] += ill - recovered;
    });
  }

  NegativeBinomial observation(const State& x, const Step& /*step*/) const {
    return {0.95 * x[I] + 0.1, 10};
  }
};

PLACER_EXPORT(MySir)
