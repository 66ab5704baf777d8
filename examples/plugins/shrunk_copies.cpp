#include <placer/resampler.hpp>

using namespace placer;

struct ShrunkCopies : Resampler {
  static constexpr About about{.name = "shrunk_copies",
                               .summary = "Systematic copies, drawn in towards the mean",
                               .traits = trait::equal_weights};

  Parameter pull = parameter("pull", 0.02, "How far each copy moves to the mean", {0, 1});

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    const Vector<T> mean = weighted_mean(cloud.positions, cloud.weights);
    const Vector<double> levels = evenly_spaced(cloud.size(), random.uniform());
    Matrix<T> positions = copies(cloud, inverse_cdf(cloud.weights, levels)).positions;
    for (size_t k = 0; k < cloud.dimension(); ++k) {
      for (T& x : positions[k]) x += pull.as<T>() * (mean[k] - x);
    }
    return equally_weighted(positions);
  }
};

PLACER_EXPORT(ShrunkCopies)
