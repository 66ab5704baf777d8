#pragma once

#include <placer/core/vector.hpp>

namespace placer {

// What a resampler gets.
template <class T>
struct Cloud {
  Matrix<T> positions;    // a row for each coordinate, a column for each particle
  Vector<T> log_weights;  // normalised; may be -infinity
  Vector<T> weights;      // their exponentials
  size_t step = 0;        // the step that the new cloud will be moved to

  size_t size() const { return positions.columns(); }    // N
  size_t dimension() const { return positions.rows(); }  // of the state
};

// What a resampler returns.
template <class T>
struct Resampled {
  Matrix<T> positions;    // of the same shape as the old ones
  Vector<T> log_weights;  // not normalised afterwards; empty means -log N for all
  Indices ancestors;      // with trait::ancestors
};

// New particles at these positions, each with the weight 1 / N.
template <class T>
Resampled<T> equally_weighted(Matrix<T> positions) {
  return {std::move(positions)};
}

// For a state of one dimension.
template <class T>
Resampled<T> equally_weighted(Vector<T> positions) {
  const size_t count = positions.size();
  return {Matrix<T>(1, count, std::move(positions))};
}

// Copies of the ancestors, with equal weights.
template <class T>
Resampled<T> copies(const Cloud<T>& cloud, Indices ancestors) {
  Matrix<T> positions(cloud.dimension(), ancestors.size());
  for (size_t k = 0; k < cloud.dimension(); ++k) {
    const Span<const T> from = cloud.positions[k];
    T* const to = positions[k].data();
    for (size_t j = 0; j < ancestors.size(); ++j) to[j] = from[ancestors.data()[j]];
  }
  return {std::move(positions), {}, std::move(ancestors)};
}

}  // namespace placer
