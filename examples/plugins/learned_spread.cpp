#include <placer/proposal.hpp>

using namespace placer;

struct LearnedSpread : Proposal {
  static constexpr About about{.name = "learned_spread",
                               .summary = "The model's prediction, with a spread of its own",
                               .traits = trait::unbiased};

  Parameter spread = array_parameter("spread", "state", 1, "The standard deviations", positive);

  void configure(const Setup& setup) {
    ModelLink::require(model.moments().transition_mean, "the mean of its transition");
    spread.shape_as({setup.dimensions.state});
  }

  auto propose(const State& previous, const Step& /*step*/) const {
    const State mean = model.transition_mean(previous);
    return independent(mean.size(), [&](size_t k) { return Normal(mean[k], spread[k]); });
  }
};

PLACER_EXPORT(LearnedSpread)
