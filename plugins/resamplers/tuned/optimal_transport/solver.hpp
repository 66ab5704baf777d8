// Finds the potentials at which every column of the plan sums to 1 / N. They maximise the concave
//
//   F(g) = sum_j g_j / N - sum_i w_i log sum_j exp(g_j - |z_i - z_j|^2).
//
// Sinkhorn's iteration does this quickly only if the kernel is wide: between groups of particles
// that hardly see each other it needs millions of steps. So whenever it slows down, a damped Newton
// step follows. Both raise F.
#pragma once

#include <stdexcept>

#include "plan.hpp"

namespace placer::transport {

// Solves (H + damping / N) x = b by conjugate gradients, until the residual is `reduction` times
// b. H is singular along constant vectors, which change no plan, so that part of b is dropped.
inline Row solve_hessian(const Plan& plan, Row residual, double damping, double reduction) {
  const Span<double> entries(residual.data(), plan.size());
  const auto count = static_cast<double>(plan.size());
  const double mean = sum(entries) / count;
  double scale = 0;
  for (double& entry : entries) scale = max(scale, abs(entry -= mean));
  Row x(residual.size());
  if (scale == 0) return x;
  residual = residual / scale;

  Row direction = residual;
  double size = inner(residual, residual);
  const double target = square(reduction) * size;
  // N steps would do in exact arithmetic.
  for (size_t step = 0; size > target && step < 20 * plan.size() + 100; ++step) {
    Row image = plan.hessian_times(direction);
    pairwise::add_scaled(image.data(), damping / count, direction.data(), x.size());
    const double curvature = inner(direction, image);
    if (!(curvature > 0)) break;
    pairwise::add_scaled(x.data(), size / curvature, direction.data(), x.size());
    pairwise::add_scaled(residual.data(), -size / curvature, image.data(), x.size());
    const double earlier = std::exchange(size, inner(residual, residual));
    direction = residual + (size / earlier) * direction;
  }
  return scale * x;
}

class Solver {
 public:
  Solver(Plan& plan, size_t max_iterations)
      : plan_(plan), count_(static_cast<double>(plan.size())), iterations_left_(max_iterations) {}

  // Whether every column came within `tolerance` of 1 / N, relatively. A narrow kernel is reached
  // through wider ones, each of which starts the next. They too are solved in full: a sliver of
  // mass that one leaves behind takes four times as many steps to move in the next.
  bool solve(const Matrix<double>& points, double tolerance) {
    int halvings = 0;
    for (double span = extent(points); span > 16; span /= 2) ++halvings;
    Vector<double> potentials(plan_.size());
    for (; halvings > 0; --halvings) {
      plan_.reset(std::ldexp(1.0, -halvings) * points, potentials);
      if (!iterate(tolerance)) return false;
      potentials = 4.0 * plan_.potentials();
    }
    plan_.reset(points, potentials);
    return iterate(tolerance);
  }

 private:
  static constexpr double longest_step = 32;

  // A bound on the distance between two points.
  static double extent(const Matrix<double>& points) {
    double squares = 0;
    for (size_t k = 0; k < points.rows(); ++k) {
      const auto [least, most] = pairwise::bounds(points[k].data(), points.columns());
      squares += square(most - least);
    }
    return sqrt(squares);
  }

  double error_of(const Plan::Scaling& scaling) const {
    const auto [least, most] = pairwise::bounds(scaling.columns.data(), plan_.size());
    return max(count_ * most - 1, 1 - count_ * least);
  }

  bool iterate(double tolerance) {
    for (double error = error_of(plan_.scaling()); !(error <= tolerance);) {
      if (iterations_left_-- == 0) return false;
      sinkhorn_step();
      const double earlier = std::exchange(error, error_of(plan_.scaling()));
      if (error > tolerance && error > 0.5 * earlier) {
        newton_step(error, tolerance);
        error = error_of(plan_.scaling());
      }
    }
    return true;
  }

  void sinkhorn_step() {
    const Plan::Scaling& now = plan_.scaling();
    Row factors = now.factors;
    // A column that underflowed climbs back in several steps.
    for (size_t j = 0; j < factors.size(); j += simd::width) {
      const Pack excess = simd::at_least(count_ * simd::load(&now.columns[j]), Pack(1e-100));
      simd::store(&factors[j], simd::load(&factors[j]) / excess);
    }
    plan_.adopt(plan_.scaled_by(std::move(factors)));
  }

  // H is a graph Laplacian, so a damping of error / radius moves no potential by more than radius.
  void newton_step(double error, double tolerance) {
    const Plan::Scaling& now = plan_.scaling();
    const Row shortfall = pairwise::padded(
        tabulate(plan_.size(), [&](size_t j) { return 1 / count_ - now.columns[j]; }));
    const double reduction = min(0.1, max(error, 0.1 * tolerance / error));
    const Row step = solve_hessian(plan_, shortfall, error / radius_, reduction);

    Row factors = now.factors;
    const double total_change = pairwise::row_sum(factors.size(), [&](size_t j) {
      const Pack change =
          simd::at_most(simd::at_least(simd::load(&step[j]), Pack(-radius_)), Pack(radius_));
      simd::store(&factors[j], simd::load(&factors[j]) * simd::fast_exp(change));
      return change;
    });
    Plan::Scaling next = plan_.scaled_by(std::move(factors));
    const double gain =
        total_change / count_ + inner(plan_.weights(), logarithms(next.norms / now.norms));
    // Near the solution the gain in F is below round-off, and the error decides.
    if (gain > 1e-14 || (gain > -1e-14 && error_of(next) < 2 * error)) {
      plan_.adopt(std::move(next));
      radius_ = min(2 * radius_, longest_step);
    } else {
      radius_ = max(radius_ / 4, 0.25);
    }
  }

  Plan& plan_;
  double count_;
  size_t iterations_left_;
  double radius_ = 8;
};

}  // namespace placer::transport
