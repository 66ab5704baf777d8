#include <fmt/format.h>

#include <algorithm>

#include "framework/report/inferred_run.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_clouds = 6;
constexpr Style before_style{.colour = 0x555555, .weight = 0.7};

// The weight at each distinct point of the first two coordinates, ordered by the first.
using Atoms = std::map<std::pair<double, double>, double>;

// Angles lie around the filtering mean of the first stored cloud, so that no cloud is cut in two.
double shown_position(const StoredInference& inference, const double* position, std::size_t k) {
  const Tensor& means = inference.values.filtering.mean;
  const std::size_t step = inference.cloud_steps[0];
  if (!inference.values.state_coordinates.is_angle(k) || means.empty() || step >= means.shape(0)) {
    return position[k];
  }
  return nearest_turn(position[k], means.row(step)[k]);
}

// From the first of the stored clouds; empty if there is none.
Atoms atoms_of(const StoredInference& inference, const Tensor& positions,
               const Tensor& log_weights) {
  if (positions.dimension() != 3 || positions.empty() || log_weights.size() < positions.shape(1)) {
    return {};
  }
  const std::span<const double> logs(log_weights.data(), positions.shape(1));
  const double largest = *std::max_element(logs.begin(), logs.end());
  const std::size_t dimension = positions.shape(2);
  Atoms atoms;
  double total = 0;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    const double* position = &positions.flat(i * dimension);
    const std::pair point{shown_position(inference, position, 0),
                          dimension > 1 ? shown_position(inference, position, 1) : 0};
    const double weight = std::exp(logs[i] - largest);
    if (!drawable(point.first) || !drawable(point.second) || !drawable(weight)) continue;
    atoms[point] += weight;
    total += weight;
  }
  for (auto& atom : atoms) atom.second /= total;
  return atoms;
}

Layer as_stems(Layer layer, const Atoms& atoms, double sign) {
  layer.mark = Mark::stems;
  for (const auto& [point, weight] : atoms) layer.add(point.first, sign * weight);
  return layer;
}

// Areas are in proportion to weights, within limits.
Layer as_discs(Layer layer, const Atoms& atoms, double particles) {
  layer.mark = Mark::points;
  const double usual = std::min(6 / std::sqrt(particles), 0.8) / layer.style.weight;
  for (const auto& [point, weight] : atoms) {
    layer.add(point.first, point.second);
    layer.sizes.push_back(std::clamp(usual * std::sqrt(weight * particles), 0.15, 4.0));
  }
  return layer;
}

Layer as_cdf(Layer layer, const Atoms& atoms) {
  double below = 0;
  for (const auto& [point, weight] : atoms) {
    layer.add(point.first, below);
    layer.add(point.first, below += weight);
  }
  return layer;
}

void add_cloud(std::vector<Chart>& charts, const RunRecord& record, const Method& method,
               Style style) {
  const Inference& values = record.inference.values;
  if (record.inference.cloud_steps.empty()) return;
  const Atoms before = atoms_of(record.inference, values.positions, values.log_weights);
  const Atoms after =
      atoms_of(record.inference, values.resampled_positions, values.resampled_log_weights);
  if (before.empty() || after.empty()) return;
  const std::size_t step = record.inference.cloud_steps[0];
  const bool kept = step < values.resampled.size() && values.resampled[step] == 0;
  const std::string origin = fmt::format("Step {} of seed {}{}.", step, record.summary.seed,
                                         kept ? ", at which the filter did not resample" : "");
  const Layer old_layer{"before resampling", Mark::line, before_style};
  const Layer new_layer{"after resampling", Mark::line, {.colour = style.colour}};
  const std::size_t dimension = values.positions.shape(2);
  const bool line = dimension == 1;
  const Axis x = state_axis(values.state_coordinates, 0, dimension);

  Chart cloud{"cloud", "A cloud before and after resampling", origin, x};
  if (line) {
    cloud.caption += " Stems are weights; those of copies add up.";
    cloud.y = {"weight", Scale::mirrored};
    cloud.layers = {as_stems(old_layer, before, 1), as_stems(new_layer, after, -1)};
  } else {
    const auto particles = static_cast<double>(values.positions.shape(1));
    cloud.caption += " Areas are weights; those of copies add up.";
    cloud.y = state_axis(values.state_coordinates, 1, dimension);
    cloud.layers = {as_discs(old_layer, before, particles), as_discs(new_layer, after, particles)};
    cloud.layers[0].style.marker = 5;
    std::swap(cloud.layers[0], cloud.layers[1]);
  }
  add_chart(charts, std::move(cloud), method.name);
  add_chart(charts,
            {"cloud cdf",
             "The cloud's cdf",
             origin,
             x,
             {"cumulative weight"},
             {as_cdf(old_layer, before), as_cdf(new_layer, after)}},
            method.name);
}

}  // namespace

std::vector<Chart> cloud_charts(const ChartSource& source) {
  // Methods with the same resampler would show the same picture.
  std::vector<const Method*> methods;
  for (const Panel& panel : source.lineup.panels) {
    for (const Method* method : panel.methods) {
      const auto alike = [&](const Method* other) {
        return other->runs[0].setting("resampler.plugin") ==
               method->runs[0].setting("resampler.plugin");
      };
      if (!method->statistics.empty() && std::none_of(methods.begin(), methods.end(), alike)) {
        methods.push_back(method);
      }
    }
  }
  RunParts parts = no_parts;
  parts.inference = true;
  parts.clouds = 1;
  std::vector<Chart> charts;
  for (const Method* method : leading(methods, most_clouds)) {
    if (const auto record = source.read(*method->counted_runs()[0], parts)) {
      add_cloud(charts, *record, *method, source.lineup.style_of(*method));
    }
  }
  return charts;
}

}  // namespace placer::host::analysis
