// How much of the cloud's shape its weights can support. The shape of a few heavy particles is
// mostly chance, and following it makes the gradient noisy, so each stage fades in smoothly with
// the effective sample size. A stage that is faded out costs nothing.
#pragma once

#include "window_averages.hpp"

namespace placer::multivariate {

// Rises from 0 to `top` as `size` grows from `start` to 4 `start`.
struct Fade {
  Fade(double size, double start, double top) {
    if (!(size > start)) return;
    const double t = min(0.5 * std::log2(size / start), 1.0);
    value = top * t * t * (3 - 2 * t);
    slope = top * 3 * t * (1 - t) / (std::numbers::ln2 * size);
  }

  double value = 0;
  double slope = 0;  // by the size
};

struct Detail {
  Detail(ConstRow weights, size_t dimension, const Settings& settings)
      : sample_size(1 / inner(weights, weights)),
        conditional(sample_size, 4 * static_cast<double>(dimension), settings.shape_gain),
        marginal(sample_size - 1, square(static_cast<double>(dimension)) / 20,
                 settings.shape_gain) {
    // Conditioning on a coordinate thins the sample, so that of coordinate k starts at 2 x 4^k.
    const size_t deepest = std::min(dimension - 1, settings.conditioning_depth);
    for (double start = 8; start < sample_size && depth.count < deepest; start *= 4) {
      const Fade share(sample_size, start, 1);
      depth = {depth.count + 1, share.value};
      share_slope = share.slope;
    }
  }

  double sample_size;
  Fade conditional;  // the gain on the window averages
  Fade marginal;     // and on the moves that mend the marginals
  Depth depth;
  double share_slope = 0;
};

}  // namespace placer::multivariate
