// What a model or proposal returns: a distribution, which is any type with these members.
//
//                  of one number                   of a vector
//   required       Real sample(Real noise)         State sample(const State& noise)
//   optional       Real log_density(Real x)        Real log_density(const State& x)
//                  Real mean(), deviation()        State mean(); Matrix<Real> factor()
//                  Real log_density_of_sample(noise), where that is cheaper
//                  static constexpr bool is_angle, true if it draws angles in radians
//
// Noise is standard normal. A vector's log_density leaves out the components that `is_missing`.
#pragma once

#include <placer/math/sequences.hpp>

namespace placer {

template <class D>
concept ScalarDistribution = requires(const D& distribution, Real noise) {
  distribution.sample(noise).varies();
};

// Independent components, each with a distribution of one number.
template <ScalarDistribution D>
struct Independent {
  Vector<D> components;

  State sample(const State& noise) const {
    return tabulate(components.size(), [&](size_t k) { return components[k].sample(noise[k]); });
  }
  Real log_density(const State& x) const requires requires(D d) { d.log_density(x[0]); }
  {
    Real total;
    for (size_t k = 0; k < detail::same_size(components.size(), x.size()); ++k) {
      if (!is_missing(x[k])) total += components[k].log_density(x[k]);
    }
    return total;
  }
  Real log_density_of_sample(const State& noise) const requires requires(D d) {
    d.log_density_of_sample(noise[0]);
  }
  {
    Real total;
    for (size_t k = 0; k < components.size(); ++k) {
      total += components[k].log_density_of_sample(noise[k]);
    }
    return total;
  }
  State mean() const requires requires(D d) { d.mean(); }
  {
    return tabulate(components.size(), [&](size_t k) { return components[k].mean(); });
  }
  Matrix<Real> factor() const requires requires(D d) { d.deviation(); }
  {
    Matrix<Real> diagonal(components.size(), components.size());
    for (size_t k = 0; k < components.size(); ++k) diagonal(k, k) = components[k].deviation();
    return diagonal;
  }
};

// The distributions component(0), ..., component(count - 1).
template <class Function>
auto independent(size_t count, const Function& component) {
  return Independent<decltype(component(size_t{0}))>{tabulate(count, component)};
}

template <ScalarDistribution D, std::same_as<D>... Others>
Independent<D> independent(const D& first, const Others&... others) {
  return {{first, others...}};
}

namespace detail {
template <class D>
auto as_vector_distribution(D distribution) {
  if constexpr (ScalarDistribution<D>) {
    return independent(distribution);
  } else {
    return distribution;
  }
}
}  // namespace detail

}  // namespace placer
