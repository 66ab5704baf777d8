// A sampler's gradient against that of the expectation. Along a line from a to b in its inputs,
//
//   E h(draw at b) - E h(draw at a) = the mean over the line of E [gradient] . (b - a),
//
// where the gradient is the plugin's own estimate: pathwise, with h' as the adjoint of the draw,
// plus its score term, with h less a baseline as the adjoint of the score. That holds on a line of
// any length, so a long one lets the jumps of single draws average out at no cost in bias. Both
// sides use the same noise, and need no density.
#pragma once

#include "framework/checking/operation_call.hpp"

namespace placer::host::checking {

// The two sides of a comparison that has failed.
struct Mismatch {
  std::string line;       // in words, such as "beta goes from 1 to 2"
  bool of_state = false;  // the line runs through the previous state, and not the parameters
  bool constant = false;  // h is 1, so the score itself does not average zero
  double change = 0;      // of the expectation
  double pathwise = 0, score = 0;  // the parts of what the gradient makes of it
  double error = 0;                // the standard error of the difference
};

struct ExpectationResult {
  std::size_t comparisons = 0;
  bool scored = false;  // the sampler has a score term
  std::optional<Mismatch> mismatch;
};

// Draws start from a few of the step's previous states, and lines stay within the range of them
// all. `steps` says how many such calls share one false alarm in a million. Throws Failure only for
// a fault of a single call.
ExpectationResult compare_with_expectation(const Operation& sampler, const Example& step,
                                           std::size_t steps);

// The step with just those previous states.
Example distinct_starts(const Example& step);

}  // namespace placer::host::checking
