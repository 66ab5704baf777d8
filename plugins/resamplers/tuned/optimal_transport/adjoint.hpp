// The adjoint of L = sum_ij P_ij M_ij, with M_ij = sources[:, i] . targets[:, j], by the implicit
// function theorem. At fixed potentials the exponent of P_ij has the adjoint P_ij (M_ij - (R M)_i).
// The potentials move so as to keep the column sums, which puts M_ij - lambda_j in the place of
// M_ij, where H lambda is the column sum of those adjoints.
#pragma once

#include "solver.hpp"

namespace placer::transport {

struct PlanAdjoint {
  Matrix<double> points;  // padded, as are the others
  Row log_weights;
  Matrix<double> sources;
};

inline Row row_of(const Matrix<double>& matrix, size_t k) {
  return {matrix[k].begin(), matrix[k].end()};
}

// `sources` and `targets` are padded.
inline PlanAdjoint pull_back(const Plan& plan, const Matrix<double>& sources,
                             const Matrix<double>& targets, double tolerance) {
  const size_t dimension = sources.rows();
  const size_t stride = sources.columns();
  PlanAdjoint by{{dimension, stride}, {}, {dimension, stride}};

  Row means(stride);  // (R M)_i
  Row by_potentials(stride);
  for (size_t k = 0; k < dimension; ++k) {
    const Row source = row_of(sources, k);
    const Row target = row_of(targets, k);
    const Row target_means = plan.row_means(target);
    std::ranges::copy(target_means * plan.weights(), by.sources[k].begin());
    means = means + source * target_means;
    by_potentials = by_potentials + target * plan.column_sums(source);
  }
  by_potentials = by_potentials - plan.column_sums(means);

  // Groups of particles that exchange next to no mass make H singular. The damping decides that
  // their potentials stay as they are.
  const Row lambda = solve_hessian(plan, by_potentials, 1e-11, min(tolerance, 1e-4));
  means = means - plan.row_means(lambda);
  by.log_weights = plan.weights() * (means - inner(plan.weights(), means));

  Row row(stride);
  for (size_t i = 0; i < plan.size(); ++i) {
    if (plan.weights()[i] == 0) continue;
    const auto excess = [=, mean = means[i], shifts = lambda.data(), source = &sources(0, i),
                         target = targets.entries().data()](size_t j) {
      Pack total = -mean - simd::load(shifts + j);
      for (size_t k = 0; k < dimension; ++k) {
        total = xsimd::fma(Pack(source[k * stride]), simd::load(target + k * stride + j), total);
      }
      return total;
    };
    plan.write_row(i, excess, row.data());
    pairwise::pull_back_exponents(plan.points(), plan.points(), i, row.data(), by.points,
                                  by.points);
  }
  return by;
}

}  // namespace placer::transport
