// Optimal placement for a block with one filter in each SIMD lane. No loop has a branch that
// depends on the data. Only the order is kept for the backward pass, to keep the tape short.
#pragma once

#include <tuple>

#include "pairs.hpp"
#include "segment.hpp"
#include "sorting_network.hpp"
#include "tails.hpp"

namespace placer::placement {

class SmallClouds {
 public:
  static constexpr size_t most_particles = 512;
  using Index = std::uint16_t;  // the start of one of the PairRows

  SmallClouds(const placer_resample_call& call, double tail_scale)
      : call_(call),
        tail_scale_(tail_scale),
        n_(call.block.particles),
        order_(static_cast<Index*>(call.workspace)),
        memory_((7 * n_ + SortingNetwork::run + 2) * L),
        first_targets_(n_ * L),
        positions_(memory_.data()),
        weights_(positions_ + n_ * L),
        levels_(weights_ + n_ * L),
        particles_(levels_ + (n_ + SortingNetwork::run) * L),
        suffixes_(levels_ + (3 * n_ + SortingNetwork::run) * L) {}

  void forward(const SortingNetwork& network) const {
    sort(network);
    pair_up();
    if (!gather()) {
      mend_order();
      gather();
    }
    place();
    for_each_tail([](const Tails& tails, size_t /*lane*/) { tails.forward(); });
  }

  void backward(const placer_resample_adjoint& adjoint) const {
    pair_up();
    gather();
    place_backward(adjoint.new_positions);
    double* const by_positions = adjoint.positions;
    double* const by_log_weights = adjoint.log_weights;
    const PairRows by_particles = particles_;
    for (size_t m = 0, n = n_; m < n; ++m) {
      const auto [by_position, by_log_weight] = by_particles.load(m);
      simd::add_to(by_positions + m * L, by_position);
      simd::add_to(by_log_weights + m * L, by_log_weight);
    }
    for_each_tail([&](const Tails& tails, size_t lane) {
      const EndWeights by_ends = tails.backward(adjoint);
      const size_t last = (n_ - 1) * L + lane;
      by_log_weights[slot(order_[lane], lane)] += by_ends.first * weights_[lane];
      by_log_weights[slot(order_[last], lane)] += by_ends.last * weights_[last];
    });
  }

 private:
  using Pack = simd::Pack;
  static constexpr size_t L = simd::width;

  static size_t slot(Index start, size_t lane) { return start / 2 + lane; }

  // A key is a position whose lowest bits hold its index, so the network moves nothing else.
  void sort(const SortingNetwork& network) const {
    const size_t n = n_;
    const std::uint64_t mask = std::bit_ceil(n) - 1;
    const double* const positions = call_.positions;
    double* __restrict const keys = levels_;
    for (size_t m = 0; m < n; ++m) {
      const simd::Bits bits = simd::to_bits(simd::load(positions + m * L));
      simd::store(keys + m * L, simd::from_bits((bits & simd::Bits(~mask)) | simd::Bits(m)));
    }
    network.sort(keys);
    Index* __restrict const order = order_;
    for (size_t i = 0; i < n * L; ++i) {
      order[i] = (std::bit_cast<std::uint64_t>(keys[i]) & mask) * PairRows::row_size;
    }
  }

  // For positions that differ only in the bits that the keys gave up. Ties go by index.
  void mend_order() const {
    Vector<Index> own(n_);
    for (size_t lane = 0; lane < L; ++lane) {
      for (size_t m = 0; m < n_; ++m) own[m] = order_[m * L + lane];
      std::sort(own.begin(), own.end(), [&](Index a, Index b) {
        return std::pair(call_.positions[slot(a, lane)], a) <
               std::pair(call_.positions[slot(b, lane)], b);
      });
      for (size_t m = 0; m < n_; ++m) order_[m * L + lane] = own[m];
    }
  }

  // The loops below work on copies of the members, which a vector store might otherwise change.
  void pair_up() const {
    const double* const positions = call_.positions;
    const double* const weights = call_.weights;
    const PairRows particles = particles_;
    for (size_t m = 0, n = n_; m < n; ++m) {
      particles.store(m, {simd::load(positions + m * L), simd::load(weights + m * L)});
    }
  }

