// The linear part of optimal placement for a stretch of one sorted cloud. No loop has a branch that
// depends on the data.
//
// One entry before and one after the cloud repeat its outermost positions, at the levels 0 and
// N + 1/2, which makes the tails segments like any other.
#pragma once

#include <algorithm>
#include <placer/core/pool.hpp>

#include "segment.hpp"

namespace placer::placement {

template <class X>
X get(const double* from) {
  if constexpr (std::is_same_v<X, double>) {
    return *from;
  } else {
    return simd::load(from);
  }
}
inline void put(double* to, double x) { *to = x; }
inline void put(double* to, simd::Pack x) { simd::store(to, x); }

// Calls body<X>(i) with packs, and with single numbers for the rest.
template <class Body>
[[gnu::always_inline]] inline void for_each_number(size_t count, const Body& body) {
  size_t i = 0;
  for (; i + simd::width <= count; i += simd::width) body.template operator()<simd::Pack>(i);
  for (; i < count; ++i) body.template operator()<double>(i);
}

// Turns weights into w[0] + ... + w[m - 1] + w[m] / 2, and returns their sum.
inline double accumulate_knots(double* weights, size_t count) {
  double sum = 0;
  for (size_t m = 0; m < count; ++m) {
    const double weight = weights[m];
    weights[m] = sum + 0.5 * weight;
    sum += weight;
  }
  return sum;
}

inline void scale_knots(double* knots, size_t count, double weight_before, size_t particles) {
  for_each_number(count, [=]<class X>(size_t i) {
    put(knots + i, scaled_knot(weight_before + get<X>(knots + i), static_cast<double>(particles)));
  });
}

// Segment m runs from entry m to entry m + 1.
struct RunOfSegments {
  const double* positions;
  const double* levels;
  size_t count;

  template <class X>
  Segment<X> segment(size_t m) const {
    return {{get<X>(positions + m), get<X>(levels + m)},
            {get<X>(positions + m + 1), get<X>(levels + m + 1)}};
  }
  // The first new particle past entry m.
  int target(size_t m) const { return static_cast<int>(levels[m]); }
};

inline void place(RunOfSegments run, double* __restrict placed) {
  const int first = run.target(0);
  const size_t targets = run.target(run.count) - first;

  // New particle first + j is at intercept + slope j. A segment that holds only one has no use for
  // its slope, which may be huge.
  const Scratch<double> lines(2 * run.count);
  double* const intercepts = lines.data();
  double* const slopes = intercepts + run.count;
  for_each_number(run.count, [=]<class X>(size_t m) {
    const Segment<X> segment = run.segment<X>(m);
    const X slope = segment.slope();
    const X used = select(segment.to.whole > segment.from.whole + 1.0, slope, X(0.0));
    put(slopes + m, used);
    put(intercepts + m,
        segment.first_particle(slope) - (segment.from.whole - static_cast<double>(first)) * used);
  });

  // Each segment marks its first particle. An empty one is overwritten by the next.
  const Scratch<int> marked(targets + 1);
  int* __restrict const marks = marked.data();
  std::fill_n(marks, targets + 1, 0);
#pragma GCC unroll 4
  for (size_t m = 0; m < run.count; ++m) marks[run.target(m) - first] = static_cast<int>(m);
  int holder = 0;
#pragma GCC unroll 4
  for (int j = 0; j < static_cast<int>(targets); ++j) {
    holder = std::max(holder, marks[j]);
    placed[first + j] = intercepts[holder] + slopes[holder] * j;
  }
}

// Calls write(m, by_position, by_weight) for entry m + 1, from the last inner entry to the first.
// `opens` and `closes` say whether the run includes the lower and the upper tail. Returns the
// adjoint of `weight_before`; by_weight lacks that of all later runs.
template <class Write>
double place_backward(RunOfSegments run, size_t particles, bool opens, bool closes,
                      const double* __restrict by_placed, const Write& write) {
  const int first = run.target(0);
  const size_t targets = run.target(run.count) - first;
  const Scratch<Suffix<double>> suffixes(targets + 1);
  Suffix<double> suffix{0, 0};
  for (size_t j = targets;; --j) {
    suffixes[j] = suffix;
    if (j == 0) break;
    suffix = {suffix.sum + by_placed[first + j - 1], suffix.moment + suffix.sum};
  }

  const size_t entries = run.count + 1;
  const Scratch<double> rows(3 * entries);
  double* const sums = rows.data();
  double* const moments = sums + entries;
  double* const slopes = moments + entries;
#pragma GCC unroll 4
  for (size_t m = 0; m < entries; ++m) {
    const Suffix<double> found = suffixes[run.target(m) - first];
    sums[m] = found.sum;
    moments[m] = found.moment;
  }
  // Each result replaces a suffix that is not needed again.
  double* const lower = sums;
  double* const upper = moments;
  for_each_number(run.count, [=]<class X>(size_t m) {
    const Shares<X> shares = run.segment<X>(m).shares(
        {get<X>(sums + m), get<X>(moments + m)}, {get<X>(sums + m + 1), get<X>(moments + m + 1)});
    put(lower + m, shares.lower);
    put(upper + m, shares.upper);
    put(slopes + m, shares.slope);
  });
  // A tail has no slope, and passes all to its one particle.
  if (opens) upper[0] += lower[0];
  if (closes) lower[run.count - 1] += upper[run.count - 1];

  double by_later_knots = 0;
  for (size_t m = run.count - 1; m-- > 0;) {
    const double by_knot = by_cdf<double>(
        {0, upper[m], slopes[m]}, {lower[m + 1], 0, slopes[m + 1]}, static_cast<double>(particles));
    write(m, upper[m] + lower[m + 1], by_later_knots + 0.5 * by_knot);
    by_later_knots += by_knot;
  }
  return by_later_knots;
}

}  // namespace placer::placement
