// Whether the gradient tends to the right one, where the resampler's own does.
//
// A resampler that interpolates between neighbours jumps when two particles of unequal weight swap
// places, and a pathwise gradient misses the jumps. They vanish only if the weights are a function
// of position: after one bootstrap step from equal weights.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/health/rules.hpp"

namespace placer::host::health {
namespace {

// Two particles hold half of the weight, and lie alone in the middle of the cloud.
WeightedCloud cloud_with_a_pair(std::size_t particles, std::size_t dimension, double offset) {
  WeightedCloud cloud{Tensor::filled({particles, dimension}),
                      std::vector(particles, 0.5 / static_cast<double>(particles))};
  for (std::size_t i = 0; i < particles; ++i) {
    for (std::size_t k = 0; k < dimension; ++k) {
      const double wave = std::sin(static_cast<double>(i * (k + 1) + k * k));
      cloud.positions.row(i)[k] =
          i < 2 ? (i == 0 ? offset : -offset) : wave + std::copysign(1, wave);
    }
  }
  cloud.weights[0] = 0.45;
  cloud.weights[1] = 0.05;
  return cloud;
}

bool jumps_when_particles_swap(const Examination& run) {
  const std::size_t particles = run.plan.filter.particles;
  if (particles < 2) return false;
  const Instance& resampler = run.assembly.resampler;
  const std::vector<double> all = run.assembly.space.plugin_parameters(run.point);
  const auto own = std::span(all).last(resampler.initial_parameters().size());
  const auto resampled = [&](double offset) {
    const WeightedCloud cloud =
        cloud_with_a_pair(particles, run.assembly.model.dimensions().state, offset);
    return resample_once(resampler.component(), own, cloud, {run.plan.seed}).positions.storage();
  };
  return unless_it_fails([&] {
    const auto close = [](double a, double b) { return std::abs(a - b) < 1e-2; };
    return !std::ranges::equal(resampled(1e-9), resampled(-1e-9), close);
  });
}

}  // namespace

Verdict inconsistent_gradient(const Examination& run) {
  const FilterSettings& filter = run.plan.filter;
  if (!run.moves_particles() || filter.ess_threshold == 0 ||
      run.assembly.resampler.plugin().description().gradient != PLACER_GRADIENT_PATHWISE) {
    return {};
  }
  const bool skipped = std::ranges::any_of(run.fit.training.symptoms, [](const Symptoms& symptoms) {
    return symptoms.late_resamplings > 0;
  });
  const bool guided = (run.assembly.proposal.traits() & PLACER_BOOTSTRAP) == 0;
  if (!skipped && !guided && filter.method == "standard") return {};
  if (!jumps_when_particles_swap(run)) return {};
  const std::string jumps =
      fmt::format("the {} jumps when two particles of unequal weight swap places", run.resampler());
  if (skipped) {
    return Finding{
        .kind = "inconsistent_gradient",
        .cause = fmt::format("the gradient is not consistent, so more particles will not "
                             "mend it: {}, and skipped resampling makes such weights",
                             jumps),
        .advice =
            "set filter.ess_threshold = 1, or choose a resampler whose gradient "
            "`placer plugins` calls consistent"};
  }
  return Finding{.kind = "inconsistent_gradient",
                 .severity = Finding::Severity::note,
                 .cause = fmt::format(
                     "the gradient has a small bias at any number of particles: {}, and {} "
                     "makes such weights",
                     jumps, guided ? "a guided proposal" : "the " + filter.method + " filter")};
}

}  // namespace placer::host::health
