// What the coordinates of a model's state, or of its observation, mean.
#pragma once

#include <placer/abi.h>

#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

namespace placer::host {

// The same angle, within half a turn of `reference`.
inline double nearest_turn(double angle, double reference) {
  constexpr double turn = 2 * std::numbers::pi;
  return angle - turn * std::nearbyint((angle - reference) / turn);
}

struct Coordinates {
  // For each coordinate 1 or 0; empty if none is.
  std::vector<std::size_t> angles, discrete, not_discrete, non_negative;
  std::vector<std::string> names;  // "" where the model gives none; empty if it names none at all

  bool is_discrete(std::size_t k) const { return k < discrete.size() && discrete[k] != 0; }
  bool is_not_discrete(std::size_t k) const {
    return k < not_discrete.size() && not_discrete[k] != 0;
  }
  bool is_non_negative(std::size_t k) const {
    return k < non_negative.size() && non_negative[k] != 0;
  }
  bool is_angle(std::size_t k) const { return k < angles.size() && angles[k] != 0; }
  std::string title(std::size_t k) const;  // "coordinate 1", or "coordinate 1 ('infected')"
  // a - b in coordinate k; for an angle, the shorter way round.
  double difference(std::size_t k, double a, double b) const {
    return is_angle(k) ? nearest_turn(a - b, 0) : a - b;
  }
};

// Plain numbers, if the model does not say.
Coordinates state_coordinates(const placer_instance& model);
Coordinates observation_coordinates(const placer_instance& model);

}  // namespace placer::host
