#pragma once

#include <placer/math/sequences.hpp>

namespace placer {

namespace detail {
Indices sorting_order(Span<const double> keys);
}

// The indices that put x, of double or `Var`, in ascending order. Ties keep their order.
template <Sequence S>
Indices argsort(const S& x) {
  if constexpr (std::is_same_v<Element<S>, double>) {
    return detail::sorting_order(x);
  } else {
    return detail::sorting_order(values(x));
  }
}

// The elements in ascending order. For `Real`, that is each particle's own order, at a cost of the
// square of the length.
template <Sequence S>
Vector<Element<S>> sorted(const S& x) {
  if constexpr (std::is_same_v<Element<S>, Real>) {
    // Each particle has its own order, so exchange values and take no branch.
    State result(x.begin(), x.end());
    for (size_t end = 1; end < result.size(); ++end) {
      for (size_t i = end; i > 0; --i) {
        const Condition swap = result[i] < result[i - 1];
        const Real lower = select(swap, result[i], result[i - 1]);
        result[i] = select(swap, result[i - 1], result[i]);
        result[i - 1] = lower;
      }
    }
    return result;
  } else {
    return take(x, argsort(x));
  }
}

}  // namespace placer
