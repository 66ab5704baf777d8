#pragma once

#include <placer/math/functions.hpp>

namespace placer {

// An angle in radians, whose density is proportional to exp(concentration cos(x - direction)).
class VonMises {
 public:
  // Makes the host treat the coordinate as an angle.
  static constexpr bool is_angle = true;

  // A concentration of 0 gives the uniform distribution, and a large one is about 1 / variance.
  VonMises(Real direction, Real concentration);

  // A draw in [-pi, pi), with a pathwise gradient. It solves an equation for each particle, so as
  // a transition `WrappedNormal` is much faster.
  Real sample(Real noise) const;
  // The log-density at any angle.
  Real log_density(Real x) const;

 private:
  Real direction_, concentration_;
};

}  // namespace placer
