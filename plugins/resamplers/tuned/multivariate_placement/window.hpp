// The windows of ../../multivariate_placement/windows.hpp, for a pack of levels.
#pragma once

#include <placer/kernels/simd.hpp>

namespace placer::multivariate {

using simd::Pack;

// What all windows of one sharpness need to know of F.
struct Powers {
  Pack low;    // F^s
  Pack high;   // (1 - F)^s
  Pack cross;  // s (F (1 - F))^(s - 1)

  static Powers of(Pack cdf, size_t sharpness) {
    const Pack rest = 1.0 - cdf;
    Pack lower(1.0);
    Pack higher(1.0);
    for (size_t n = 1; n < sharpness; ++n) {
      lower *= cdf;
      higher *= rest;
    }
    return {lower * cdf, higher * rest, static_cast<double>(sharpness) * lower * higher};
  }

  // Those of twice the sharpness.
  Powers doubled() const { return {low * low, high * high, 2.0 * cross * low * high}; }
};

struct Edge {
  Pack below;    // T
  Pack density;  // its derivative by F
};

inline Edge window_edge(Pack odds, const Powers& powers) {
  const Pack inverse = 1.0 / (powers.low + odds * powers.high);
  return {powers.low * inverse, (powers.cross * inverse) * (odds * inverse)};
}

}  // namespace placer::multivariate
