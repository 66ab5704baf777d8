// The functions of `Real` and `Var` exist for double too, so that generic code serves all three.
#pragma once

#include <cmath>
#include <numbers>

namespace placer {

// The standard functions, which need no `std::`.
using std::abs, std::atan, std::atan2, std::cos, std::erf, std::erfc, std::exp, std::expm1,
    std::floor, std::log, std::log1p, std::pow, std::sin, std::sqrt, std::tan, std::tanh;

// The smaller number, or a if either is NaN.
inline double min(double a, double b) { return b < a ? b : a; }
// The larger number, or a if either is NaN.
inline double max(double a, double b) { return a < b ? b : a; }
// Gives a if the condition holds, and otherwise b.
inline double select(bool condition, double a, double b) { return condition ? a : b; }
// a * b + c.
inline double multiply_add(double a, double b, double c) { return a * b + c; }
// A double has no gradient, so `stop_gradient` and `value` return it as it is.
inline double stop_gradient(double x) { return x; }
inline double value(double x) { return x; }

// The logarithm of |Gamma(x)|. Unlike `std::lgamma`, it is safe on several threads.
double log_gamma(double x);
// The derivative of `log_gamma`, for double only.
double digamma(double x);

// NOLINTBEGIN(bugprone-macro-parentheses)
// Internal: each function's name and derivative, once for both kinds of tape. X is double or a SIMD
// pack, and y is the function's value.
#define PLACER_UNARY_RULES(RULE)                          \
  RULE(exp, y)                                            \
  RULE(expm1, y + 1.0)                                    \
  RULE(log, 1.0 / x)                                      \
  RULE(log1p, 1.0 / (1.0 + x))                            \
  RULE(sqrt, 0.5 / y)                                     \
  RULE(abs, select(x < X(0.0), X(-1.0), X(1.0)))          \
  RULE(sin, cos(x))                                       \
  RULE(cos, -sin(x))                                      \
  RULE(tan, 1.0 + y * y)                                  \
  RULE(atan, 1.0 / (1.0 + x * x))                         \
  RULE(tanh, 1.0 - y * y)                                 \
  RULE(erf, 2 * std::numbers::inv_sqrtpi * exp(-x * x))   \
  RULE(erfc, -2 * std::numbers::inv_sqrtpi * exp(-x * x)) \
  RULE(floor, X(0.0))                                     \
  RULE(log_gamma, digamma(x))

// Internal: the name, the value, and the derivatives by a and by b.
#define PLACER_BINARY_RULES(RULE)                                                              \
  RULE(pow, pow(a, b), select(b == X(0.0), b, b * pow(a, b - 1.0)),                            \
       select(y == X(0.0), y, y * log(a)))                                                     \
  RULE(atan2, atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b))                          \
  RULE(min, select(b < a, b, a), select(b < a, X(0.0), X(1.0)), select(b < a, X(1.0), X(0.0))) \
  RULE(max, select(a < b, b, a), select(a < b, X(0.0), X(1.0)), select(a < b, X(1.0), X(0.0)))
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace placer
