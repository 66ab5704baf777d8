// Maps from unconstrained numbers onto the domains of parameters, with their derivatives.
#pragma once

#include <span>
#include <vector>

namespace placer::host {

// Onto (lower, upper): the identity, a bound plus or minus exp(u), or a scaled tanh(u).
struct IntervalMap {
  double lower;
  double upper;

  double value(double free) const;  // strictly inside, also after rounding
  double slope(double free) const;
  double inverse(double value) const;
  // How far from 0 a point may go, while values and their cubes stay distinct and finite.
  double reach() const;
};

// Onto Cholesky factors, by rows: L = diag(exp(s)) T, with T unit lower triangular. The point lists
// the lower triangle by rows, with s on the diagonal. T alone sets the correlations, so an
// optimizer's steps do not depend on the units of the coordinates.
struct FactorMap {
  using Span = std::span<const double>;
  std::size_t side;

  std::size_t point_count() const { return side * (side + 1) / 2; }
  void factor(Span point, double* result) const;
  std::vector<double> inverse(Span factor) const;
  std::vector<double> reach() const;
  // L L'
  void covariance(Span factor, double* result) const;
  // Both take the gradient with respect to the factor.
  void point_gradient(Span factor, Span gradient, double* result) const;
  void covariance_gradient(Span factor, Span gradient, double* result) const;
};

}  // namespace placer::host
