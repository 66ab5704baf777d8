// The exact log-likelihood of a model with a one-dimensional state and Gaussian transitions, whose
// mean and deviation may be any smooth functions. The observation may have any smooth density.
//
//   double exact_log_likelihood(const Series& series) const {
//     return quadrature_log_likelihood(*this, series);
//   }
//
// The filter runs on grids (Kitagawa 1987, Non-Gaussian state-space modeling of nonstationary time
// series), one for each step, placed and spaced to suit that step's posterior. It runs again with
// wider and finer grids until two results agree, and gives NaN if they never do. The gradient is
// the smoothed mean of the model's own score.
#pragma once

#include <placer/model.hpp>

namespace placer {

// The optional last argument of `quadrature_log_likelihood`.
struct QuadratureSettings {
  // Allows a state of any dimension. The model promises that its coordinates are independent of
  // one another, and that component k of the observation depends on coordinate k alone.
  bool independent_coordinates = false;
  // Grids beyond this size are not kept for the gradient, but computed again.
  size_t tape_bytes = size_t{32} << 20U;
};

namespace detail {
double quadrature(const Model& model, const Series& series, const QuadratureSettings& settings);
}

// The log-likelihood of the series. Adds the gradient to the parameters' adjoints, if the series
// wants it.
template <class M>
double quadrature_log_likelihood(const M& model, const Series& series,
                                 const QuadratureSettings& settings = {}) {
  static_assert(is_gaussian<decltype(model.initial(Step()))> &&
                    is_gaussian<decltype(model.transition(State(), Step()))>,
                "quadrature needs a Gaussian first state and Gaussian transitions");
  return detail::quadrature(model, series, settings);
}

}  // namespace placer
