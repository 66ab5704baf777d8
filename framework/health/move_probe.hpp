#pragma once

#include "framework/common/coordinates.hpp"
#include "framework/filter/stretch.hpp"
#include "framework/health/rules.hpp"

namespace placer::host::health {

// The run's own moves, tried on a small cloud at a few places of the longest training series. Each
// trial takes two steps, so that a parameter can also act through the previous state.
class MoveProbe {
 public:
  static constexpr std::size_t most_steps = 8;

  struct Trial {
    Stretch stretch;
    Buffer end;                  // at the final point
    std::vector<double> scales;  // of each coordinate of the state there
  };

  // Rounds differ in their random numbers. Throws what the plugins throw.
  MoveProbe(const Examination& examined, std::size_t least_particles, std::size_t round);

  // At the final point plus `along` times `direction`, which may be empty if `along` is 0.
  Buffer end_at(const Stretch& stretch, std::span<const double> direction, double along) const;
  // The gradient there by the point, for each lane.
  Tensor gradients_at(const Stretch& stretch, const Stretch::Seeds& seeds,
                      std::span<const double> direction = {}, double along = 0) const;
  // For each coordinate of the point, the root mean square of one particle's derivative, in the
  // trial where that is largest. The end cloud counts in units of its scales.
  std::vector<double> sensitivities(const double* Stretch::Seeds::* output) const;

  const Examination& run;
  const Coordinates state;
  const std::size_t particles;
  std::vector<Trial> trials;

 private:
  std::vector<double> point_at(std::span<const double> direction, double along) const;
};

// How many particles a probe may have, if it passes over its steps so often, for a two-hundredth of
// the run's work. It counts particles and not seconds, so that findings are reproducible.
std::size_t affordable_particles(const Examination& run, std::size_t passes);

// What the learned parameters do to the moves.
struct MoveResponse {
  explicit MoveResponse(const Examination& run);

  // A step along coordinate k that changes a move by about this share of its spread.
  double step(std::size_t k, double share) const;
  bool is_scored(std::size_t k) const { return by_score[k] != 0; }

  MoveProbe probe;
  std::vector<double> by_score, by_path;  // sensitivities
};

// unscored_jumps.cpp
Finding jump_finding(const MoveProbe& probe, const std::vector<std::string>& culprits,
                     std::size_t coordinate, bool partly_scored);
Verdict unscored_jump(const MoveResponse& response);
// incomplete_score.cpp
Verdict incomplete_score(const MoveResponse& response);

}  // namespace placer::host::health
