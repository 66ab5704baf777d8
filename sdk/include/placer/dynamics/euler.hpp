#pragma once

#include <functional>
#include <placer/core/step.hpp>
#include <placer/dynamics/noise.hpp>

namespace placer {

// One Euler step. It begins at `time` and lasts for `dt`.
struct Substep {
  double time;       // in the units of `Step::time`
  double dt;         // the same for all Euler steps between two observations
  Noise& noise;      // the source of `draw` and `brownian`
  const Step& step;  // the whole step, which ends at the next observation

  // A covariate at the beginning of this Euler step.
  double covariate(std::string_view name) const { return step.covariate(name, time); }
  // A new draw of a distribution, as by `Noise::draw`.
  auto draw(const auto& distribution) const { return noise.draw(distribution); }
  // A new increment of Brownian motion: a normal number of variance dt.
  Real brownian() const { return sqrt(dt) * noise.normal(); }
};

namespace detail {
// The part of `Euler` and `Gillespie` that says where they start.
template <class Self>
class Evolution {
 public:
  Evolution(State previous, const Step& step) : start_(std::move(previous)), step_(step) {}

  Self resetting(std::initializer_list<size_t> accumulators) && {
    for (const size_t k : accumulators) start_[k] = 0;
    return std::move(static_cast<Self&>(*this));
  }

 protected:
  State start_;
  Step step_;
};

State run_euler(State x, const Step& step, double longest, const State& given,
                const std::function<void(State&, const Substep&)>& advance);
}  // namespace detail

// What `euler` returns: a distribution without a density.
template <class Advance>
class Euler : public detail::Evolution<Euler<Advance>> {
 public:
  // The arguments are those of `euler`.
  Euler(const State& previous, const Step& step, double longest, Advance advance)
      : detail::Evolution<Euler>(previous, step), longest_(longest), advance_(std::move(advance)) {}

  // Takes the steps. They get all the noise that they need, whatever `transition_noise` is.
  State sample(const State& noise) const {
    return detail::run_euler(this->start_, this->step_, longest_, noise, std::cref(advance_));
  }

 private:
  double longest_;
  Advance advance_;
};

// Cuts `step.dt` into the fewest equal steps that are no longer than `longest`, and for each calls
// `advance(State& x, const Substep& now)`, which changes x. That runs after your own function has
// returned, so capture by value. `euler(...).resetting({2})` first sets coordinate 2 to 0, which
// makes it count from the last observation's time on.
template <class Advance>
Euler<Advance> euler(const State& previous, const Step& step, double longest, Advance advance) {
  return {previous, step, longest, std::move(advance)};
}

}  // namespace placer
