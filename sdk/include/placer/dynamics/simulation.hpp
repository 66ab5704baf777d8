// Distributions that can be drawn from and have no density. They suit the bootstrap proposal.
#pragma once

#include <placer/dynamics/noise.hpp>

namespace placer {

// A state that is known, as the first one often is: `return PointMass({762, 1})`.
class PointMass {
 public:
  // Leaves the coordinates' marks to the transition.
  static constexpr bool is_point = true;

  // The point may depend on parameters.
  explicit PointMass(State point) : point_(std::move(point)) {}
  // The same from a list, which would otherwise be ambiguous for one or two numbers.
  PointMass(std::initializer_list<Real> point) : point_(point) {}

  // Both `sample` and `mean` give the point.
  const State& sample(const State& /*noise*/) const { return point_; }
  const State& mean() const { return point_; }

 private:
  State point_;
};

// What `simulation` returns.
template <class Function>
struct Simulation {
  Function function;  // from a `Noise&` to a `State`

  // Runs the function.
  State sample(const State& given) const {
    Noise noise(given);
    return function(noise);
  }
};

// The distribution of `function(Noise&)`, which returns a `State`. It runs after your own function
// has returned, so capture by value: `simulation([this, x](Noise& noise) { ... })`.
template <class Function>
Simulation<Function> simulation(Function function) {
  return {std::move(function)};
}

}  // namespace placer
