#include <fmt/format.h>

#include <algorithm>

#include "framework/report/angles.hpp"
#include "framework/report/inferred_run.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_coordinates = 4;
constexpr std::size_t most_ess_points = 200;
// A discrete coordinate with a wider range is a count, which a line shows well.
constexpr double widest_stepped_range = 20;

// One coordinate of a distribution at each step.
struct Trace {
  const InferredRun& run;
  const Moments& moments;
  const Coordinates& coordinates;
  std::size_t coordinate;

  std::vector<double> of(const Tensor& moment) const {
    return along_steps(moment, run.times.size(), coordinate);
  }
  // Empty unless the run has this level.
  std::vector<double> quantile(double level) const {
    const std::vector<double>& levels = run.record.inference.quantile_levels;
    const auto place = static_cast<std::size_t>(std::ranges::find(levels, level) - levels.begin());
    return along_steps(moments.quantiles, run.times.size(),
                       place * coordinates_of(moments.mean) + coordinate);
  }
};

// Returns the words for it.
std::string add_band(Layer& layer, const Trace& trace) {
  const std::vector<double>& levels = trace.run.record.inference.quantile_levels;
  if (levels.size() > 1) {
    const auto [lowest, highest] = std::ranges::minmax(levels);
    layer.low = trace.quantile(lowest);
    layer.high = trace.quantile(highest);
    if (!layer.low.empty()) {
      return fmt::format(", with a band from the {:g}% to the {:g}% quantile. ", 100 * lowest,
                         100 * highest);
    }
  }
  const std::vector<double> variance = trace.of(trace.moments.variance);
  for (std::size_t step = 0; step < variance.size(); ++step) {
    const Interval band = two_deviations(layer.y[step], variance[step],
                                         trace.coordinates.is_non_negative(trace.coordinate));
    layer.low.push_back(band.low);
    layer.high.push_back(band.high);
  }
  return variance.empty() ? ". " : ", with a band of two standard deviations. ";
}

// For whole numbers, E x (x - 1) is zero only if each is 0 or 1.
bool is_binary(const Trace& trace) {
  const auto fits = [](double mean, double variance) {
    return std::abs(variance - mean * (1 - mean)) < 1e-9;
  };
  return trace.coordinates.is_discrete(trace.coordinate) &&
         std::ranges::equal(trace.of(trace.moments.mean), trace.of(trace.moments.variance), fits);
}

bool has_few_values(const Trace& trace) {
  if (!trace.coordinates.is_discrete(trace.coordinate)) return false;
  const auto [least, most] = std::ranges::minmax(trace.of(trace.moments.mean));
  return most - least <= widest_stepped_range;
}

// The mean of regimes 0 and 2 is not regime 1, so such a state is shown by its median, in steps.
// With `of_state` false it is always the mean.
void add_estimate(Chart& chart, const Trace& trace, bool of_state) {
  const InferredRun& run = trace.run;
  Layer layer{run.method->name, Mark::line, run.style, run.times, trace.of(trace.moments.mean)};
  if (layer.y.empty()) return;
  layer.style.dash = 0;
  layer.style.weight = run.times.size() > 400 ? 0.6 : 0.9;
  chart.caption = of_state ? "The mean" : "The prediction from the steps before: its mean";
  if (of_state && is_binary(trace)) {
    chart.caption = "The state is 0 or 1, and the line is the probability of 1. ";
    chart.y.scale = Scale::linear;
  } else {
    const std::string band = add_band(layer, trace);
    layer.stepped = of_state && has_few_values(trace);
    if (std::vector<double> median = trace.quantile(0.5); layer.stepped && !median.empty()) {
      layer.y = std::move(median);
      chart.caption = "The median";
    }
    chart.caption += band;
  }
  chart.caption += run.origin();
  chart.layers.push_back(std::move(layer));
  const std::vector<std::size_t>& training = run.record.data.training_steps;
  if (!training.empty() && training[0] < run.times.size()) {
    chart.layers.push_back(
        {"held out from here", Mark::divider, reference_style, {run.times[training[0]]}});
  }
}

