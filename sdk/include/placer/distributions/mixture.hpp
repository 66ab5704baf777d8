#pragma once

#include <placer/core/coordinates.hpp>
#include <placer/distributions/categories.hpp>
#include <placer/dynamics/noise.hpp>
#include <tuple>

namespace placer {

namespace detail {
template <class D, class Draw>
concept DensityOf = requires(const D& distribution, const Draw& x) { distribution.log_density(x); };

template <class D>
void each_of(const Vector<D>& list, auto&& visit) {
  for (const D& component : list) visit(component);
}
template <class... D>
void each_of(const std::tuple<D...>& list, auto&& visit) {
  std::apply([&](const D&... component) { (visit(component), ...); }, list);
}

// Keeps the score of the discrete draws in its lifetime only where the condition holds.
class ScoreOnlyWhere {
 public:
  explicit ScoreOnlyWhere(Condition condition);
  void close() const;

 private:
  Condition condition_;
  Real before_;
};

inline Real select_all(Condition condition, Real a, Real b) { return select(condition, a, b); }
State select_all(Condition condition, const State& a, const State& b);
}  // namespace detail

// One of several distributions, chosen at random. `mixture` makes one. Its components D, which
// `List` holds, are all of one number or all of a vector, and all discrete or all continuous.
template <class List, class... D>
class Mixture {
  using Draw = std::conditional_t<(ScalarDistribution<D> && ...), Real, State>;
  static constexpr std::uint64_t marks = (detail::marked_properties<D>() & ...);

 public:
  // It `is_discrete`, `is_non_negative` or `is_angle` if every component is.
  static constexpr bool is_discrete = (marks & PLACER_DISCRETE) != 0;
  static constexpr bool is_non_negative = (marks & PLACER_NON_NEGATIVE) != 0;
  static constexpr bool is_angle = (marks & PLACER_ANGLE) != 0;

  // Throws unless there is a weight for each component.
  Mixture(const State& weights, List components)
      : choice_(weights), components_(std::move(components)) {
    size_t count = 0;
    detail::each_of(components_, [&](const auto& /*component*/) { ++count; });
    detail::same_size(weights.size(), count);
  }

  // The choice adds its score to the particle's weight, and the chosen draw keeps its gradient.
  Draw sample(const Draw& noise) const {
    Draw rest = noise;
    Real& first = first_of(rest);
    const Real chosen = choice_.sample(first);
    first = detail::second_noise(first);
    Draw result{};
    double k = 0;
    detail::each_of(components_, [&](const auto& component) {
      const Condition is_chosen = chosen == k;
      const detail::ScoreOnlyWhere masked(is_chosen);
      const Draw draw = component.sample(rest);
      masked.close();
      // Where the weights are at fault, `chosen` is NaN and so is the result.
      result = detail::select_all(is_chosen, draw, k == 0 ? Draw(draw + chosen) : result);
      k += 1;
    });
    return result;
  }
  // The logarithm of the weighted sum of the components' densities.
  Real log_density(const Draw& x) const
    requires(detail::DensityOf<D, Draw> && ...)
  {
    State terms;
    detail::each_of(components_, [&](const auto& component) {
      const Real weight = choice_.probabilities()[terms.size()];
      terms.push_back(log(weight) + component.log_density(x));
    });
    return log_sum_exp(terms);
  }
  // The weighted sum of the components' means.
  Draw mean() const
    requires(detail::ScalarMean<D> && ...)
  {
    Draw total{};
    size_t k = 0;
    detail::each_of(components_, [&](const auto& component) {
      const Draw term = component.mean() * choice_.probabilities()[k];
      total = k++ == 0 ? term : Draw(total + term);
    });
    return total;
  }

 private:
  static Real& first_of(Real& noise) { return noise; }
  static Real& first_of(State& noise) { return noise[0]; }

  Categorical choice_;
  List components_;
};

// As in `mixture({0.9, 0.1}, Normal(x, 1), StudentT(3, x, 5))`. The weights are divided by their
// sum. A count with extra zeros has `Poisson(0)` as a component.
template <class... D>
Mixture<std::tuple<D...>, D...> mixture(const State& weights, const D&... components) {
  return {weights, {components...}};
}

// The same for any number of components of one family.
template <class D>
Mixture<Vector<D>, D> mixture(const State& weights, const Vector<D>& components) {
  return {weights, components};
}

}  // namespace placer
