// Optimal placement resampling. The sorted cloud gets a continuous cdf through the knots
// (x_i, c_i), c_i = w_1 + ... + w_{i-1} + w_i / 2, and new particle j is its inverse at
// u = (2j - 1) / (2N):
//
//   u <= c_1              x_1 + s log(2u / w_1)
//   c_i < u <= c_{i+1}    x_i + (u - c_i) (x_{i+1} - x_i) / (c_{i+1} - c_i)
//   u > c_N               x_N + s log(w_N / (2 - 2u))
//
// s is `tail_scale`. The map is deterministic and differentiable, and the likelihood estimate is
// biased.
#include <placer/resampler.hpp>

using namespace placer;

struct OptimalPlacement : Resampler {
  static constexpr About about{
      .name = "optimal_placement",
      .summary = "Places the particles at evenly spaced quantiles of a continuous cdf",
      .citation =
          "Csuzdi, Törő and Bécsi, Differentiable Particle Filtering using Optimal "
          "Placement Resampling",
      .traits = trait::equal_weights | trait::deterministic | trait::continuous,
      .max_dimension = 1,
      .dimension_advice = "use multivariate_placement, which works in any dimension"};

  Value tail_scale = option({.name = "tail_scale",
                             .help = "The scale of the exponential tails, in the state's units; "
                                     "\"auto\" follows the cloud's standard deviation",
                             .types = PLACER_NUMBER | PLACER_TEXT,
                             .range = positive,
                             .choices = "auto",
                             .default_number = 1});

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& /*random*/) const {
    const Indices order = argsort(cloud.positions[0]);
    const Vector<T> x = take(cloud.positions[0], order);
    const Vector<T> w = take(cloud.weights, order);
    const Vector<T> knots = cumulative_sum(w, 0.5);
    const T s = tail_scale.text == "auto" ? spread(x, w) : T(tail_scale.numbers[0]);

    const Vector<double> levels = evenly_spaced(cloud.size());
    Vector<T> placed = interpolate(knots, x, levels);  // constant beyond the outer knots
    for (size_t j = 0; j < levels.size(); ++j) {
      const double u = levels[j];
      if (u < knots.front()) placed[j] += s * log(2 * u / w.front());
      if (u > knots.back()) placed[j] += s * log(w.back() / (2 - 2 * u));
    }
    return equally_weighted(placed);
  }

  // The weighted standard deviation. Each particle counts for 1/N^2 more, so that one heavy weight
  // does not shrink the tails to nothing.
  template <class T>
  static T spread(const Vector<T>& x, const Vector<T>& w) {
    Vector<T> offsets = x - x[0];  // exactly zero for a collapsed cloud
    offsets = offsets - dot(w, offsets);
    const T variance = dot(w + 1 / square(static_cast<double>(x.size())), offsets * offsets);
    return variance > 0.0 ? sqrt(variance) : T(0.0);
  }
};

PLACER_EXPORT(OptimalPlacement)
