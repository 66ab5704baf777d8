// Entropy-regularised optimal transport (Corenflos, Thornton, Deligiannidis and Doucet 2021). With
// delta^2 = d times the largest unweighted variance of a coordinate, the plan P minimises
//
//   sum_ij P_ij |x_i - x_j|^2 / delta^2 + epsilon sum_ij P_ij log P_ij
//
// over matrices with row sums w_i and column sums 1 / N, and new particle j is N sum_i P_ij x_i.
// That keeps the mean and shrinks the covariance, the more so the larger epsilon is, and more
// particles do not mend it. The gradient is that of the converged plan, through delta too.
#include <algorithm>
#include <placer/resampler.hpp>

using namespace placer;

struct OptimalTransport : Resampler {
  static constexpr About about{
      .name = "optimal_transport",
      .summary = "Moves the particles along an entropy-regularised optimal transport plan",
      .citation =
          "Corenflos, Thornton, Deligiannidis and Doucet (2021), Differentiable particle filtering "
          "via entropy-regularized optimal transport",
      .traits =
          trait::equal_weights | trait::deterministic | trait::keeps_mean | trait::continuous};

  double epsilon = number_option(
      "epsilon", 0.5, "The regularisation: smaller has less bias and is slower", {1e-6, 1e6});
  double tolerance = number_option(
      "tolerance", 1e-10, "The largest relative error of the plan's marginals", {1e-13, 0.1});
  size_t max_iterations = count_option(
      "max_iterations", 1000, "The run fails if a plan has not converged by then", {1, 1e9});

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& /*random*/) const {
    const Matrix<T> cost = scaled_cost(cloud.positions);
    const Vector<T> weights = normalise(cloud.weights);
    const Matrix<T> shares = row_shares(cost, potentials(cost, weights));

    // Moving offsets from the mean keeps the mean, and ignores the origin, at any tolerance.
    const Vector<T> mean = weighted_mean(cloud.positions, weights);
    Matrix<T> sent(dimension, cloud.size());
    for (size_t k = 0; k < dimension; ++k) {
      for (size_t i = 0; i < cloud.size(); ++i)
        sent(k, i) = weights[i] * (cloud.positions(k, i) - mean[k]);
    }
    Matrix<T> moved = static_cast<double>(cloud.size()) * (sent * shares);
    for (size_t k = 0; k < dimension; ++k) {
      for (T& x : moved[k]) x += mean[k];
    }
    return equally_weighted(std::move(moved));
  }

  // |x_i - x_j|^2 / (epsilon delta^2)
  template <class T>
  Matrix<T> scaled_cost(const Matrix<T>& x) const {
    const size_t count = x.columns();
    const Matrix<T> covariance = weighted_covariance(x, Vector<double>(count, 1.0 / count));
    T largest = 0.0;
    for (size_t k = 0; k < dimension; ++k) largest = max(largest, covariance(k, k));
    if (largest == 0.0) return {count, count};
    return {count, count, tabulate(count * count, [&](size_t pair) -> T {
              const Vector<T> gap = x.column(pair / count) - x.column(pair % count);
              return dot(gap, gap) / (epsilon * static_cast<double>(dimension) * largest);
            })};
  }

  // R_ij = softmax over j of (g_j - cost_ij). For any g, the rows of P_ij = w_i R_ij sum to w.
  template <class T>
  static Matrix<T> row_shares(Matrix<T> cost, const Vector<T>& g) {
    for (size_t i = 0; i < cost.rows(); ++i) {
      const Vector<T> row = exp(log_normalise(g - Vector<T>(cost[i].begin(), cost[i].end())));
      std::ranges::copy(row, cost[i].begin());
    }
    return cost;
  }

  // The g at which the columns of P sum to 1 / N. Sinkhorn's iteration alone crawls between groups
  // of particles that hardly see each other, so every other step is Newton's. Its damping lets no
  // potential move by more than 1/2, which keeps it from overshooting.
  Vector<double> solve(const Matrix<double>& cost, const Vector<double>& weights) const {
    const auto count = static_cast<double>(weights.size());
    Vector<double> g(weights.size());
    for (size_t step = 0; step <= 2 * max_iterations; ++step) {
      const Matrix<double> shares = row_shares(cost, g);
      const Vector<double> sums = transpose(shares) * weights;
      const auto [least, most] = std::ranges::minmax(sums);
      const double error = max(count * most - 1, 1 - count * least);
      if (error <= tolerance) return g;
      g = g - (step % 2 == 0 ? log(count * sums + 1e-100)  // a sum may have underflowed
                             : newton_step(shares, weights, 2 * error, sums - 1 / count));
    }
    throw not_converged();
  }

  // That g with its gradient, by the implicit function theorem: a Newton step of zero value undoes
  // any change of the column sums. The damping holds still what exchanges no mass.
  template <class T>
  Vector<T> potentials(const Matrix<T>& cost, const Vector<T>& weights) const {
    const Vector<double> solution = solve(values(cost), values(weights));
    const Vector<T> g(solution.begin(), solution.end());
    const Matrix<T> shares = row_shares(cost, g);
    const Vector<T> sums = transpose(shares) * weights;
    return g - newton_step(values(shares), values(weights), 1e-11, sums - stop_gradient(sums));
  }

  // (H + damping / N)^-1 excess, where H = diag(P' 1) - P' R is the derivative of the column sums
  // by g. It is singular along constant vectors, which change no plan; adding 1 / N^2 mends that.
  template <class T>
  static Vector<T> newton_step(const Matrix<double>& shares, const Vector<double>& weights,
                               double damping, const Vector<T>& excess) {
    const size_t n = weights.size();
    const Matrix<double> columns = transpose(shares);
    Matrix<double> hessian(n, n);
    for (size_t j = 0; j < n; ++j) {
      const Vector<double> received = weights * values(columns[j]);
      for (size_t l = 0; l < n; ++l) hessian(j, l) = 1.0 / square(n) - dot(received, columns[l]);
      hessian(j, j) += sum(received) + damping / n;
    }
    const Vector<double> entries = cholesky(hessian).entries();
    const Matrix<T> factor(n, n, {entries.begin(), entries.end()});
    return solve_lower_transposed(factor, solve_lower(factor, excess));
  }

  std::runtime_error not_converged() const {
    return std::runtime_error(concat("the transport plan did not converge in ", max_iterations,
                                     " iterations; raise max_iterations, tolerance or epsilon"));
  }
};

PLACER_EXPORT(OptimalTransport)
