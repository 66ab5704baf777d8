#include "framework/checking/test_function.hpp"

#include <algorithm>
#include <cmath>

#include "framework/checking/statistics.hpp"

namespace placer::host::checking {

TestFunction::TestFunction(View draws, std::size_t width, const std::vector<std::size_t>& chosen,
                           const Coordinates& coordinates)
    : width_(width), weights_(3 * chosen.size()) {
  for (const std::size_t k : chosen) {
    Average offset;
    for (std::size_t j = k; j < draws.size(); j += width)
      offset.add(coordinates.difference(k, draws[j], draws[k]));
    const double centre = draws[k] + offset.mean();
    const bool noisy = offset.deviation() > 1e-9 * std::abs(centre);
    axes_.push_back({k, coordinates.is_angle(k), centre,
                     noisy ? offset.deviation() : std::max(std::abs(centre), 1.0)});
  }
}

TestFunction::Shapes TestFunction::shapes(const Axis& axis, View draw) {
  const double offset = draw[axis.index] - axis.centre;
  // The sine of an angle does not jump where the angle is wrapped.
  const double z = (axis.angle ? std::sin(offset) : offset) / axis.spread;
  const double slope = (axis.angle ? std::cos(offset) : 1) / axis.spread;
  const double root = 1 / std::hypot(1.0, z), bell = root * root;
  return {z * root, 2 * bell, slope * bell * root, -4 * slope * z * bell * bell};
}

template <class Visit>
void TestFunction::for_each_feature(View draw, const Visit& visit) const {
  double last_odd = 0;
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    const Shapes own = shapes(axes_[a], draw);
    visit(3 * a, own.odd);
    visit(3 * a + 1, own.even);
    visit(3 * a + 2, own.odd * last_odd);
    last_odd = own.odd;
  }
}

double TestFunction::distance(View from, View to) const {
  double largest = 0;
  for (const Axis& axis : axes_) {
    Average change;
    for (std::size_t j = 0; j < from.size(); j += width_)
      change.add(std::abs(shapes(axis, to.subspan(j)).odd - shapes(axis, from.subspan(j)).odd));
    largest = std::max(largest, change.mean());
  }
  return largest;
}

Numbers TestFunction::changes(View from, View to) const {
  const double share = static_cast<double>(width_) / static_cast<double>(from.size());
  Numbers means(weights_.size()), before(weights_.size());
  for (std::size_t j = 0; j < from.size(); j += width_) {
    for_each_feature(from.subspan(j), [&](std::size_t f, double value) { before[f] = value; });
    for_each_feature(to.subspan(j),
                     [&](std::size_t f, double value) { means[f] += share * (value - before[f]); });
  }
  return means;
}

void TestFunction::set_weights(Numbers weights, View draws) {
  weights_ = std::move(weights);
  if (axes_.empty()) return;
  Average mean;
  for (std::size_t j = 0; j < draws.size(); j += width_) mean.add((*this)(draws.subspan(j)));
  constant_ -= mean.mean();
}

double TestFunction::operator()(View draw) const {
  double sum = constant_;
  for_each_feature(draw, [&](std::size_t f, double value) { sum += weights_[f] * value; });
  return sum;
}

void TestFunction::differentiate(View draw, std::span<double> gradient) const {
  Shapes last{};
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    const Shapes own = shapes(axes_[a], draw);
    const double* const weight = &weights_[3 * a];
    gradient[axes_[a].index] =
        (weight[0] + weight[2] * last.odd) * own.odd_slope + weight[1] * own.even_slope;
    if (a > 0) gradient[axes_[a - 1].index] += weight[2] * own.odd * last.odd_slope;
    last = own;
  }
}

}  // namespace placer::host::checking
