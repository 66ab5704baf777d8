#pragma once

#include <placer/core/random.hpp>
#include <placer/math/sequences.hpp>

namespace placer {

// The `count` levels (j + offset) / count, from j = 0.
Vector<double> evenly_spaced(size_t count, double offset = 0.5);
// One uniform number in each of `count` equal parts of [0, 1).
Vector<double> stratified_uniforms(size_t count, Random& random);

// For each level, how many of the ascending `knots` are at or below it. The levels may come in any
// order; ascending ones are fastest.
Indices count_at_or_below(Span<const double> knots, Span<const double> levels);

namespace detail {
double checked_total(double total);  // of weights; throws unless it is positive and finite
Indices invert_weights(Span<const double> weights, Span<const double> levels);
Vector<Var> interpolate_on_tape(Span<const Var> knots, Span<const Var> heights,
                                Span<const double> levels, const Indices& above);
}  // namespace detail

// For each level in [0, 1], the index at which the cumulative weight passes it. The weights need
// not be normalised. Whatever the round-off, each index is in range and has a positive weight.
template <Sequence S>
Indices inverse_cdf(const S& weights, Span<const double> levels) {
  if constexpr (std::is_same_v<Element<S>, double>) {
    return detail::invert_weights(weights, levels);
  } else {
    return detail::invert_weights(values(weights), levels);
  }
}

// The piecewise-linear function through (knots[i], heights[i]), constant outside the knots, at each
// level. With a cdf's values as knots and positions as heights, it is the inverse of that cdf.
template <Sequence Knots, Sequence Heights>
Vector<Element<Heights>> interpolate(const Knots& knots, const Heights& heights,
                                     Span<const double> levels) {
  using T = Element<Heights>;
  const size_t count = detail::same_size(knots.size(), heights.size());
  const Indices above = count_at_or_below(values(knots), levels);
  if constexpr (std::is_same_v<T, Var> && std::is_same_v<Element<Knots>, Var>) {
    return detail::interpolate_on_tape(knots, heights, levels, above);
  } else {
    const auto* const x = knots.data();
    const T* const y = heights.data();
    return tabulate(levels.size(), [&](size_t j) -> T {
      const size_t i = above.data()[j];
      if (i == 0 || i == count) return heights[i == 0 ? 0 : count - 1];
      return y[i - 1] + (levels.data()[j] - x[i - 1]) / (x[i] - x[i - 1]) * (y[i] - y[i - 1]);
    });
  }
}

}  // namespace placer