void add_known(Chart& chart, Layer layer, const Trace& trace, const Tensor& values) {
  layer.x = trace.run.times;
  layer.y = trace.of(values);
  // A line cannot show values that have missing neighbours.
  if (!std::ranges::all_of(layer.y, drawable)) layer.mark = Mark::points;
  if (!layer.y.empty()) chart.layers.push_back(std::move(layer));
  if (trace.coordinates.is_angle(trace.coordinate)) show_as_angles(chart);
}

Chart state_chart(const InferredRun& run, bool smoothed, std::size_t coordinate) {
  const Inference& inference = run.inference();
  const Trace trace{run, smoothed ? inference.smoothing : inference.filtering,
                    inference.state_coordinates, coordinate};
  const std::size_t dimension = coordinates_of(trace.moments.mean);
  const Axis state = state_axis(trace.coordinates, coordinate, dimension);
  const std::string kind = smoothed ? "Smoothed " : "Filtered ";
  Chart chart{kind + numbered_state(coordinate, dimension), kind + state.label, "", run.time_axis(),
              state};
  add_estimate(chart, trace, true);
  if (chart.layers.empty()) return {};
  add_known(chart,
            {.label = "true state", .style = {.weight = 0.5}, .stepped = has_few_values(trace)},
            trace, run.series().states);
  return chart;
}

Chart observation_chart(const InferredRun& run, std::size_t coordinate) {
  const Trace trace{run, run.inference().predictive_observation,
                    run.inference().observation_coordinates, coordinate};
  const std::string name = run.observation_name(coordinate);
  Chart chart{"observations " + run.column_name(coordinate),
              "Observations of " + name,
              "",
              run.time_axis(),
              {name}};
  add_estimate(chart, trace, false);
  const double weight = run.times.size() > 400 ? 0.22 : 0.4;
  add_known(chart, {"observed", Mark::points, {.weight = weight}}, trace,
            run.series().observations);
  return chart;
}

Chart ess_chart(const std::vector<InferredRun>& all) {
  Chart chart{"effective sample size",
              "Effective sample size",
              "Before resampling. ",
              all[0].time_axis(),
              {"effective sample size"}};
  const std::size_t window = (all[0].times.size() + most_ess_points - 1) / most_ess_points;
  if (window > 1) chart.caption += fmt::format("Means over {} steps. ", window);
  chart.caption += all[0].origin();
  for (const InferredRun& run : all) {
    const std::vector<double>& sizes = run.inference().effective_sample_size;
    Layer layer{run.method->name, Mark::line, run.style};
    layer.style.weight = 0.7;
    const std::size_t steps = std::min(sizes.size(), run.times.size());
    for (std::size_t first = 0; first < steps; first += window) {
      const std::size_t count = std::min(window, steps - first);
      layer.add(run.times[first + count / 2],
                estimate_mean({&sizes[first], count}, Spread::none).mean);
    }
    if (!layer.x.empty()) chart.layers.push_back(std::move(layer));
  }
  return chart;
}

void add_band_charts(std::vector<Chart>& charts, const std::vector<InferredRun>& all) {
  const std::vector<const InferredRun*> runs = leading_runs(all);
  const std::size_t states =
      std::min(coordinates_of(all[0].inference().filtering.mean), most_coordinates);
  for (const bool smoothed : {false, true}) {
    for (std::size_t i = 0; i < states; ++i) {
      for (const InferredRun* run : runs) {
        add_chart(charts, state_chart(*run, smoothed, i), run->method->name);
      }
    }
  }
  const std::size_t observations =
      std::min(coordinates_of(all[0].series().observations), most_charted_observations);
  for (std::size_t i = 0; i < observations; ++i) {
    for (const InferredRun* run : runs) {
      add_chart(charts, observation_chart(*run, i), run->method->name);
    }
  }
}

}  // namespace

std::vector<Chart> state_charts(const ChartSource& source) {
  std::vector<Chart> charts;
  bool bands_drawn = false;
  for (const Panel& panel : source.lineup.panels) {
    const std::vector<InferredRun> all = read_inferred(source, panel.methods);
    if (all.empty()) continue;
    if (!std::exchange(bands_drawn, true)) add_band_charts(charts, all);
    add_chart(charts, ess_chart(all), panel.remark);
  }
  return charts;
}

}  // namespace placer::host::analysis
