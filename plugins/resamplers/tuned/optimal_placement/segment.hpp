// One linear piece of the inverse cdf, and its adjoint, for a number or a pack of them.
//
// Knots are scaled to C = N c + 1/2, so that new particle j sits at exactly C = j + 1. The segment
// between two neighbouring knots then holds the particles floor(C) <= j < floor(next C).
#pragma once

#include <placer/autodiff/rules.hpp>
#include <placer/kernels/simd.hpp>

namespace placer::placement {

template <class X>
X scaled_knot(X cdf, double particles) {
  return min(cdf * particles, X(particles)) + 0.5;
}

template <class X>
struct Knot {
  X position;
  X level;  // C
  X whole = floor(level);
};

// Of the adjoints g of the new particles, from the first past a knot on: the sum, and that of each
// g times its number of places after this first particle.
template <class X>
struct Suffix {
  X sum, moment;
};

// What a segment's particles pass to the positions at its ends. The level of an end gets minus the
// slope times as much.
template <class X>
struct Shares {
  X lower, upper, slope;
};

template <class X>
struct Segment {
  Knot<X> from, to;

  // These mean nothing if the segment is empty.
  X slope() const { return (to.position - from.position) / (to.level - from.level); }
  X first_particle(X slope) const { return from.position + lead() * slope; }

  Shares<X> shares(Suffix<X> here, Suffix<X> next) const {
    const X zero(0.0);
    const X held = to.whole - from.whole;
    const X total = here.sum - next.sum;
    const X spread = select(held > X(1.0), here.moment - next.moment - held * next.sum, zero);
    const X inverse_gap = select(held > zero, 1.0 / (to.level - from.level), zero);
    const X upper = (spread + lead() * total) * inverse_gap;
    return {total - upper, upper, (to.position - from.position) * inverse_gap};
  }

  X lead() const { return from.whole + 1.0 - from.level; }
};

// The adjoint of the cdf at the knot between two segments.
template <class X>
X by_cdf(const Shares<X>& below, const Shares<X>& above, double particles) {
  return -particles * (below.slope * below.upper + above.slope * above.lower);
}

}  // namespace placer::placement
