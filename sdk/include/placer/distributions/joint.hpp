#pragma once

#include <placer/distributions/normal.hpp>
#include <tuple>

namespace placer {

// Independent components of different families. It has those of the optional members that all of
// them have.
template <ScalarDistribution... D>
class Joint {
 public:
  // As in `Joint(Normal(range, 1), WrappedNormal(angle, 0.1))`.
  explicit Joint(const D&... components) : components_(components...) {}

  // Draws component k from noise[k].
  State sample(const State& noise) const {
    return each([&](const auto& d, size_t k) { return d.sample(noise[k]); });
  }
  // The sum over the components that are not missing.
  Real log_density(const State& x) const
    requires(detail::ScalarDensity<D> && ...)
  {
    detail::same_size(sizeof...(D), x.size());
    return sum(
        each([&](const auto& d, size_t k) { return is_missing(x[k]) ? 0 : d.log_density(x[k]); }));
  }
  // The mean of each component.
  State mean() const
    requires(detail::ScalarMean<D> && ...)
  {
    return each([](const auto& d, size_t /*k*/) { return d.mean(); });
  }
  // The diagonal matrix of their standard deviations.
  Matrix<Real> factor() const
    requires(detail::ScalarDeviation<D> && ...)
  {
    const State deviations = each([](const auto& d, size_t /*k*/) { return d.deviation(); });
    Matrix<Real> diagonal(sizeof...(D), sizeof...(D));
    for (size_t k = 0; k < sizeof...(D); ++k) diagonal(k, k) = deviations[k];
    return diagonal;
  }

 private:
  template <class Function>
  State each(const Function& function) const {
    size_t k = 0;
    return std::apply([&](const D&... d) { return State{function(d, k++)...}; }, components_);
  }

  std::tuple<D...> components_;
};

// Whether the mean and the factor say all about a distribution.
template <class D>
inline constexpr bool is_gaussian =
    std::is_base_of_v<Normal, D> || std::is_base_of_v<MultivariateNormal, D>;
template <class D>
inline constexpr bool is_gaussian<Independent<D>> = is_gaussian<D>;
template <class... D>
inline constexpr bool is_gaussian<Joint<D...>> = (is_gaussian<D> && ...);

}  // namespace placer
