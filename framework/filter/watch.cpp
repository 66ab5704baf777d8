#include "framework/filter/watch.hpp"

#include <algorithm>
#include <cmath>

#include "framework/kernels/overshoot.hpp"

namespace placer::host {
namespace {

// A step belongs to a streak if the posterior overshoots by this share of the cloud's width. One or
// two such steps are a cloud catching up with a jump.
constexpr double least_overshoot = 0.01;
constexpr std::size_t shortest_streak = 3;

// If the others together weigh r times the heaviest, the effective sample size is about 1 + 2 r.
// Round-off limits the result to 37.
double lead_of_heaviest(double effective_sample_size) {
  return -std::log(std::max(effective_sample_size - 1, 2e-16) / 2);
}

}  // namespace

void Symptoms::add(const Symptoms& other) {
  steps += other.steps;
  collapsed_steps += other.collapsed_steps;
  variance += other.variance;
  lead.raise_to(other.lead);
  drift.raise_to(other.drift);
  late_resamplings += other.late_resamplings;
}

double collapsed_size(std::size_t particles) {
  return std::min(std::pow(static_cast<double>(particles), 0.25), 10.0);
}

Watch::Watch(const Layout& layout, const Task& task, Watching watching)
    : layout_(layout), task_(task), collapsed_size_(collapsed_size(layout.block.particles)) {
  // Copies cannot leave the cloud.
  if ((task.first_filter == 0 || watching == Watching::close) &&
      !layout.engine.resampler_part.has(PLACER_ANCESTORS)) {
    streaks_.resize(layout.dimension);
    coordinates_ = state_coordinates(*layout.engine.model_part.component.instance);
  }
}

void Watch::observe(std::size_t step, const Posterior& last, const Record& now) {
  const double equal = 1 / static_cast<double>(layout_.block.particles);
  const std::uint32_t late = step < 2 ? 0 : *now.resampled & ~last_resampled_;
  last_resampled_ = *now.resampled;
  for (std::size_t lane = 0; lane < task_.filters; ++lane) {
    Symptoms& symptoms = symptoms_[lane];
    const double size = (*now.effective_sample_size)[lane];
    ++symptoms.steps;
    symptoms.late_resamplings += late >> lane & 1U;
    symptoms.variance += std::max(1 / size - equal, 0.0);
    if (size >= collapsed_size_ || layout_.block.particles == 1) continue;
    // The increment is now the heaviest log-weight, whose spread is about that of its lead.
    const double lead = std::max(lead_of_heaviest(size), 0.0);
    ++symptoms.collapsed_steps;
    symptoms.variance += lead * lead;
    symptoms.lead.raise_to({lead, task_.key.series, step});
  }
  if (*now.resampled != 0) observe_drift(step, last, now);
}

void Watch::observe_drift(std::size_t step, const Posterior& last, const Record& now) {
  for (std::size_t k = 0; k < streaks_.size(); ++k) {
    if (coordinates_.is_angle(k)) continue;  // a circle has no outside
    const std::size_t row = k * layout_.block.stride;
    const kernels::Overshoot overshoot =
        kernels::overshoot(layout_.extent, last.positions + row, now.previous + row, now.weights);
    for (std::size_t lane = 0; lane < task_.filters; ++lane) {
      if ((*now.resampled >> lane & 1U) == 0) continue;
      Streak& streak = streaks_[k][lane];
      const double range = overshoot.range[lane], distance = overshoot.mean[lane];
      const bool beyond = range > 0 && std::abs(distance) > least_overshoot * range;
      if (!beyond || distance * streak.distance < 0) streak = {};
      if (!beyond) continue;
      if (streak.steps++ == 0) streak.first_range = range;
      streak.distance += distance;
      if (streak.steps < shortest_streak) continue;
      symptoms_[lane].drift.raise_to(
          {std::abs(streak.distance) / streak.first_range, task_.key.series, step});
    }
  }
}

}  // namespace placer::host
