// Optimal placement for one cloud of any size, in O(N). Particles are dealt into buckets that fit
// the cache, and the buckets are then sorted and placed independently, on the host's threads.
#pragma once

#include <placer/core/parallel.hpp>

#include "distribution_sort.hpp"
#include "run_of_segments.hpp"
#include "tails.hpp"

namespace placer::placement {

class LargeCloud {
 public:
  static size_t saved_bytes(size_t n) {
    const size_t indices = (bucket_count(n) > 1 ? 2 * n : n) + bucket_count(n) + 1;
    const size_t bytes =
        sizeof(Ends) + 2 * (n + 2) * sizeof(double) + indices * sizeof(std::uint32_t);
    return (bytes + 63) / 64 * 64;
  }

  // The call has one lane.
  LargeCloud(const placer_resample_call& call, double tail_scale)
      : call_(call),
        tail_scale_(tail_scale),
        n_(call.block.particles),
        buckets_(bucket_count(n_)),
        stripes_(std::clamp<size_t>(n_ / 8192, 1, 32)),
        ends_(*static_cast<Ends*>(call.workspace)),
        positions_(reinterpret_cast<double*>(&ends_ + 1)),
        knots_(positions_ + n_ + 2),
        starts_(reinterpret_cast<std::uint32_t*>(knots_ + n_ + 2)),
        order_(starts_ + buckets_ + 1),
        dealt_to_(order_ + n_),
        dealt_(n_ + ahead),
        by_bucket_(buckets_) {
    std::fill_n(by_bucket_.data(), buckets_, 0.0);  // empty buckets are never visited
  }

  void forward() const {
    deal();
    for_each_bucket([&](size_t bucket, size_t first, size_t count) {
      double* const knots = knots_ + 1 + first;
      sort_particles(&dealt_[first], count, order_ + first, positions_ + 1 + first, knots);
      if (first == 0) ends_.weights.first = knots[0];
      if (first + count == n_) ends_.weights.last = knots[count - 1];
      by_bucket_[bucket] = accumulate_knots(knots, count);
    });
    double sum = 0;
    for (size_t bucket = 0; bucket < buckets_; ++bucket)
      sum += std::exchange(by_bucket_[bucket], sum);
    for_each_bucket([&](size_t bucket, size_t first, size_t count) {
      scale_knots(knots_ + 1 + first, count, by_bucket_[bucket], n_);
    });
    knots_[0] = 0;
    knots_[n_ + 1] = static_cast<double>(n_) + 0.5;
    positions_[0] = positions_[1];
    positions_[n_ + 1] = positions_[n_];
    ends_.first_knot = knots_[1];
    ends_.last_knot = knots_[n_];

    for_each_bucket([&](size_t /*bucket*/, size_t first, size_t count) {
      place({positions_ + first, knots_ + first, count + (first + count == n_ ? 1 : 0)},
            call_.new_positions);
    });
    Tails(call_, 0, tail_scale_, ends_).forward();
  }

  // dealt_ holds adjoints here.
  void backward(const placer_resample_adjoint& adjoint) const {
    const EndWeights by_ends = Tails(call_, 0, tail_scale_, ends_).backward(adjoint);
    for_each_bucket([&](size_t bucket, size_t first, size_t count) {
      const bool closes = first + count == n_;
      Particle* const to = &dealt_[first];
      const std::uint32_t* const order = order_ + first;
      by_bucket_[bucket] = place_backward({positions_ + first, knots_ + first, count + 1}, n_,
                                          first == 0, closes, adjoint.new_positions,
                                          [=](size_t m, double by_position, double by_weight) {
                                            to[order[m]] = {by_position, by_weight};
                                          });
      if (first == 0) to[order[0]].weight += by_ends.first;
      if (closes) to[order[count - 1]].weight += by_ends.last;
    });
    double later = 0;
    for (size_t bucket = buckets_; bucket-- > 0;) later += std::exchange(by_bucket_[bucket], later);
    for_each_bucket([&](size_t bucket, size_t first, size_t count) {
      const double by_later = by_bucket_[bucket];
      for (Particle& by_particle : Span<Particle>(&dealt_[first], count))
        by_particle.weight += by_later;
    });

    for_each_stripe([&](size_t /*stripe*/, size_t first, size_t end) {
      const Particle* __restrict const dealt = dealt_.data();
      const std::uint32_t* __restrict const dealt_to = buckets_ > 1 ? dealt_to_ : nullptr;
      const double* __restrict const weights = call_.weights;
      double* __restrict const by_positions = adjoint.positions;
      double* __restrict const by_log_weights = adjoint.log_weights;
      for (size_t i = first; i < end; ++i) {
        const Particle* const by_particle = dealt + (dealt_to != nullptr ? dealt_to[i] : i);
        __builtin_prefetch(by_particle + ahead);
        by_positions[i] += by_particle->position;
        by_log_weights[i] += by_particle->weight * weights[i];
      }
    });
  }

