// Reverse-mode derivatives of scalar code: a Var is a number that records how it was made.
#pragma once

#include <compare>
#include <cstdint>
#include <placer/autodiff/rules.hpp>

namespace placer {

namespace detail {

struct TapeEntry {
  std::uint32_t first, second;
  double by_first, by_second;
};

struct TapeCursor {
  TapeEntry* entries = nullptr;
  size_t size = 0;
  size_t capacity = 0;
};
// This thread's. Declared const, as errno's address is, so that a loop looks it up only once.
[[gnu::const]] TapeCursor& tape_cursor() noexcept;
void grow_tape();
[[noreturn]] void throw_without_tape();
class TapeWriter;
struct AdjointEntry;
class Interpolation;
class RunningTotals;

}  // namespace detail

// The `T` of generic code in the backward pass. It belongs to the `Tape` on which it was made.
class Var {
 public:
  // A number with no gradient.
  Var(double constant = 0) : value_(constant) {}

  // A result with the given derivatives by one or two operands.
  static Var derived(double result, Var a, double by_a, Var b, double by_b) {
    detail::TapeCursor& tape = detail::tape_cursor();
    if ((a.index_ | b.index_) == 0) return result;
    if (tape.size == tape.capacity) [[unlikely]] {
      detail::grow_tape();
    }
    const auto index = static_cast<std::uint32_t>(tape.size++);
    tape.entries[index] = entry(index, a, by_a, b, by_b);
    return {result, index};
  }
  static Var derived(double result, Var a, double by_a) { return derived(result, a, by_a, {}, 0); }

  // The plain number, with no gradient: for indices and decisions.
  friend double value(Var x) { return x.value_; }
  // Comparisons are of the values.
  friend bool operator==(Var a, Var b) { return a.value_ == b.value_; }
  friend std::partial_ordering operator<=>(Var a, Var b) { return a.value_ <=> b.value_; }

 private:
  friend class Tape;
  friend class detail::TapeWriter;
  friend struct detail::AdjointEntry;
  friend class detail::Interpolation;
  friend class detail::RunningTotals;
  Var(double number, std::uint32_t index) : value_(number), index_(index) {}

  // A constant points at the entry itself: a shared dummy would chain the sweep's additions.
  static detail::TapeEntry entry(std::uint32_t own, Var a, double by_a, Var b, double by_b) {
    return {a.index_ != 0 ? a.index_ : own, b.index_ != 0 ? b.index_ : own, by_a, by_b};
  }

  double value_;
  std::uint32_t index_ = 0;  // 0 for a constant
};

// The same value, with no gradient.
inline Var stop_gradient(Var x) { return value(x); }
// Gives a if the condition holds, and otherwise b.
inline Var select(bool condition, Var a, Var b) { return condition ? a : b; }

// Arithmetic. A double may stand for either operand.
inline Var operator-(Var a) { return Var::derived(-value(a), a, -1); }
inline Var operator+(Var a, Var b) { return Var::derived(value(a) + value(b), a, 1, b, 1); }
inline Var operator-(Var a, Var b) { return Var::derived(value(a) - value(b), a, 1, b, -1); }
inline Var operator*(Var a, Var b) {
  return Var::derived(value(a) * value(b), a, value(b), b, value(a));
}
inline Var operator/(Var a, Var b) {
  const double y = value(a) / value(b);
  const double inverse = 1 / value(b);
  return Var::derived(y, a, inverse, b, -y * inverse);
}
// a * b + c.
inline Var multiply_add(Var a, Var b, Var c) { return a * b + c; }
// Arithmetic in place.
inline Var& operator+=(Var& a, Var b) { return a = a + b; }
inline Var& operator-=(Var& a, Var b) { return a = a - b; }
inline Var& operator*=(Var& a, Var b) { return a = a * b; }
inline Var& operator/=(Var& a, Var b) { return a = a / b; }

#define PLACER_VAR_UNARY(name, slope)       \
  inline Var name(Var operand) {            \
    using X [[maybe_unused]] = double;      \
    const double x = value(operand);        \
    const double y = name(x);               \
    return Var::derived(y, operand, slope); \
  }
#define PLACER_VAR_BINARY(name, result, by_a, by_b)    \
  inline Var name(Var first, Var second) {             \
    using X [[maybe_unused]] = double;                 \
    const double a = value(first);                     \
    const double b = value(second);                    \
    const double y = result;                           \
    return Var::derived(y, first, by_a, second, by_b); \
  }
// `Var f(Var x)`, where f is `exp`, `expm1`, `log`, `log1p`, `sqrt`, `abs`, `sin`, `cos`, `tan`,
// `atan`, `tanh`, `erf`, `erfc`, `floor` or `log_gamma`. The slope of `abs` at 0 is 1.
PLACER_UNARY_RULES(PLACER_VAR_UNARY)
// `Var f(Var a, Var b)`, where f is `pow`, `atan2`, `min` or `max`. In a tie, the gradient of the
// last two goes to a.
PLACER_BINARY_RULES(PLACER_VAR_BINARY)
#undef PLACER_VAR_UNARY
#undef PLACER_VAR_BINARY

}  // namespace placer
