// The sums of particle_sums.hpp in another order. The old particles go once into tables of joint
// masses, J[g_0, ..., g_k] = sum_i w_i B_g0(c_i0) ... B_gk(c_ik), and then
//
//   M_g = sum over g_0, ..., g_(k-1) of ratio_0[g_0] ... ratio_(k-1)[g_(k-1)] J[g_0, ..., g].
//
// With G cells a new particle costs G^(k+1), whatever N is. Nothing is approximated.
#pragma once

#include "axis.hpp"

namespace placer::multivariate {

class TableSums {
 public:
  TableSums(const Vector<Axis>& axes, ConstRow weights, size_t depth)
      : axes_(axes), weights_(weights), cells_(axes[0].masses.size()), levels_(depth + 1) {
    levels_[0].products.assign(1, Pack(1.0));
    for (size_t k = 1; k <= depth; ++k) {
      levels_[k].products.resize(levels_[k - 1].products.size() * cells_);
      levels_[k].masses.resize(levels_[k].products.size() * cells_);
    }
    for (size_t i = 0; i < weights.size() && depth > 0; ++i) deposit(i, 0, 0, weights[i]);
  }

  void condition(size_t k, const Pack* ratios, Span<Pack> masses) {
    Level& level = levels_[k];
    Pack* product = level.products.data();
    for (const Pack earlier : levels_[k - 1].products) {
      for (size_t g = 0; g < cells_; ++g) *product++ = earlier * ratios[g];
    }
    contract(level.products, level.masses.data(), cells_, 1, masses);
  }

  void start_backward() {
    for (Level& level : levels_) {
      level.by_masses.resize(level.masses.size());
      level.by_products.resize(level.products.size());
    }
  }

  void condition_backward(size_t k, const Pack* ratios, const Pack* by_masses,
                          Span<Pack> by_ratios) {
    Level& level = levels_[k];
    const size_t cells = cells_;
    Pack* by_joint = level.by_masses.data();
    for (const Pack product : level.products) {
      for (size_t g = 0; g < cells; ++g) *by_joint++ += product * by_masses[g];
    }
    Vector<Pack> by_products(level.products.size());
    contract({by_masses, cells}, level.masses.data(), 1, cells, by_products);

    Level& earlier = levels_[k - 1];
    std::fill(by_ratios.begin(), by_ratios.end(), Pack(0.0));
    for (size_t row = 0; row < earlier.products.size(); ++row) {
      Pack by_earlier(0.0);
      for (size_t g = 0; g < cells; ++g) {
        const Pack by_product = by_products[row * cells + g] + level.by_products[row * cells + g];
        by_ratios[g] += by_product * earlier.products[row];
        by_earlier += by_product * ratios[g];
      }
      earlier.by_products[row] = by_earlier;
    }
  }

  void finish_backward(Matrix<double>& by_points, Row by_weights) {
    for (Level& level : levels_) {
      level.masses = tabulate(level.by_masses.size(), [&](size_t entry) {
        return simd::reduce_add(level.by_masses[entry]);
      });
    }
    for (size_t i = 0; i < by_weights.size(); ++i) {
      by_weights[i] += deposit_backward(i, 0, 0, weights_[i], by_points);
    }
  }

 private:
  // For coordinate k. A row stands for a cell of each earlier coordinate.
  struct Level {
    Vector<double> masses;  // J, rows x cells; its adjoint after `finish_backward`
    Vector<Pack> products;  // of the ratios, for each row
    Vector<Pack> by_masses;
    Vector<Pack> by_products;  // what reaches them through the next level
  };

  // sums[b] = sum_a factors[a] table[a * a_stride + b * b_stride], four sums at a time in
  // registers.
  static void contract(Span<const Pack> factors, const double* table, size_t a_stride,
                       size_t b_stride, Span<Pack> sums) {
    constexpr size_t group = 4;
    for (size_t next = 0; next < sums.size(); next += group) {
      const size_t first = std::min(next, sums.size() - group);
      std::array<Pack, group> totals{};
      const double* entry = table + first * b_stride;
      for (size_t a = 0; a < factors.size(); ++a) {
        for (size_t b = 0; b < group; ++b) {
          totals[b] += factors.data()[a] * entry[a * a_stride + b * b_stride];
        }
      }
      for (size_t b = 0; b < group; ++b) sums.data()[first + b] = totals[b];
    }
  }

  // Spreads a part of particle i's weight along coordinate k, in one row, and so on down.
  void deposit(size_t i, size_t k, size_t row, double mass) {
    const Footprint& foot = axes_[k].footprints[i];
    for (size_t t = 0; t < spline_width; ++t) {
      const size_t entry = row * cells_ + foot.first_cell + t;
      if (k > 0) levels_[k].masses[entry] += mass * foot.shares[t];
      if (k + 1 < levels_.size()) deposit(i, k + 1, entry, mass * foot.shares[t]);
    }
  }

  // Returns the adjoint of `mass`.
  double deposit_backward(size_t i, size_t k, size_t row, double mass,
                          Matrix<double>& by_points) const {
    const Footprint& foot = axes_[k].footprints[i];
    double by_mass = 0;
    double by_point = 0;
    for (size_t t = 0; t < spline_width; ++t) {
      const size_t entry = row * cells_ + foot.first_cell + t;
      double by_part = k > 0 ? levels_[k].masses[entry] : 0;
      if (k + 1 < levels_.size()) {
        by_part += deposit_backward(i, k + 1, entry, mass * foot.shares[t], by_points);
      }
      by_mass += by_part * foot.shares[t];
      by_point += by_part * foot.slopes[t];
    }
    by_points(k, i) += mass * by_point;
    return by_mass;
  }

  const Vector<Axis>& axes_;
  ConstRow weights_;
  size_t cells_;
  Vector<Level> levels_;
};

}  // namespace placer::multivariate
