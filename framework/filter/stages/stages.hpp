// The stages of the standard filter, from which other methods are composed too.
#pragma once

#include "framework/filter/stage.hpp"

namespace placer::host {

// (previous, prior) = resample(candidates), for the filters that are due. Every coordinate
// stays in its domain.
void add_selection(Layout& layout);
// Its core: the resampler alone, which leaves the new positions in `result`.
void add_resampling(Layout& layout, Kept<> result);
// A bit for each filter whose candidates are to be resampled.
std::uint32_t due_lanes(const Step& step);

// positions ~ q(. | previous, y). Returns the row of log f - log q, which the bootstrap proposal
// does not have.
Scratch<> add_move(Layout& layout);

// log-weights = prior + log g + ratio. The increment is their log-sum-exp, and they are normalised.
void add_weighing(Layout& layout, Scratch<> ratio);

// What filter.objective asks for.
void add_objective(Layout& layout);

}  // namespace placer::host
