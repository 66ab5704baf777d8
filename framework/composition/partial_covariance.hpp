// A map onto the positive definite matrices that differ from a given one in some elements only.
//
// The elements are set one after another. Given a set K of other coordinates, let r be the Schur
// complement S - S[:,K] S[K,K]^-1 S[K,:]. A variance is set so that r[i,i] = exp(2u), and a
// covariance so that the partial correlation r[i,j] / sqrt(r[i,i] r[j,j]) is tanh(u). The order and
// the sets K are such that this reaches each of those matrices exactly once.
#pragma once

#include <span>
#include <vector>

#include "framework/composition/domain_maps.hpp"

namespace placer::host {

class PartialCovarianceMap {
 public:
  using Span = std::span<const double>;

  // `start` is positive definite. `elements` lie in its lower triangle, and have a coordinate of
  // the point each. Throws InputError, with the reason and the fix, if there is no such order.
  PartialCovarianceMap(Span start, const std::vector<std::size_t>& elements);

  // Definite but for round-off, which `confine` keeps harmless.
  std::vector<double> covariance(Span point) const;
  // Reads only the elements that move. NaN if they leave the matrix indefinite.
  std::vector<double> inverse(Span matrix) const;
  std::vector<double> reach() const;
  // Takes a point whose matrix is singular in floating point back towards the start.
  void confine(std::span<double> point) const;
  // From the symmetric G with df = sum G_ij dS_ij.
  void point_gradient(Span point, std::vector<double> gradient, double* result) const;
  // The values that a coordinate's element can take, given those that are set before it.
  IntervalMap range(Span point, std::size_t coordinate) const;

 private:
  using Indices = std::vector<std::size_t>;
  struct Move {
    std::size_t coordinate, row, column;
    Indices given;  // K
  };
  class Pattern;
  struct Regression;

  void add_moves(const Pattern& pattern, std::size_t last, const Indices& before);
  Regression regress(Span matrix, std::size_t index, const Move& move, Span factor) const;
  std::pair<Regression, Regression> regress(Span matrix, const Move& move) const;
  bool is_definite_at(Span point) const;

  std::size_t side_;
  std::vector<double> start_, start_point_;
  std::vector<Move> moves_;
};

}  // namespace placer::host
