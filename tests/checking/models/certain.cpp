// Reports of cases, of which there are none at first. That report is certain, and its density and
// gradient are zero only up to round-off.
#include <placer/modelling.hpp>

using namespace placer;

struct Certain : Model {
  static constexpr About about{.name = "certain", .summary = "A specimen"};

  Parameter rate = parameter("rate", 4, "The mean number of cases", positive);
  Parameter share = parameter("share", 0.5, "The mean share that is reported", {0, 1});

  Poisson initial(const Step& /*step*/) const { return Poisson(0); }
  Poisson transition(const State& /*x*/, const Step& /*step*/) const { return Poisson(rate); }
  BetaBinomial observation(const State& x, const Step& /*step*/) const {
    return {x[0], 20 * share, 20 * (1 - share)};
  }
};

PLACER_EXPORT(Certain)
