// Diffusion resampling with its N^2 part vectorised, as one step on the tape.
#include <placer/tuned.hpp>

#include "../diffusion.cpp"  // NOLINT(bugprone-suspicious-include)
#include "diffusion/denoiser.hpp"

struct TunedDiffusion : Diffusion {
  // The tape holds about 16 numbers of 48 bytes for each coordinate and step, and the whitening.
  size_t scratch_size(size_t particles) const {
    const auto coordinates = static_cast<double>(particles) * static_cast<double>(dimension);
    return static_cast<size_t>(
        min(48 * coordinates * static_cast<double>(16 * steps + 6 * dimension), 1e19));
  }

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    return reverse_diffusion(cloud, random, diffusion::denoise<T>);
  }
};

PLACER_EXPORT_TUNED(TunedDiffusion)
