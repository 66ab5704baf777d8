#include "framework/kernels/summaries.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <placer/kernels/simd.hpp>

namespace placer::host::kernels {
namespace {

// Calls visit(x, weight, part) on packs. The last group is filled up with x[0] at weight zero.
template <class Visit>
[[gnu::always_inline]] inline void for_each_weighted(size_t count, const double* row,
                                                     const double* weights, const Visit& visit) {
  const size_t whole = count / PLACER_PADDING * PLACER_PADDING;
  simd::for_each_pack(whole, [&](size_t i, size_t part) {
    visit(simd::load(row + i), simd::load(weights + i), part);
  });
  if (whole == count) return;
  std::array<double, PLACER_PADDING> last, last_weights;
  for (size_t i = 0; i < PLACER_PADDING; ++i) {
    last[i] = row[whole + i < count ? whole + i : 0];
    last_weights[i] = whole + i < count ? weights[whole + i] : 0;
  }
  simd::for_each_pack(PLACER_PADDING, [&](size_t i, size_t part) {
    visit(simd::load(last.data() + i), simd::load(last_weights.data() + i), part);
  });
}

double sum_of_slots(const simd::Group& group) {
  simd::Pack sum = group[0];
  for (size_t part = 1; part < simd::parts; ++part) sum += group[part];
  return simd::reduce_add(sum);
}

struct UnitVectorSums {
  simd::Group sines, cosines;
};

UnitVectorSums unit_vector_sums(size_t count, const double* angles, const double* weights) {
  UnitVectorSums sums{simd::Group(), simd::Group()};
  for_each_weighted(count, angles, weights, [&](simd::Pack angle, simd::Pack weight, size_t part) {
    const auto [sine, cosine] = xsimd::sincos(angle);
    sums.sines[part] += weight * sine;
    sums.cosines[part] += weight * cosine;
  });
  return sums;
}

}  // namespace

double dot_product(size_t count, const double* a, const double* b) {
  simd::Group sum;
  for_each_weighted(count, a, b,
                    [&](simd::Pack x, simd::Pack y, size_t part) { sum[part] += x * y; });
  return sum_of_slots(sum);
}

Deviations deviations(size_t count, const double* row, const double* weights, double centre) {
  simd::Group sum, squares, least(row[0]), most(row[0]);
  for_each_weighted(count, row, weights, [&](simd::Pack x, simd::Pack weight, size_t part) {
    const simd::Pack distance = x - centre;
    sum[part] += weight * distance;
    squares[part] += weight * distance * distance;
    least[part] = simd::at_most(least[part], x);
    most[part] = simd::at_least(most[part], x);
  });
  return {sum_of_slots(sum), sum_of_slots(squares), std::ranges::min(least.slots()),
          std::ranges::max(most.slots())};
}

double mean_direction(size_t count, const double* angles, const double* weights) {
  const UnitVectorSums sums = unit_vector_sums(count, angles, weights);
  return std::atan2(sum_of_slots(sums.sines), sum_of_slots(sums.cosines));
}

ByLane mean_directions(Extent extent, const double* angles, const double* weights) {
  const UnitVectorSums sums = unit_vector_sums(extent.count, angles, weights);
  ByLane sines{}, cosines{}, directions{};
  sums.sines.add_to_lanes(sines.data(), extent.lanes);
  sums.cosines.add_to_lanes(cosines.data(), extent.lanes);
  for (size_t lane = 0; lane < extent.lanes; ++lane) {
    directions[lane] = std::atan2(sines[lane], cosines[lane]);
  }
  return directions;
}

void turn_towards(size_t count, const double* angles, double centre, double* out) {
  constexpr double turn = 2 * std::numbers::pi;
  for (size_t i = 0; i < count; ++i) {
    out[i] = angles[i] - turn * std::nearbyint((angles[i] - centre) * (1 / turn));
  }
}

}  // namespace placer::host::kernels
