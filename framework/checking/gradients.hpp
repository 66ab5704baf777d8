#pragma once

#include "framework/checking/target.hpp"

namespace placer::host::checking {

// Comparisons with finite differences, by how they ended.
struct Tally {
  std::size_t agreed = 0;
  std::size_t unclear = 0;  // at a kink or a jump, or lost in rounding
  std::size_t jumped = 0;   // a discrete coordinate of the draws changed at every step size
};

// Throws NotApplicable if the plugin has none.
void require_gradient(const Subject& subject);

// Both throw Failure, or NotApplicable if the example settles nothing.
void require_pathwise_gradient(const Target& target, const Example& example, Tally& tally);
void require_surrogate_gradient(const Subject& resampler, const Example& example);

// What becomes of the score term of discrete draws in a resampler, in words.
std::string score_survival(const Subject& subject);

}  // namespace placer::host::checking
