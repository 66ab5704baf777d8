#include "framework/health/move_probe.hpp"

#include <algorithm>
#include <cmath>

#include "framework/filter/summary.hpp"

namespace placer::host::health {
namespace {

// The spread, or for a coordinate without any a tenth of its size.
double scale_of(const double* row, std::size_t count) {
  const std::vector weights(count, 1 / static_cast<double>(count));
  const RowMoments moments = row_moments(count, row, weights.data());
  const double spread = std::sqrt(moments.variance), size = std::abs(moments.mean);
  if (spread > 1e-9 * size) return spread;
  return size > 0 ? size / 10 : 1;
}

}  // namespace

MoveProbe::MoveProbe(const Examination& examined, std::size_t least_particles, std::size_t round)
    : run(examined),
      state(state_coordinates(*run.assembly.model.abi())),
      particles((least_particles + 2 * Stretch::lanes - 1) & ~(2 * Stretch::lanes - 1)) {
  const Series& series = *std::ranges::max_element(run.assembly.parts.training, {}, &Series::steps);
  const std::size_t steps = series.steps(), count = std::min(most_steps / 2, (steps + 1) / 2);
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t first = index == 0 ? 0 : index * (steps - 2) / (count - 1);
    Stretch stretch(run.assembly.filter.engine(), series,
                    {Stretch::By::proposal, first, std::min<std::size_t>(steps, 2), particles},
                    index == 0 ? nullptr : trials.back().end.data(), {run.plan.seed, round, index});
    Buffer end = end_at(stretch, {}, 0);
    std::vector<double> scales(run.assembly.model.dimensions().state);
    for (std::size_t k = 0; k < scales.size(); ++k) {
      scales[k] = scale_of(end.data() + k * stretch.stride(), particles);
    }
    trials.push_back({std::move(stretch), std::move(end), std::move(scales)});
  }
}

std::vector<double> MoveProbe::point_at(std::span<const double> direction, double along) const {
  std::vector<double> point(run.point.begin(), run.point.end());
  for (std::size_t k = 0; k < direction.size(); ++k) point[k] += along * direction[k];
  return point;
}

Buffer MoveProbe::end_at(const Stretch& stretch, std::span<const double> direction,
                         double along) const {
  return stretch.run(run.assembly.space.plugin_parameters(point_at(direction, along)));
}

Tensor MoveProbe::gradients_at(const Stretch& stretch, const Stretch::Seeds& seeds,
                               std::span<const double> direction, double along) const {
  const ParameterSpace& space = run.assembly.space;
  const std::vector<double> point = point_at(direction, along);
  const Tensor own = stretch.pull_back(space.plugin_parameters(point), seeds);
  Tensor gradients = Tensor::filled({Stretch::lanes, point.size()});
  for (std::size_t lane = 0; lane < Stretch::lanes; ++lane) {
    std::ranges::copy(space.point_gradient(point, {own.row(lane), own.shape(1)}),
                      gradients.row(lane));
  }
  return gradients;
}

// With random seeds, the squares of the lanes' sums estimate the sum of the particles' squares.
std::vector<double> MoveProbe::sensitivities(const double* Stretch::Seeds::* output) const {
  std::vector<double> largest(run.point.size());
  const RandomSource random({run.plan.seed, evaluation_epoch}, Purpose::probing);
  for (const auto& [stretch, end, scales] : trials) {
    const Buffer cloud = stretch.blank_cloud();
    for (std::size_t k = 0; k < (output == &Stretch::Seeds::end ? scales.size() : 1); ++k) {
      double* const row = cloud.data() + k * stretch.stride();
      random.draw(PLACER_NORMAL, 0, k * particles, particles, row);
      for (std::size_t i = 0; output == &Stretch::Seeds::end && i < particles; ++i) {
        row[i] /= scales[k];
      }
    }
    Stretch::Seeds seeds;
    seeds.*output = cloud.data();
    const Tensor gradients = gradients_at(stretch, seeds);
    for (std::size_t k = 0; k < largest.size(); ++k) {
      double length = 0;
      for (std::size_t lane = 0; lane < Stretch::lanes; ++lane) {
        length = std::hypot(length, gradients.row(lane)[k]);
      }
      largest[k] = std::fmax(largest[k], length / std::sqrt(static_cast<double>(particles)));
    }
  }
  return largest;
}

std::size_t affordable_particles(const Examination& run, std::size_t passes) {
  const auto real = [](std::size_t count) { return static_cast<double>(count); };
  const std::size_t minibatch = run.plan.training ? run.plan.training->minibatch : 0;
  const double share =
      minibatch == 0 ? 1 : real(minibatch) / real(run.assembly.parts.training.size());
  constexpr double passes_of_a_gradient = 3;
  const double work = (1 + share * real(run.record.history.epochs())) * passes_of_a_gradient *
                      real(run.filters) * real(run.plan.filter.particles) *
                      real(run.record.summary.steps);
  return static_cast<std::size_t>(
      std::min(work / 200 / real(passes * MoveProbe::most_steps), 4096.0));
}

MoveResponse::MoveResponse(const Examination& run)
    : probe(run, std::clamp<std::size_t>(affordable_particles(run, 10), 64, 1024), 0),
      by_score(probe.sensitivities(&Stretch::Seeds::score)),
      by_path(probe.sensitivities(&Stretch::Seeds::end)) {}

double MoveResponse::step(std::size_t k, double share) const {
  constexpr double longest = 0.25;
  return std::min(longest, share / std::hypot(by_score[k], by_path[k]));
}

}  // namespace placer::host::health
