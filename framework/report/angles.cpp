#include "framework/report/angles.hpp"

#include <algorithm>
#include <numbers>

#include "framework/common/coordinates.hpp"

namespace placer::host::analysis {
namespace {

// Over more than two turns an unbroken line would leave no room to see its band.
std::vector<double> unbroken_if_it_fits(const std::vector<double>& angles) {
  std::vector<double> line = angles;
  for (std::size_t i = 1; i < line.size(); ++i) line[i] = nearest_turn(line[i], line[i - 1]);
  const auto [least, most] = std::ranges::minmax(line);
  return most - least <= 4 * std::numbers::pi ? line : angles;
}

}  // namespace

void show_as_angles(Chart& chart) {
  if (chart.layers.empty() || chart.layers[0].y.empty()) return;
  Layer& estimate = chart.layers[0];
  std::vector<double> line = unbroken_if_it_fits(estimate.y);
  if (chart.layers.size() > 1 && chart.layers.back().y.size() == line.size()) {
    std::vector<double>& known = chart.layers.back().y;
    // The first known value stays as the user wrote it.
    const auto first = std::ranges::find_if(known, drawable);
    if (first != known.end()) {
      const double there = line[first - known.begin()];
      const double shift = nearest_turn(there, *first) - there;
      for (double& angle : line) angle += shift;
    }
    for (std::size_t i = 0; i < line.size(); ++i) known[i] = nearest_turn(known[i], line[i]);
  }
  for (std::vector<double>* edge : {&estimate.low, &estimate.high}) {
    for (std::size_t i = 0; i < edge->size(); ++i) (*edge)[i] += line[i] - estimate.y[i];
  }
  estimate.y = std::move(line);
  chart.caption += " Angles are moved by whole turns to lie together.";
}

}  // namespace placer::host::analysis
