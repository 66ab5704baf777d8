// How the state's own coordinates lie in the whitened cloud, and the rotation that lines the two
// up.
//
// Row k of R is row k of the Cholesky factor L at unit length, so R c holds the standardised
// coordinates and R R' is the correlation matrix. The rotation Q is the orthogonal polar factor of
// R + ridge I. Without the ridge R Q' would be the symmetric root of the correlation matrix. That
// root moves no faster than the particles do, whereas the columns of L swing wildly when few
// particles carry the weight. The ridge keeps Q defined for a singular cloud.
#pragma once

#include "whitening.hpp"

namespace placer::multivariate {

// The orthogonal factor U V' of a regular matrix U diag(s) V', by one-sided Jacobi rotations. Up to
// d = 8 they take at most half the instructions of LAPACK's SVD, and load no library.
class Polar {
 public:
  explicit Polar(const Matrix<double>& matrix)
      : left_(transpose(matrix)), right_(identity<double>(matrix.rows())) {
    constexpr int most_sweeps = 60;  // convergence is quadratic, and takes under ten
    for (int sweeps = 0; sweeps < most_sweeps && sweep(); ++sweeps) {
    }
    values_ = tabulate(left_.rows(), [&](size_t k) { return sqrt(inner(left_[k], left_[k])); });
    for (size_t k = 0; k < left_.rows(); ++k) {
      for (double& x : left_[k]) x /= values_[k];
    }
  }

  Matrix<double> factor() const { return product(transpose(left_), right_); }

  // The adjoint of the matrix.
  Matrix<double> backward(const Matrix<double>& by_factor) const {
    Matrix<double> turn(left_.rows(), left_.rows());
    add_inners(turn, product(left_, by_factor), right_);
    turn = turn - transpose(turn);
    for (size_t i = 0; i < turn.rows(); ++i) {
      for (size_t j = 0; j < turn.rows(); ++j) turn(i, j) /= values_[i] + values_[j];
    }
    return product(transpose(left_), product(turn, right_));
  }

 private:
  // Makes each pair of rows of `left_` orthogonal in turn. Returns whether another sweep is needed.
  // Pairs that follow each other mostly share no row, so the processor can overlap them.
  bool sweep() {
    bool unsettled = false;
    for (size_t total = 1; total + 2 < 2 * left_.rows(); ++total) {
      for (size_t q = total / 2 + 1; q <= total && q < left_.rows(); ++q) {
        const size_t p = total - q;
        const double first = inner(left_[p], left_[p]);
        const double second = inner(left_[q], left_[q]);
        const double cross = inner(left_[p], left_[q]);
        if (cross * cross <= 1e-30 * first * second) continue;
        unsettled = unsettled || cross * cross > 1e-24 * first * second;
        const double half = 0.5 * (second - first);
        const double run = half + std::copysign(sqrt(half * half + cross * cross), half);
        const double inverse = std::copysign(1 / sqrt(run * run + cross * cross), run);
        rotate(left_[p], left_[q], run * inverse, cross * inverse);
        rotate(right_[p], right_[q], run * inverse, cross * inverse);
      }
    }
    return unsettled;
  }

  static void rotate(Row a, Row b, double cosine, double sine) {
    for (size_t i = 0; i < a.size(); ++i) {
      const double old = a.data()[i];
      a.data()[i] = cosine * old - sine * b.data()[i];
      b.data()[i] = sine * old + cosine * b.data()[i];
    }
  }

  Matrix<double> left_;   // U'
  Matrix<double> right_;  // V'
  Vector<double> values_;
};

class Frame {
 public:
  explicit Frame(const Whitened& cloud)
      : inverse_spreads_(tabulate(cloud.mean.size(),
                                  [&](size_t k) {
                                    const double spread =
                                        sqrt(inner(cloud.factor[k], cloud.factor[k]));
                                    return spread > least_spread(cloud.mean[k]) ? 1 / spread : 0;
                                  })),
        directions_(scale_rows(cloud.factor)),
        polar_(directions_ + ridge * identity<double>(cloud.mean.size())),
        rotation_(polar_.factor()) {}

  // R. A constant coordinate has a row of zeros.
  const Matrix<double>& directions() const { return directions_; }
  // Q
  const Matrix<double>& rotation() const { return rotation_; }

  // The adjoint of L.
  Matrix<double> backward(const Matrix<double>& by_directions,
                          const Matrix<double>& by_rotation) const {
    Matrix<double> by = by_directions + polar_.backward(by_rotation);
    for (size_t k = 0; k < by.rows(); ++k) {
      add_scaled(by[k], -inner(by[k], directions_[k]), directions_[k]);
    }
    return scale_rows(std::move(by));
  }

 private:
  Matrix<double> scale_rows(Matrix<double> matrix) const {
    for (size_t k = 0; k < matrix.rows(); ++k) {
      for (double& x : matrix[k]) x *= inverse_spreads_[k];
    }
    return matrix;
  }

  Vector<double> inverse_spreads_;
  Matrix<double> directions_;
  Polar polar_;
  Matrix<double> rotation_;
};

}  // namespace placer::multivariate
