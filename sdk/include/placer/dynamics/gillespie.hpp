#pragma once

#include <placer/dynamics/euler.hpp>

namespace placer {

// One kind of event.
struct Reaction {
  Real rate;              // events in a unit of time, in the whole population
  Vector<double> change;  // what an event adds to each coordinate
};

// All the kinds of event of a model.
using Reactions = Vector<Reaction>;

namespace detail {
State run_gillespie(State x, const Step& step, const State& given,
                    const std::function<Reactions(const State&)>& reactions);
}

// What `gillespie` returns: a distribution without a density.
template <class Function>
class Gillespie : public detail::Evolution<Gillespie<Function>> {
 public:
  // The arguments are those of `gillespie`.
  Gillespie(const State& previous, const Step& step, Function reactions)
      : detail::Evolution<Gillespie>(previous, step), reactions_(std::move(reactions)) {}

  // Draws every event, and adds the score of the whole path to the particle's weight.
  State sample(const State& noise) const {
    return detail::run_gillespie(this->start_, this->step_, noise, std::cref(reactions_));
  }

 private:
  Function reactions_;
};

// Simulates a jump process exactly over `step.dt`. `reactions(const State& x)` returns the
// `Reactions` in state x, whose rates hold until the next event. Its cost grows with the number of
// events, so large populations do better with `euler`. As there, capture by value, and use
// `resetting` for accumulators.
template <class Function>
Gillespie<Function> gillespie(const State& previous, const Step& step, Function reactions) {
  return {previous, step, std::move(reactions)};
}

}  // namespace placer
