// The number type of models and proposals. Code reads as if for one particle, and each operation
// runs on a few hundred at once, in SIMD, and records its derivative.
#pragma once

#include <placer/autodiff/rules.hpp>
#include <placer/core/vector.hpp>

namespace placer {

namespace detail {
struct Node {
  const double* row = nullptr;  // null if every particle has the same value
  double* adjoint = nullptr;    // null while it is zero; one group long if there is no row
  bool tracked = false;         // a wanted gradient flows through it
  bool borrowed = false;        // the adjoint is another's row, and must be copied to be changed
};
}  // namespace detail

// One number of each particle. It lasts until the call from the host returns; never keep one in a
// plugin.
struct Real {
  // The same number for every particle, with no gradient.
  Real(double constant = 0) : shared(constant) {}
  Real(double shared_value, detail::Node* origin) : shared(shared_value), node(origin) {}

  // Whether particles may have different values.
  bool varies() const { return node != nullptr && node->row != nullptr; }
  // Whether a wanted gradient flows through it.
  bool tracked() const { return node != nullptr && node->tracked; }

  double shared;  // the value, unless it varies between particles
  detail::Node* node = nullptr;
};

// The coordinates of one particle. Noise and observations have this type too.
using State = Vector<Real>;

namespace detail {
Real add(Real a, Real b);
Real subtract(Real a, Real b);
Real multiply(Real a, Real b);
Real divide(Real a, Real b);
inline bool constants(Real a, Real b) { return a.node == nullptr && b.node == nullptr; }
}  // namespace detail

// Arithmetic. A double or a `Parameter` may stand for either operand.
inline Real operator+(Real a, Real b) {
  return detail::constants(a, b) ? a.shared + b.shared : detail::add(a, b);
}
inline Real operator-(Real a, Real b) {
  return detail::constants(a, b) ? a.shared - b.shared : detail::subtract(a, b);
}
inline Real operator*(Real a, Real b) {
  return detail::constants(a, b) ? a.shared * b.shared : detail::multiply(a, b);
}
inline Real operator/(Real a, Real b) {
  return detail::constants(a, b) ? a.shared / b.shared : detail::divide(a, b);
}
inline Real operator-(Real a) { return a * -1.0; }
inline Real& operator+=(Real& a, Real b) { return a = a + b; }
inline Real& operator-=(Real& a, Real b) { return a = a - b; }
inline Real& operator*=(Real& a, Real b) { return a = a * b; }
inline Real& operator/=(Real& a, Real b) { return a = a / b; }

#define PLACER_REAL_UNARY(name, slope) Real name(Real operand);
#define PLACER_REAL_BINARY(name, result, by_a, by_b) Real name(Real first, Real second);
// `Real f(Real x)`, where f is `exp`, `expm1`, `log`, `log1p`, `sqrt`, `abs`, `sin`, `cos`, `tan`,
// `atan`, `tanh`, `erf`, `erfc`, `floor` or `log_gamma`. The slope of `abs` at 0 is 1.
PLACER_UNARY_RULES(PLACER_REAL_UNARY)
// `Real f(Real a, Real b)`, where f is `pow`, `atan2`, `min` or `max`. In a tie, the gradient of
// the last two goes to a.
PLACER_BINARY_RULES(PLACER_REAL_BINARY)
#undef PLACER_REAL_UNARY
#undef PLACER_REAL_BINARY

// a * b + c, in one pass.
Real multiply_add(Real a, Real b, Real c);

// The same value, with no gradient.
Real stop_gradient(Real x);

// The plain number, with no gradient. Where particles differ, the SDK runs your function again for
// each distinct value, which suits a few cases (a regime, a table index) and is slow for many.
double value(Real x);

// Whether this component of an observation is missing.
inline bool is_missing(Real x) { return x.node == nullptr && std::isnan(x.shared); }

// The result of a comparison. In an `if` or a loop it costs one more run of your function for each
// path that some particle takes; `select` costs none.
struct Condition {
  // Sends each particle down its own branch.
  explicit operator bool() const { return value(truth) != 0; }
  Real truth;  // 1 where it holds, and 0 elsewhere
};

// Comparisons and logic, for each particle. `&&` and `||` evaluate both sides.
Condition operator<(Real a, Real b);
Condition operator<=(Real a, Real b);
Condition operator==(Real a, Real b);
inline Condition operator!(Condition c) { return {1.0 - c.truth}; }
inline Condition operator>(Real a, Real b) { return b < a; }
inline Condition operator>=(Real a, Real b) { return b <= a; }
inline Condition operator!=(Real a, Real b) { return !(a == b); }
inline Condition operator&&(Condition a, Condition b) { return {a.truth * b.truth}; }
inline Condition operator||(Condition a, Condition b) { return {max(a.truth, b.truth)}; }

// Gives a where the condition holds, and b elsewhere. The side that is not chosen may be NaN or
// infinite; it reaches neither value nor gradient.
Real select(Condition condition, Real a, Real b);
inline Real select(bool condition, Real a, Real b) { return condition ? a : b; }

}  // namespace placer
