#include "framework/report/angles.hpp"

#include <algorithm>
#include <numbers>

#include "framework/common/coordinates.hpp"

namespace placer::host::analysis {
namespace {

// Over more than two turns an unbroken line would leave no room to see its band.
std::vector<double> unbroken_if_it_fits(const std::vector<double>& angles) {
  std::vector<double> line = angles;
  double last = absent, least = absent, most = absent;
  for (double& angle : line) {
    if (!drawable(angle)) continue;
    last = angle = drawable(last) ? nearest_turn(angle, last) : angle;
    least = std::fmin(least, angle);
    most = std::fmax(most, angle);
  }
  return most - least <= 4 * std::numbers::pi ? line : angles;
}

// Its band goes along.
void move_line(Layer& layer, std::span<const double> line) {
  for (std::vector<double>* edge : {&layer.low, &layer.high}) {
    for (std::size_t i = 0; i < edge->size(); ++i) (*edge)[i] += line[i] - layer.y[i];
  }
  layer.y.assign(line.begin(), line.end());
}

constexpr const char* angles_remark = " Angles are moved by whole turns to lie together.";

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
  move_line(estimate, line);
  chart.caption += angles_remark;
}

void continue_as_angles(Chart& chart) {
  const std::size_t known = chart.layers[0].y.size();
  std::vector<double> line = chart.layers[0].y;
  line.insert(line.end(), chart.layers[1].y.begin(), chart.layers[1].y.end());
  line = unbroken_if_it_fits(line);
  move_line(chart.layers[0], std::span(line).first(known));
  for (std::size_t i = 1; i < chart.layers.size(); ++i) {
    move_line(chart.layers[i], std::span(line).subspan(known));
  }
  chart.caption += angles_remark;
}

}  // namespace placer::host::analysis
