// A distribution is any type with `sample`, whose noise is standard normal. One of one number has:
//
//   Real sample(Real noise) const;
//   Real log_density(Real x) const;                // optional, as are those below
//   Real log_density_of_sample(Real noise) const;  // where that is cheaper than the two above
//   Real mean() const;
//   Real deviation() const;
//   static constexpr bool is_angle = true;         // if it draws angles in radians
//   static constexpr bool is_discrete = true;      // if it draws from a set such as the counts
//   static constexpr bool is_non_negative = true;  // if it draws nothing below 0
//
// One of a vector has these. Its `log_density` leaves out the components for which `is_missing`.
//
//   State sample(const State& noise) const;
//   Real log_density(const State& x) const;        // optional, as are those below
//   Real log_density_of_sample(const State& noise) const;
//   State mean() const;
//   Matrix<Real> factor() const;                   // the lower Cholesky factor of the covariance
//   static constexpr bool is_angle = true;         // if every component is; likewise the others
#pragma once

#include <placer/math/sequences.hpp>

namespace placer {

// A distribution of one number. A model whose state or observation has one component may return it
// as it is.
template <class D>
concept ScalarDistribution =
    requires(const D& distribution, Real noise) { distribution.sample(noise).varies(); };

namespace detail {
template <class D>
concept ScalarDensity = requires(D d, Real x) { d.log_density(x); };
template <class D>
concept ScalarSampleDensity = requires(D d, Real noise) { d.log_density_of_sample(noise); };
template <class D>
concept ScalarMean = requires(D d) { d.mean(); };
template <class D>
concept ScalarDeviation = requires(D d) { d.deviation(); };
}  // namespace detail

// Independent components, each with a distribution of one number. `independent` makes one. It has
// those of the optional members that D has.
template <ScalarDistribution D>
struct Independent {
  Vector<D> components;  // the distribution of each

  // Draws component k from noise[k].
  State sample(const State& noise) const {
    return tabulate(components.size(), [&](size_t k) { return components[k].sample(noise[k]); });
  }
  // The sum over the components that are not missing.
  Real log_density(const State& x) const
    requires detail::ScalarDensity<D>
  {
    Real total;
    for (size_t k = 0; k < detail::same_size(components.size(), x.size()); ++k) {
      if (!is_missing(x[k])) total += components[k].log_density(x[k]);
    }
    return total;
  }
  // `log_density(sample(noise))`, with less work.
  Real log_density_of_sample(const State& noise) const
    requires detail::ScalarSampleDensity<D>
  {
    Real total;
    for (size_t k = 0; k < components.size(); ++k) {
      total += components[k].log_density_of_sample(noise[k]);
    }
    return total;
  }
  // The mean of each component.
  State mean() const
    requires detail::ScalarMean<D>
  {
    return tabulate(components.size(), [&](size_t k) { return components[k].mean(); });
  }
  // The diagonal matrix of their standard deviations.
  Matrix<Real> factor() const
    requires detail::ScalarDeviation<D>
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

// The distributions as they are listed: `independent(Normal(x, 1), Normal(y, 2))`.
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
