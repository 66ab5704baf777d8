// The classical draws of N ancestors, each of which gives particle i on average N w_i copies.
//
// The weights need not be normalised, and may be as small as a double allows. Whatever the
// round-off and the uniforms, every ancestor is in range and has a positive weight.
#pragma once

#include <placer/abi/resampler.h>

#include <placer/core/plugin.hpp>
#include <string_view>

namespace placer {

// With uniform numbers U, for j = 0, ..., N - 1.
enum class Draw {
  systematic,   // inverts the cdf at (j + U) / N
  multinomial,  // at U_j
  stratified,   // at (j + U_j) / N
  residual      // floor(N w_i) copies, and the rest multinomial on the remainders
};

// A setting that takes these four only: Draw scheme = draw_named(option(draw_option).text);
// Resampler::ancestor_draw() takes other resamplers too.
inline constexpr Declaration draw_option{.name = "draw",
                                         .help = "How the ancestors are drawn",
                                         .types = PLACER_TEXT,
                                         .choices = "systematic|multinomial|stratified|residual",
                                         .default_text = "systematic"};
// The draw of that name. Any other name is refused.
Draw draw_named(std::string_view name);

// As many ancestors as there are weights.
Indices draw_ancestors(Draw draw, Span<const double> weights, Random& random);

// The same for every filter of a block, into call.ancestors. `weights` is one row of the block.
void draw_ancestors(Draw draw, const double* weights, const placer_resample_call& call);

// A whole forward pass: draws from call.weights, copies the positions and equalises the weights.
void resample_by_draw(Draw draw, const placer_resample_call& call);

}  // namespace placer
