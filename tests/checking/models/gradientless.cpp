// A count that jumps by hand, in a model that says it has no gradient.
#include <placer/model.hpp>

using namespace placer;

struct Gradientless : Model {
  static constexpr About about{
      .name = "gradientless", .summary = "A specimen", .gradient = Gradient::none};

  Parameter chance = parameter("chance", 0.3, "Of a step up", {0, 1});

  struct Jump {
    Real from, chance;
    Real sample(Real noise) const { return from + floor(normal_cdf(noise) + chance); }
  };

  Jump initial(const Step& /*step*/) const { return {0, chance}; }
  Jump transition(const State& x, const Step& /*step*/) const { return {x[0], chance}; }
  Poisson observation(const State& x, const Step& /*step*/) const { return Poisson(x[0]); }
};

PLACER_EXPORT(Gradientless)
