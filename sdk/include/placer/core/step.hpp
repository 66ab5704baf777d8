#pragma once

#include <placer/core/vector.hpp>

namespace placer {

// What all particles share. NaN marks a component that is missing, or not known yet.
struct Step {
  size_t index;                             // the step t, from 0
  Span<const double> observation;           // the observation y_t
  Span<const double> previous_observation;  // the observation y_{t-1}
  Span<const double> control;  // the known inputs of this step; empty in a model without them
};

}  // namespace placer
