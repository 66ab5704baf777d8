// Multivariate placement with a new particle in each SIMD lane, tables of joint masses where they
// are cheaper than sums over the particles, and a hand-written adjoint.
#include <map>
#include <mutex>
#include <placer/tuned.hpp>

#include "../multivariate_placement.cpp"  // NOLINT(bugprone-suspicious-include)
#include "multivariate_placement/placement.hpp"
#include "multivariate_placement/reflection_adjoint.hpp"

struct TunedMultivariatePlacement : MultivariatePlacement {
  size_t saved_size(size_t particles) const { return dimension * simd::padded(particles); }

  // A bound on the layout, the footprints, the clouds and square matrices, and the larger kind of
  // sums.
  size_t scratch_size(size_t particles) const {
    const size_t depth = std::min(settings.conditioning_depth, dimension - 1);
    const size_t per_particle = 64 * dimension + 12 * depth * (simd::width + 1);
    return (per_particle * particles + 24 * dimension * dimension) * sizeof(double);
  }

  Resampled<double> forward(const Cloud<double>& cloud, Random& /*random*/,
                            Span<double> saved) const {
    if (multivariate::too_few(cloud)) {
      return equally_weighted(
          multivariate::reflect_to_equal_weights(cloud.positions, cloud.log_weights));
    }
    return equally_weighted(placement(cloud).forward(saved));
  }

  void backward(const Cloud<double>& cloud, Random& /*random*/, Span<const double> saved,
                const Resampled<double>& by_result, Cloud<double>& by_cloud) const {
    if (multivariate::too_few(cloud))
      return multivariate::reflect_backward(cloud, by_result.positions, by_cloud);
    placement(cloud).backward(saved, by_result.positions, by_cloud);
  }

 private:
  multivariate::Placement placement(const Cloud<double>& cloud) const {
    return {layout(cloud.size()), settings, cloud};
  }

  // Built at first use: `configure` also runs for plans that the host then refuses as too large.
  const multivariate::Layout& layout(size_t particles) const {
    const std::scoped_lock lock(mutex_);
    return layouts_.try_emplace(particles, dimension, particles, settings.resolution).first->second;
  }

  mutable std::mutex mutex_;
  mutable std::map<size_t, multivariate::Layout> layouts_;
};

PLACER_EXPORT_TUNED(TunedMultivariatePlacement)
