// Sums over the weighted numbers of one filter. These rows need no padding.
#pragma once

#include "framework/kernels/weights.hpp"

namespace placer::host::kernels {

double dot_product(std::size_t count, const double* a, const double* b);

struct Deviations {
  double sum;      // of weight * (x - centre)
  double squares;  // of weight * (x - centre)^2
  double least;    // of all x, whatever their weights
  double most;
};

// `count` is at least 1.
Deviations deviations(std::size_t count, const double* row, const double* weights, double centre);

// The direction of the weighted mean of the angles' unit vectors, in [-pi, pi].
double mean_direction(std::size_t count, const double* angles, const double* weights);
// The same for each filter of a block.
ByLane mean_directions(Extent extent, const double* angles, const double* weights);

// Each angle, moved by whole turns to within half a turn of `centre`.
void turn_towards(std::size_t count, const double* angles, double centre, double* out);

}  // namespace placer::host::kernels
