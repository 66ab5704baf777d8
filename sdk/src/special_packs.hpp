// Special functions on SIMD packs, and the way from them to operations on Real. No result depends
// on the other numbers of its pack.
#pragma once

#include <limits>
#include <placer/math/functions.hpp>

#include "real_operations.hpp"

namespace placer::detail {

using Mask = Pack::batch_bool_type;

inline constexpr double log_of_zero = -std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

// exp(x^2) erfc(x), for x >= 0.
Pack scaled_erfc(Pack x);
Pack fast_erfc(Pack x);
// log Phi(x), for the standard normal cdf Phi, and its derivative.
Pack log_normal_cdf(Pack x);
Pack log_normal_cdf_slope(Pack x);
// log x! - (x log x - x), for real x >= 0.
Pack stirling_rest(Pack x);
// x log(x / mean) - (x - mean), which is never negative.
Pack deviance(Pack x, Pack mean);

// Lets a function of packs take plain numbers too.
template <class Function>
auto or_plain(Function function) {
  return [function](auto first, auto... others) {
    if constexpr (std::is_same_v<decltype(first), double>) {
      return double(function(Pack(first), Pack(others)...).data[0]);
    } else {
      return function(first, others...);
    }
  };
}

// A function of packs, with no gradient.
template <class Function, class... Reals>
Real untracked(const Function& function, Reals... x) {
  if (!(x.varies() || ...)) return or_plain(function)(x.shared...);
  const auto on = [&](const auto&... operands) {
    return new_row(Frame::current(), false, [&](size_t i) { return function(operands[i]...); });
  };
  return on(Operand(x)...);
}

}  // namespace placer::detail