 private:
  // The buckets are more streams than the CPU can follow, so each is fetched this far ahead.
  static constexpr size_t ahead = 8;

  // Of equal width. The two outermost also take all that lies beyond.
  struct Buckets {
    double lowest, scale, last;
    int operator()(double x) const {
      return static_cast<int>(std::min(std::max(0.0, (x - lowest) * scale), last));
    }
  };

  static size_t bucket_count(size_t n) { return n <= 8192 ? 1 : std::min<size_t>(n / 2048, 1024); }

  template <class Work>
  void for_each_stripe(const Work& work) const {
    parallel_for(call_.parallel, stripes_, [&](size_t stripe) {
      work(stripe, stripe * n_ / stripes_, (stripe + 1) * n_ / stripes_);
    });
  }

  template <class Work>
  void for_each_bucket(const Work& work) const {
    parallel_for(call_.parallel, buckets_, [&](size_t bucket) {
      const size_t count = starts_[bucket + 1] - starts_[bucket];
      if (count != 0) work(bucket, starts_[bucket], count);
    });
  }

  // From a sample, less its extremes, so that an outlier does not leave the rest in one bucket.
  Buckets choose_buckets() const {
    constexpr size_t size = 512;
    Vector<double> sample =
        tabulate(size, [&](size_t k) { return call_.positions[k * (n_ - 1) / (size - 1)]; });
    std::nth_element(sample.begin(), sample.begin() + 1, sample.end());
    const double lowest = sample[1];
    std::nth_element(sample.begin(), sample.end() - 2, sample.end());
    const double scale = static_cast<double>(buckets_) / (sample[size - 2] - lowest);
    return {lowest, std::isfinite(scale) ? scale : 0, static_cast<double>(buckets_ - 1)};
  }

  void deal() const {
    const double* __restrict const positions = call_.positions;
    const double* __restrict const weights = call_.weights;
    starts_[buckets_] = n_;
    if (buckets_ == 1) {
      starts_[0] = 0;
      for (size_t i = 0; i < n_; ++i) dealt_[i] = {positions[i], weights[i]};
      return;
    }
    const Buckets buckets = choose_buckets();
    std::uint32_t* __restrict const dealt_to = dealt_to_;
    const size_t gap = buckets_ + 16;  // keeps the stripes' counters on their own cache lines
    Indices counters(stripes_ * gap);
    for_each_stripe([&](size_t stripe, size_t first, size_t end) {
      std::uint32_t* __restrict const own = counters.data() + stripe * gap;
      for (size_t i = first; i < end; ++i) dealt_to[i] = buckets(positions[i]);
      for (size_t i = first; i < end; ++i) ++own[dealt_to[i]];
    });
    std::uint32_t sum = 0;
    for (size_t bucket = 0; bucket < buckets_; ++bucket) {
      starts_[bucket] = sum;
      for (size_t stripe = 0; stripe < stripes_; ++stripe) {
        sum += std::exchange(counters[stripe * gap + bucket], sum);
      }
    }
    for_each_stripe([&](size_t stripe, size_t first, size_t end) {
      std::uint32_t* __restrict const next = counters.data() + stripe * gap;
      Particle* __restrict const dealt = dealt_.data();
      for (size_t i = first; i < end; ++i) {
        const std::uint32_t to = dealt_to[i] = next[dealt_to[i]]++;
        __builtin_prefetch(dealt + to + ahead, 1);
        dealt[to] = {positions[i], weights[i]};
      }
    });
  }

  const placer_resample_call& call_;
  double tail_scale_;
  size_t n_, buckets_, stripes_;
  // In the workspace
  Ends& ends_;
  double* positions_;  // sorted, from entry 1
  double* knots_;
  std::uint32_t* starts_;    // of the buckets
  std::uint32_t* order_;     // within each bucket
  std::uint32_t* dealt_to_;  // where each particle went, if there are several buckets

  Scratch<Particle> dealt_;
  Scratch<double> by_bucket_;
};

}  // namespace placer::placement
