// For block kernels that copy particles. `ancestors` is one row of the block, and only the active
// lanes of it are read.
#pragma once

#include <placer/abi/resampler.h>

#include <cstdint>

namespace placer {

// to[particle] = from[its ancestor], in each of `rows` rows.
void take_from_ancestors(const placer_resample_call& call, const std::uint32_t* ancestors,
                         size_t rows, const double* from, double* to);
// The adjoint of that: by_old[ancestor] += by_new[particle].
void add_to_ancestors(const placer_resample_call& call, const std::uint32_t* ancestors, size_t rows,
                      const double* by_new, double* by_old);

// Copies the positions of the ancestors to call.new_positions.
inline void copy_ancestors(const placer_resample_call& call, const std::uint32_t* ancestors) {
  take_from_ancestors(call, ancestors, call.dimension, call.positions, call.new_positions);
}
// The adjoint of that, for call.ancestors.
inline void pull_back_copies(const placer_resample_call& call,
                             const placer_resample_adjoint& adjoint) {
  add_to_ancestors(call, call.ancestors, call.dimension, adjoint.new_positions, adjoint.positions);
}

// Sets every new log-weight to -log N.
void write_equal_weights(const placer_resample_call& call);

}  // namespace placer
