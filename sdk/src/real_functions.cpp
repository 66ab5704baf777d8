#include "special_packs.hpp"

namespace placer {
namespace on_packs {
namespace {

using simd::Pack;

// For the rare functions, whose vector versions are not worth their time to compile.
Pack each(Pack x, double (*function)(double)) {
  std::array<double, simd::width> numbers;
  simd::store(numbers.data(), x);
  for (double& number : numbers) number = function(number);
  return simd::load(numbers.data());
}

using placer::digamma, placer::erf, placer::erfc, placer::exp, placer::log_gamma, placer::tan;
Pack exp(const Pack& x) { return simd::fast_exp(x); }
Pack tan(const Pack& x) { return each(x, std::tan); }
Pack erf(const Pack& x) { return each(x, std::erf); }
Pack erfc(const Pack& x) { return detail::fast_erfc(x); }
Pack log_gamma(const Pack& x) { return each(x, placer::log_gamma); }
Pack digamma(const Pack& x) { return each(x, placer::digamma); }

#define PLACER_REAL_UNARY(name, slope)                                                   \
  Real real_##name(Real operand) {                                                       \
    return detail::apply(                                                                \
        operand, [](auto x) { return name(x); },                                         \
        []<class X>([[maybe_unused]] X x, [[maybe_unused]] X y) -> X { return slope; }); \
  }
#define PLACER_REAL_BINARY(name, result, by_a, by_b)                                         \
  Real real_##name(Real first, Real second) {                                                \
    return detail::apply(                                                                    \
        first, second, []<class X>(X a, X b) -> X { return result; },                        \
        []<class X>(X a, X b, [[maybe_unused]] X y) -> X { return by_a; },                   \
        []<class X>(X a, [[maybe_unused]] X b, [[maybe_unused]] X y) -> X { return by_b; }); \
  }
PLACER_UNARY_RULES(PLACER_REAL_UNARY)
PLACER_BINARY_RULES(PLACER_REAL_BINARY)
#undef PLACER_REAL_UNARY
#undef PLACER_REAL_BINARY

}  // namespace
}  // namespace on_packs

#define PLACER_REAL_UNARY(name, slope) \
  Real name(Real operand) { return on_packs::real_##name(operand); }
#define PLACER_REAL_BINARY(name, result, by_a, by_b) \
  Real name(Real first, Real second) { return on_packs::real_##name(first, second); }
PLACER_UNARY_RULES(PLACER_REAL_UNARY)
PLACER_BINARY_RULES(PLACER_REAL_BINARY)
#undef PLACER_REAL_UNARY
#undef PLACER_REAL_BINARY

}  // namespace placer
