// For `switching`: draws the regime from a mixture of its transition and what the observation says.
#include <placer/proposal.hpp>

using namespace placer;

struct RegimeGuide : Proposal {
  static constexpr About about{.name = "regime_guide",
                               .summary = "A guided proposal with a discrete draw",
                               .traits = trait::unbiased};

  Parameter trust = parameter("trust", 0.5, "The weight of the observation");
  bool blind = flag_option("blind", false, "Ignores the transition");

  Bernoulli propose(const State& previous, const Step& step) const {
    const double y = std::isnan(step.observation[0]) ? 0 : step.observation[0];
    if (blind) return Bernoulli::from_logit(trust * y);
    const Real one = model.transition_density(previous, {1.0});
    return Bernoulli::from_logit(one - log1p(-exp(one)) + trust * y);
  }
};

PLACER_EXPORT(RegimeGuide)
