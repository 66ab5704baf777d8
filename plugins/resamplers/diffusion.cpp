// Diffusion resampling (Andersson and Zhao, arXiv:2512.10401). Whiten the cloud by its weighted
// mean and covariance, to z_i. An Ornstein-Uhlenbeck process takes it to N(0, I); at time t it is
//
//   p_t = sum_i w_i N(a z_i, s^2 I),   a = e^-t,   s^2 = 1 - a^2,
//
// whose score is exact: (a E[z | y] - y) / s^2. New particles start from N(0, I) at t = `time`, and
// follow the process back to t = 0, in `steps` steps of length h. With u = y + score(y), they
// follow
//
//   the probability flow:   y <- y + h u
//   or the reverse SDE:     y <- e^-h y + 2 (1 - e^-h) u + sqrt(1 - e^-2h) N(0, I).
//
// Both leave a Gaussian cloud's distribution as it is. For others the error falls as `time` grows
// and h shrinks, and the gradient gets noisier.
#include <placer/resampler.hpp>

using namespace placer;

struct Diffusion : Resampler {
  static constexpr About about{
      .name = "diffusion",
      .summary = "Runs a reverse diffusion from the cloud's Gaussian fit, with the exact score",
      .citation =
          "Andersson and Zhao (2025), Diffusion differentiable resampling, arXiv:2512.10401",
      .traits = trait::equal_weights | trait::continuous};

  double time =
      number_option("time", 1, "How long the diffusion runs, in relaxation times", {1e-3, 20});
  size_t steps = count_option("steps", 8, "Steps of the integrator; each costs N^2", {1, 10000});
  bool stochastic =
      flag_option("stochastic", false, "Integrate the reverse SDE, not the probability flow");

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    return reverse_diffusion(cloud, random, posterior_means<T>);
  }

  template <class T, class Denoise>
  Resampled<T> reverse_diffusion(const Cloud<T>& cloud, Random& random, Denoise denoise) const {
    const Vector<T> mean = weighted_mean(cloud.positions, cloud.weights);
    const Matrix<T> factor = gaussian_factor(cloud, mean);
    const Matrix<T> z = solve_lower(factor, shifted(cloud.positions, -1.0 * mean));

    const double h = time / static_cast<double>(steps);
    const double keep = stochastic ? exp(-h) : 1;
    const double push = stochastic ? -2 * expm1(-h) : h;
    Matrix<T> y = noise<T>(cloud.size(), random);
    for (size_t step = steps; step > 0; --step) {
      const double t = h * static_cast<double>(step);
      const double a = exp(-t);
      const double variance = -expm1(-2 * t);
      const double unit = sqrt(2 * variance);
      // This is a E[z | y] / unit, and u = (a E[z | y] - a^2 y) / s^2.
      const Matrix<T> denoised = denoise((a / unit) * z, cloud.log_weights, (1 / unit) * y);
      y = (keep - push * a * a / variance) * y + (push * unit / variance) * denoised;
      if (stochastic) y = y + sqrt(-expm1(-2 * h)) * noise<T>(cloud.size(), random);
    }
    return equally_weighted(shifted(factor * y, mean));
  }

  // For each point p, the mean of the centres c_i under the weights w_i exp(-|p - c_i|^2).
  template <class T>
  static Matrix<T> posterior_means(const Matrix<T>& centres, const Vector<T>& log_weights,
                                   const Matrix<T>& points) {
    Matrix<T> means(points.rows(), points.columns());
    for (size_t j = 0; j < points.columns(); ++j) {
      const Vector<T> shares = exp(log_normalise(tabulate(centres.columns(), [&](size_t i) -> T {
        const Vector<T> gap = points.column(j) - centres.column(i);
        return log_weights[i] - dot(gap, gap);
      })));
      for (size_t k = 0; k < points.rows(); ++k) means(k, j) = dot(centres[k], shares);
    }
    return means;
  }

  // The ridge keeps a singular cloud's whitening finite. A coordinate that varies by no more than
  // round-off gets a row of zeros, and so stays at its mean: whitening would magnify the round-off.
  template <class T>
  static Matrix<T> gaussian_factor(const Cloud<T>& cloud, const Vector<T>& mean) {
    Matrix<T> covariance = weighted_covariance(cloud.positions, cloud.weights);
    for (size_t k = 0; k < mean.size(); ++k) {
      covariance(k, k) *= 1 + 1e-8;
      if (covariance(k, k) > square(1e-12 * value(mean[k])) + 1e-200) continue;
      for (size_t l = 0; l < mean.size(); ++l) covariance(k, l) = covariance(l, k) = 0.0;
    }
    return cholesky(covariance);
  }

  template <class T>
  static Matrix<T> shifted(Matrix<T> positions, const Vector<T>& shift) {
    for (size_t k = 0; k < positions.rows(); ++k) {
      for (T& x : positions[k]) x += shift[k];
    }
    return positions;
  }

  template <class T>
  Matrix<T> noise(size_t particles, Random& random) const {
    const Vector<double> normals = random.normals(dimension * particles);
    return {dimension, particles, {normals.begin(), normals.end()}};
  }
};

PLACER_EXPORT(Diffusion)
