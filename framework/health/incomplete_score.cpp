// Whether a parameter's score covers all that it makes jump. Scored draws jump too, so only the
// means can tell: that of each coordinate must change as its gradient says.
#include <algorithm>
#include <cmath>

#include "framework/health/move_probe.hpp"

namespace placer::host::health {
namespace {

// Estimates of a slope, one for each lane of each trial.
using Slopes = std::vector<double>;

void append_slopes(Slopes& all, const Slopes& more) {
  all.insert(all.end(), more.begin(), more.end());
}

// Of the sum of the state's coordinate c, by each coordinate of the point. A particle's twin is the
// baseline of its score.
std::vector<Slopes> slopes_by_gradient(const MoveProbe& probe, std::size_t c,
                                       std::span<const double> direction, double along) {
  std::vector<Slopes> slopes(probe.run.point.size());
  for (const auto& [stretch, end, scales] : probe.trials) {
    const Buffer moved = along == 0 ? Buffer() : probe.end_at(stretch, direction, along);
    const double* const row = (along == 0 ? end : moved).data() + c * stretch.stride();
    const Buffer by_end = stretch.blank_cloud(), by_score(stretch.stride());
    for (std::size_t i = 0; i < probe.particles; ++i) {
      by_end.data()[c * stretch.stride() + i] = 1 / scales[c];
      by_score.data()[i] = (row[i] - row[Stretch::twin(i)]) / scales[c];
    }
    const Tensor gradients =
        probe.gradients_at(stretch, {by_end.data(), by_score.data()}, direction, along);
    for (std::size_t i = 0; i < gradients.size(); ++i) {
      slopes[i % slopes.size()].push_back(gradients.flat(i));
    }
  }
  return slopes;
}

// Of the sum of each coordinate of the state, by the point's coordinate k.
std::vector<Slopes> slopes_by_difference(const MoveProbe& probe, std::size_t k,
                                         std::span<const double> direction) {
  std::vector<Slopes> slopes(probe.trials[0].scales.size());
  for (const auto& [stretch, end, scales] : probe.trials) {
    const Buffer low = probe.end_at(stretch, direction, -1);
    const Buffer high = probe.end_at(stretch, direction, 1);
    for (std::size_t c = 0; c < scales.size(); ++c) {
      Slopes sums(Stretch::lanes);
      for (std::size_t i = 0, at = c * stretch.stride(); i < probe.particles; ++i, ++at) {
        sums[i % Stretch::lanes] +=
            (high.data()[at] - low.data()[at]) / (2 * direction[k] * scales[c]);
      }
      append_slopes(slopes[c], sums);
    }
  }
  return slopes;
}

// 1 or -1 if the first is larger or smaller by a fifth and by so many standard errors; else 0.
int disagreement(const Slopes& first, const Slopes& second, double errors) {
  double gap = 0, variance = 0;
  for (std::size_t start = 0; start < first.size(); start += Stretch::lanes) {
    Slopes gaps(Stretch::lanes);
    for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = first[start + i] - second[start + i];
    const MeanEstimate trial = estimate_mean(gaps);
    gap += trial.mean;
    variance += trial.se * trial.se;
  }
  const double trials = static_cast<double>(first.size()) / Stretch::lanes;
  const double size =
      trials * std::max(std::abs(estimate_mean(first).mean), std::abs(estimate_mean(second).mean));
  constexpr double round_off = 1e-6;
  if (!(std::abs(gap) > std::max({errors * std::sqrt(variance), size / 5, round_off}))) return 0;
  return gap > 0 ? 1 : -1;
}

// On fresh numbers. A mean that merely bends lies between the gradients at the two ends.
bool mismatch_is_confirmed(const MoveProbe& first, std::size_t k, std::size_t c,
                           std::span<const double> direction) {
  constexpr std::size_t first_round = 3, rounds = 4;
  Slopes differences;
  std::array<Slopes, 3> gradients;
  for (std::size_t round = first_round; round < first_round + rounds; ++round) {
    const MoveProbe probe(first.run, first.particles, round);
    append_slopes(differences, slopes_by_difference(probe, k, direction)[c]);
    for (std::size_t i = 0; i < gradients.size(); ++i) {
      const double along = static_cast<double>(i) - 1;
      append_slopes(gradients[i], slopes_by_gradient(probe, c, direction, along)[k]);
    }
  }
  int votes = 0;
  for (const Slopes& each : gradients) votes += disagreement(differences, each, 5);
  return std::abs(votes) == 3;
}

}  // namespace

Verdict incomplete_score(const MoveResponse& response) {
  const Examination& run = response.probe.run;
  std::vector<std::size_t> scored;
  for (std::size_t k = 0; k < run.coordinates.size(); ++k) {
    if (response.is_scored(k)) scored.push_back(k);
  }
  const std::size_t dimension = run.assembly.model.dimensions().state;
  const std::size_t particles = affordable_particles(run, 1 + 2 * scored.size() + 3 * dimension);
  constexpr std::size_t fewest_telling = 128;
  if (scored.empty() || particles < fewest_telling) return {};

  const MoveProbe probe(run, particles, 2);
  std::vector<std::vector<Slopes>> gradients(dimension);
  for (std::size_t c = 0; c < dimension; ++c) gradients[c] = slopes_by_gradient(probe, c, {}, 0);
  std::vector<std::string> culprits;
  std::size_t coordinate = 0;
  for (const std::size_t k : scored) {
    std::vector<double> direction(run.point.size());
    direction[k] = response.step(k, 0.25);
    const std::vector<Slopes> differences = slopes_by_difference(probe, k, direction);
    for (std::size_t c = 0; c < dimension; ++c) {
      if (probe.state.is_angle(c) || disagreement(differences[c], gradients[c][k], 4) == 0 ||
          !mismatch_is_confirmed(probe, k, c, direction)) {
        continue;
      }
      if (culprits.empty()) coordinate = c;
      culprits.push_back(run.coordinates[k].name());
      break;
    }
  }
  if (culprits.empty()) return {};
  return jump_finding(probe, culprits, coordinate, true);
}

}  // namespace placer::host::health