  // Puts the particles in order and finds their knots. False unless they strictly ascend.
  bool gather() const {
    const auto [n, order, particles, positions, weights, levels] =
        std::tuple(n_, order_, particles_, positions_, weights_, levels_);
    Pack sum(0.0), last(-infinity), least_gap(1.0);
    for (size_t i = 0; i < n * L; i += L) {
      const auto [position, weight] = particles.gather(order + i);
      simd::store(positions + i, position);
      simd::store(weights + i, weight);
      simd::store(levels + i, scaled_knot(sum + 0.5 * weight, static_cast<double>(n)));
      sum += weight;
      least_gap = xsimd::min(least_gap, position - last);
      last = position;
    }
    int* const first_targets = first_targets_.data();
    for (size_t i = 0; i < n * L; ++i) {
      first_targets[i] = static_cast<int>(levels[i]) * static_cast<int>(PairRows::row_size);
    }
    return xsimd::all(least_gap > Pack(0.0));
  }

  // Each segment writes its line at its first particle, and an empty one is overwritten by the
  // next. The tails count as flat segments.
  void place() const {
    const auto [n, lines, first_targets, positions, levels, placed] =
        std::tuple(n_, particles_, first_targets_.data(), positions_, levels_, call_.new_positions);
    const Pack zero(0.0), none(-1.0);
    Knot<Pack> from{simd::load(positions), simd::load(levels)};
    lines.store(0, {from.position, zero});
    for (size_t j = 1; j < n; ++j) lines.store(j, {none, none});
    for (size_t i = L; i < n * L; i += L) {
      const Segment<Pack> segment{from, {simd::load(positions + i), simd::load(levels + i)}};
      const Pack slope = segment.slope();
      lines.scatter(first_targets + i - L, {segment.first_particle(slope), slope});
      from = segment.to;
    }
    lines.scatter(first_targets + (n - 1) * L, {from.position, zero});

    Pack start = zero, slope = zero, places = zero;
    for (size_t j = 0; j < n; ++j) {
      const auto [new_start, new_slope] = lines.load(j);
      const auto continues = new_slope == none;
      start = select(continues, start, new_start);
      slope = select(continues, slope, new_slope);
      places = select(continues, places + 1.0, zero);
      simd::store(placed + j * L, xsimd::fma(slope, places, start));
    }
  }

  // Leaves the adjoints of positions and log-weights in particles_.
  void place_backward(const double* by_placed) const {
    const auto [n, suffixes, first_targets, positions, levels] =
        std::tuple(n_, suffixes_, first_targets_.data(), positions_, levels_);
    const Pack zero(0.0);
    Suffix<Pack> all{zero, zero};
    for (size_t j = n;; --j) {
      suffixes.store(j, {all.sum, all.moment});
      if (j == 0) break;
      all = {all.sum + simd::load(by_placed + (j - 1) * L), all.moment + all.sum};
    }

    size_t i = (n - 1) * L;
    Knot<Pack> to{simd::load(positions + i), simd::load(levels + i)};
    Pair next = suffixes.gather(first_targets + i);
    Shares<Pack> above{next.first, zero, zero};
    Pack by_later_knots = zero;
    const auto finish_knot = [&, n = n_, order = order_, out = particles_, weights = weights_](
                                 const Shares<Pack>& below) __attribute__((always_inline)) {
      const Pack by_knot = by_cdf(below, above, static_cast<double>(n));
      const Pack by_weight = by_later_knots + 0.5 * by_knot;
      out.scatter(order + i, {below.upper + above.lower, by_weight * simd::load(weights + i)});
      by_later_knots += by_knot;
      above = below;
    };
    for (; i != 0; i -= L) {
      const Segment<Pack> segment{{simd::load(positions + i - L), simd::load(levels + i - L)}, to};
      const Pair here = suffixes.gather(first_targets + i - L);
      finish_knot(segment.shares({here.first, here.second}, {next.first, next.second}));
      to = segment.from;
      next = here;
    }
    finish_knot({zero, all.sum - next.first, zero});
  }

  template <class Visit>
  void for_each_tail(const Visit& visit) const {
    for (size_t first = 0, last = (n_ - 1) * L; first < L; ++first, ++last) {
      if (levels_[first] < 1 && levels_[last] >= static_cast<double>(n_)) continue;
      visit(Tails(call_, first, tail_scale_,
                  {{weights_[first], weights_[last]}, levels_[first], levels_[last]}),
            first);
    }
  }

  const placer_resample_call& call_;
  double tail_scale_;
  size_t n_;
  Index* order_;
  Scratch<double> memory_;
  Scratch<int> first_targets_;  // of each knot: the first new particle past it, as an Index
  double* positions_;           // sorted
  double* weights_;
  double* levels_;      // with room for the network's keys
  PairRows particles_;  // in the host's order; later the lines, which take one row more
  PairRows suffixes_;   // one for each new particle, and one more
};

}  // namespace placer::placement
