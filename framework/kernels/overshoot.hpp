#pragma once

#include "framework/kernels/weights.hpp"

namespace placer::host::kernels {

struct Overshoot {
  ByLane range;  // from the lowest of the old positions to the highest
  ByLane mean;   // weighted, of the distance beyond that range; negative below it
};

// Of one coordinate, before and after resampling. Padding must have weight zero.
Overshoot overshoot(Extent extent, const double* old_positions, const double* new_positions,
                    const double* weights);

}  // namespace placer::host::kernels
