// A regime and a level that it drives, without a density. By `form`, the regime is drawn rightly,
// or by hand in one of the ways that lose the gradient.
#include <placer/model.hpp>

using namespace placer;

struct Handmade : Model {
  static constexpr About about{.name = "handmade", .summary = "A specimen"};

  Parameter start = parameter("start", 0.3, "The chance to start in regime 1", {0, 1});
  Parameter pull = parameter("pull", 0.8, "How the level raises the odds of regime 1");
  Parameter sigma = parameter("sigma", 0.5, "The level's noise", positive);
  std::string form = choice_option("form", "right", "right|select|floor|first_by_select|threshold",
                                   "How the regime is drawn");

  struct Move {
    const Handmade& model;
    Real chance, level;
    bool first;

    Real regime(Real noise) const {
      const Real uniform = normal_cdf(noise);
      if (model.form == "floor") return floor(uniform + chance);
      if (model.form == "select" || (first && model.form == "first_by_select"))
        return select(uniform < chance, 1, 0);
      if (model.form == "threshold" && !first) return select(level + noise > 0, 1, 0);
      return Bernoulli(chance).sample(noise);
    }
    State sample(const State& noise) const {
      const Real drawn = regime(noise[0]);
      return {drawn, 0.5 * level + drawn - 0.5 + model.sigma * noise[1]};
    }
  };

  void configure(const Setup& /*setup*/) { dimensions = {2, 1, 0}; }

  Move initial(const Step& /*step*/) const { return {*this, start, 0, true}; }
  Move transition(const State& x, const Step& /*step*/) const {
    return {*this, 0.5 + 0.4 * tanh(pull * x[1]), x[1], false};
  }
  Normal observation(const State& x, const Step& /*step*/) const { return {x[1], 1}; }
};

PLACER_EXPORT(Handmade)
