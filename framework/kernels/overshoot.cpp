#include "framework/kernels/overshoot.hpp"

#include <algorithm>
#include <cmath>
#include <placer/kernels/simd.hpp>

namespace placer::host::kernels {

Overshoot overshoot(Extent extent, const double* old_positions, const double* new_positions,
                    const double* weights) {
  // The padding holds positions of other lanes.
  const size_t whole = extent.count / PLACER_PADDING * PLACER_PADDING;
  simd::Group lows(HUGE_VAL), highs(-HUGE_VAL);
  simd::for_each_pack(whole, [&](size_t i, size_t part) {
    const simd::Pack x = simd::load(old_positions + i);
    lows[part] = simd::at_most(lows[part], x);
    highs[part] = simd::at_least(highs[part], x);
  });
  ByLane low = lows.slots(), high = highs.slots();
  const auto take_in = [&](size_t index, double lower, double higher) {
    const size_t lane = index & (extent.lanes - 1);
    low[lane] = std::min(low[lane], lower);
    high[lane] = std::max(high[lane], higher);
  };
  for (size_t slot = extent.lanes; slot < PLACER_PADDING; ++slot) {
    take_in(slot, low[slot], high[slot]);
  }
  for (size_t i = whole; i < extent.count; ++i) take_in(i, old_positions[i], old_positions[i]);

  const simd::Group lower(low.data(), extent.lanes), upper(high.data(), extent.lanes);
  simd::Group sums;
  simd::for_each_pack(simd::padded(extent.count), [&](size_t i, size_t part) {
    const simd::Pack x = simd::load(new_positions + i);
    const simd::Pack inside = simd::at_most(simd::at_least(x, lower[part]), upper[part]);
    sums[part] = xsimd::fma(simd::load(weights + i), x - inside, sums[part]);
  });
  Overshoot result{};
  sums.add_to_lanes(result.mean.data(), extent.lanes);
  for (size_t lane = 0; lane < extent.lanes; ++lane) result.range[lane] = high[lane] - low[lane];
  return result;
}

}  // namespace placer::host::kernels
