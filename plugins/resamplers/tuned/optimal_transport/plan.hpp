// An entropic transport plan between the weighted and the equally weighted cloud on the same
// points:
//
//   P_ij = w_i R_ij,   R_ij = softmax over j of (g_j - |z_i - z_j|^2).
//
// Its rows sum to w for any potentials g, also where a weight is zero. It is held as
// R_ij = K_ij v_j / (K v)_i, so that a change of g costs a pass over K and no exponentials, until
// the scalings v grow large and are absorbed into K (Schmitzer 2019).
#pragma once

#include <placer/math.hpp>

#include "../pairwise/gaussian_rows.hpp"

namespace placer::transport {

using pairwise::Pack;
using Row = Vector<double>;  // padded

inline double inner(const Row& a, const Row& b) {
  return pairwise::row_dot(a.data(), b.data(), a.size());
}

inline Row logarithms(Row row) {
  for (size_t j = 0; j < row.size(); j += simd::width) {
    simd::store(row.data() + j, xsimd::log(simd::load(row.data() + j)));
  }
  return row;
}

class Plan {
 public:
  // The scalings, and the sums that follow from them.
  struct Scaling {
    Row factors;  // v; zero in the padding
    Row norms;    // 1 / (K v)_i
    Row columns;  // sum_i P_ij
  };

  explicit Plan(Span<const double> weights)
      : size_(weights.size()),
        weights_(pairwise::padded(weights)),
        stride_(weights_.size()),
        kernel_(stride_ * stride_) {}

  size_t size() const { return size_; }
  const Row& weights() const { return weights_; }
  const Matrix<double>& points() const { return points_; }
  const Scaling& scaling() const { return scaling_; }

  void reset(const Matrix<double>& points, Span<const double> potentials) {
    points_ = pairwise::padded(points);
    build(potentials);
  }

  Vector<double> potentials() const {
    Row potentials = absorbed_ + logarithms(scaling_.factors);
    potentials.resize(size_);
    return potentials;
  }

  Scaling scaled_by(Row factors) const {
    Row norms(stride_);
    Row columns = there_and_back(factors, [&](size_t i, Pack sums) {
      const Pack norm = 1.0 / sums;
      simd::store(norms.data() + i, norm);
      return simd::load(weights_.data() + i) * norm;
    });
    columns = columns * factors;
    return {std::move(factors), std::move(norms), std::move(columns)};
  }

  // Within this range of v, the entries of K that underflowed stay negligible.
  void adopt(Scaling scaling) {
    scaling_ = std::move(scaling);
    const auto [least, most] = pairwise::bounds(scaling_.factors.data(), size_);
    if (least < 1e-30 || most > 1e30) build(potentials());
  }

  // R x
  Row row_means(const Row& x) const {
    const Row scaled = x * scaling_.factors;
    Row means(stride_);
    for (size_t i = 0; i < stride_; i += simd::width) {
      simd::store(means.data() + i, dot_rows(i, scaled.data()));
    }
    return means * scaling_.norms;
  }

  // P' x
  Row column_sums(const Row& x) const {
    const Row coefficients = x * weights_ * scaling_.norms;
    Row sums(stride_);
    for (size_t i = 0; i < stride_; i += simd::width) {
      add_rows(i, simd::load(coefficients.data() + i), sums.data());
    }
    return sums * scaling_.factors;
  }

  // Row i of P, with the pack at each j multiplied by multiplier(j).
  template <class Multiplier>
  void write_row(size_t i, Multiplier multiplier, double* out) const {
    const Pack scale(weights_[i] * scaling_.norms[i]);
    const double* const entries = kernel_row(i);
    const double* const factors = scaling_.factors.data();
    simd::for_each_pack(stride_, [=](size_t j, size_t /*part*/) {
      const Pack entry = simd::load(entries + j) * simd::load(factors + j) * scale;
      simd::store(out + j, entry * multiplier(j));
    });
  }

  // H x, for the derivative of the column sums by the potentials: H = diag(P' 1) - P' R.
  Row hessian_times(const Row& x) const {
    const Row back = there_and_back(x * scaling_.factors, [&](size_t i, Pack sums) {
      const Pack norm = simd::load(scaling_.norms.data() + i);
      return simd::load(weights_.data() + i) * norm * (sums * norm);
    });
    return scaling_.columns * x - back * scaling_.factors;
  }

 private:
  const double* kernel_row(size_t i) const { return kernel_.data() + i * stride_; }

  void build(Span<const double> potentials) {
    absorbed_ = pairwise::padded(potentials, -infinity);
    for (size_t i = 0; i < size_; ++i) {
      pairwise::gaussian_row(points_, absorbed_.data(), points_, i, &kernel_[i * stride_]);
    }
    std::fill(kernel_.data() + size_ * stride_, kernel_.data() + stride_ * stride_, 1.0);
    scaling_ = scaled_by(pairwise::padded(Row(size_, 1.0)));
  }

  // The products of x with the pack of rows from `first`.
  Pack dot_rows(size_t first, const double* x) const {
    const double* const rows = kernel_row(first);
    std::array<Pack, simd::width> dots;
#pragma GCC unroll 8
    for (Pack& dot : dots) dot = Pack(0.0);
    for (size_t j = 0; j < stride_; j += simd::width) {
      const Pack factor = simd::load(x + j);
#pragma GCC unroll 8
      for (size_t r = 0; r < simd::width; ++r) {
        dots[r] = xsimd::fma(factor, simd::load(rows + r * stride_ + j), dots[r]);
      }
    }
    return xsimd::haddp(dots.data());
  }

  // sums += the combination of the pack of rows from `first`.
  void add_rows(size_t first, Pack coefficients, double* sums) const {
    const auto scales = pairwise::slots(coefficients);
    const double* const rows = kernel_row(first);
    const size_t stride = stride_;
    for (size_t j = 0; j < stride; j += simd::width) {
      Pack total = simd::load(sums + j);
#pragma GCC unroll 8
      for (size_t r = 0; r < simd::width; ++r) {
        total = xsimd::fma(Pack(scales[r]), simd::load(rows + r * stride + j), total);
      }
      simd::store(sums + j, total);
    }
  }

  // K' f(K x) in one pass over K: each pack of rows is used again while it is in the cache.
  template <class Function>
  Row there_and_back(const Row& x, Function f) const {
    Row result(stride_);
    for (size_t i = 0; i < stride_; i += simd::width) {
      add_rows(i, f(i, dot_rows(i, x.data())), result.data());
    }
    return result;
  }

  size_t size_;
  Row weights_;
  size_t stride_;
  Scratch<double> kernel_;
  Matrix<double> points_;
  Row absorbed_;  // the part of g that is in K
  Scaling scaling_;
};

}  // namespace placer::transport
