// Functions of numbers, for double, Var and Real alike.
#pragma once

#include <placer/autodiff/real.hpp>
#include <placer/autodiff/var.hpp>

namespace placer {

// log(2 pi).
inline constexpr double log_two_pi = 1.8378770664093454836;

// x * x.
template <class T>
auto square(const T& x) {
  return x * x;
}

// log(1 + e^x), without overflow.
template <class T>
auto softplus(const T& x) {
  return max(x, 0.0) + log1p(exp(-abs(x)));
}

// 1 / (1 + e^-x), without overflow.
template <class T>
auto sigmoid(const T& x) {
  return exp(-softplus(-x));
}

// The probability that a standard normal number is at most x.
template <class T>
auto normal_cdf(const T& x) {
  return 0.5 * erfc(x * (-1 / std::numbers::sqrt2));
}

// The log-density at x of the normal distribution with this mean and standard deviation.
template <class X, class Mean, class Deviation>
auto normal_log_density(const X& x, const Mean& mean, const Deviation& deviation) {
  return -0.5 * square((x - mean) / deviation) - (log(deviation) + 0.5 * log_two_pi);
}

// The same angle, in [-pi, pi).
template <class T>
auto wrap_angle(const T& angle) {
  constexpr double turn = 2 * std::numbers::pi;
  return angle - turn * floor(angle / turn + 0.5);
}

}  // namespace placer
