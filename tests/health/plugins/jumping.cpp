// A state of two coordinates, whose second is a sound autoregression. `kind` chooses how the first
// moves: with a jump that no gradient sees, or in a way that only looks like one.
#include <placer/model.hpp>

using namespace placer;

struct Jumping : Model {
  static constexpr About about{.name = "jumping",
                               .summary = "Moves that jump, and some that do not"};

  Parameter p = parameter("p", 0.3, "What the first coordinate depends on", {0, 1});
  Parameter phi = parameter("phi", 0.7, "Persistence of the second", {-1, 1});
  Parameter sigma = parameter("sigma", 1, "Observation noise", positive);
  Parameter early = parameter("early", 0, "An offset of observations before the first step");
  std::string kind = choice_option(
      "kind", "compared",
      "compared|rare|added|staircase|threshold|late|half_scored|scored|clamped|wrapped",
      "The move");
  bool continuous = flag_option("continuous", false, "Declares the first coordinate not discrete");

  void configure(const Setup& /*setup*/) {
    dimensions.state = 2;
    transition_noise = 3;
    if (continuous) state_coordinates[0].discrete = false;
  }

  struct Move {
    const Jumping& model;
    Real x, z;
    size_t step;
    State sample(const State& noise) const {
      return {first(noise[0], noise[1]), model.phi * z + 0.5 * noise[2]};
    }
    Real first(Real a, Real b) const {
      const Real p = model.p;
      const std::string& kind = model.kind;
      const auto by_hand = [&](Real chance) { return select(normal_cdf(a) < chance, 1.0, 0.0); };
      if (kind == "compared") return by_hand(p);
      if (kind == "rare") return by_hand(p / 10);
      if (kind == "added") return p * x + 0.5 * b + by_hand(p);
      if (kind == "staircase") return std::floor(1e4 * (value(p) + 0.1 * value(a)));
      if (kind == "threshold") return select(x < 0, 1.0, -1.0) + p * a;
      if (kind == "late") return step < 30 ? p * a : by_hand(p);
      if (kind == "half_scored") return by_hand(p) + Bernoulli(p).sample(b);
      if (kind == "scored") return p * x + Bernoulli(p).sample(a);
      if (kind == "clamped") return max(abs(x) * p - 0.3 + a, 0.0);
      return wrap_angle(x + 10 * p + a);
    }
  };

  Move initial(const Step& step) const { return {*this, 0, 0, step.index}; }
  Move transition(const State& x, const Step& step) const {
    return {*this, x[0], x[1], step.index};
  }
  // It depends on p too, so that no gradient is zero for a jump alone.
  Normal observation(const State& x, const Step& step) const {
    return {sin(x[0]) + x[1] + p + select(step.time < 0, early, 0.0), sigma};
  }
};

PLACER_EXPORT(Jumping)
