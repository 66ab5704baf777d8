// Differentiable operations on sequences of double, Var or Real.
#pragma once

#include <limits>
#include <placer/autodiff/tape.hpp>
#include <placer/math/functions.hpp>

namespace placer {

class Parameter;

namespace detail {
// Unchecked where that is the same: the `data()` of a Parameter has no gradient.
template <Sequence S>
decltype(auto) element_at(const S& x, size_t index) {
  if constexpr (std::is_same_v<S, Parameter>) {
    return x[index];
  } else {
    return x.data()[index];
  }
}
}  // namespace detail

// The sum of the elements; 0 if there are none.
template <Sequence S>
Element<S> sum(const S& x) {
  Element<S> total = 0.0;
  for (const auto& term : x) total += term;
  return total;
}

// The sum of a[i] b[i]; throws if the sizes differ.
template <Sequence A, Sequence B>
auto dot(const A& a, const B& b) {
  decltype(a[0] * b[0]) total = 0.0;
  const size_t count = detail::same_size(a.size(), b.size());
  for (size_t i = 0; i < count; ++i) total += detail::element_at(a, i) * detail::element_at(b, i);
  return total;
}

namespace detail {
Vector<Var> running_totals(Span<const Var> x, double own_share);
}

// Element i is x[0] + ... + x[i - 1] + own_share x[i]. A share of 1/2 gives a cdf's midpoints.
template <Sequence S>
Vector<Element<S>> cumulative_sum(const S& x, double own_share = 1) {
  if constexpr (std::is_same_v<Element<S>, Var>) {
    return detail::running_totals(x, own_share);
  } else {
    Element<S> total = 0.0;
    return tabulate(x.size(), [&](size_t i) {
      const Element<S> term = detail::element_at(x, i);
      const Element<S> before = std::exchange(total, total + term);
      return own_share == 1 ? total : before + own_share * term;
    });
  }
}

// The elements x[indices[0]], x[indices[1]], and so on.
template <Sequence S>
Vector<Element<S>> take(const S& x, Span<const std::uint32_t> indices) {
  return tabulate(indices.size(), [from = Span<const Element<S>>(x), indices](size_t i) {
    return from[indices.data()[i]];
  });
}

// The same values, with no gradient.
template <Sequence S>
Vector<Element<S>> stop_gradient(const S& x) {
  return tabulate(x.size(), [&](size_t i) { return stop_gradient(x.data()[i]); });
}

// The exponential of each element.
template <Sequence S>
Vector<Element<S>> exp(const S& x) {
  return tabulate(x.size(), [&](size_t i) { return exp(x.data()[i]); });
}

// The logarithm of each element.
template <Sequence S>
Vector<Element<S>> log(const S& x) {
  return tabulate(x.size(), [&](size_t i) { return log(x.data()[i]); });
}

// log(e^x[0] + e^x[1] + ...), without overflow; -infinity if all are.
template <Sequence S>
Element<S> log_sum_exp(const S& x) {
  Element<S> top = std::numeric_limits<double>::lowest();
  for (const auto& term : x) top = max(top, stop_gradient(term));
  Element<S> total = 0.0;
  for (const auto& term : x) total += exp(term - top);
  return log(total) + top;
}

// Weights that sum to 1.
template <Sequence S>
Vector<Element<S>> normalise(const S& weights) {
  const Element<S> total = sum(weights);
  return tabulate(weights.size(), [&](size_t i) { return weights.data()[i] / total; });
}

// Log-weights whose exponentials sum to 1.
template <Sequence S>
Vector<Element<S>> log_normalise(const S& log_weights) {
  const Element<S> total = log_sum_exp(log_weights);
  return tabulate(log_weights.size(), [&](size_t i) { return log_weights.data()[i] - total; });
}

// (sum w)^2 / sum w^2, between 1 and N. The weights need not be normalised.
template <Sequence S>
Element<S> effective_sample_size(const S& weights) {
  return square(sum(weights)) / dot(weights, weights);
}

}  // namespace placer
