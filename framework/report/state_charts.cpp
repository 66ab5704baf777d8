#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "framework/report/angles.hpp"
#include "framework/report/charts.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_coordinates = 4;
constexpr std::size_t most_ess_points = 200;

// One number from each of the first `steps` rows; empty if the tensor has no such numbers.
std::vector<double> along_steps(const Tensor& tensor, std::size_t steps, std::size_t offset) {
  if (tensor.shape().empty() || steps == 0 || tensor.shape(0) < steps ||
      offset >= tensor.size() / tensor.shape(0)) {
    return {};
  }
  std::vector<double> values(steps);
  for (std::size_t step = 0; step < steps; ++step) values[step] = tensor.row(step)[offset];
  return values;
}

std::size_t coordinates_of(const Tensor& tensor) {
  return tensor.empty() ? 0 : tensor.shape().back();
}

// The first series of a method's first evaluated run, with what was inferred about it.
class InferredSeries {
 public:
  InferredSeries(const Method& method, Style style, RunRecord record)
      : method_(&method), style_(style), record_(std::move(record)), times_(series().times) {
    if (times_.size() == series().steps()) return;
    times_.resize(series().steps());
    std::iota(times_.begin(), times_.end(), 0);
  }

  const Method& method() const { return *method_; }
  const Inference& inference() const { return record_.inference.values; }
  const Series& series() const { return record_.data.series[0]; }

  Chart state_chart(bool smoothed, std::size_t coordinate) const {
    const Moments& moments = smoothed ? inference().smoothing : inference().filtering;
    const std::string state =
        coordinates_of(moments.mean) > 1 ? fmt::format("state {}", coordinate + 1) : "state";
    const std::string title = (smoothed ? "Smoothed " : "Filtered ") + state;
    Chart chart = band_chart({title, title, "The mean"}, state, moments, coordinate);
    if (chart.layers.empty()) return {};
    add_known(chart, {"true state", Mark::line, {.weight = 0.5}}, series().states, coordinate);
    if (inference().state_coordinates.is_angle(coordinate)) show_as_angles(chart);
    return chart;
  }

  Chart observation_chart(std::size_t coordinate) const {
    const std::vector<std::string>& names = record_.data.observation_names;
    const std::string name = coordinate < names.size() ? names[coordinate] : "observation";
    Chart chart = band_chart({"observations " + name, "Observations of " + name,
                              "The prediction from the steps before: its mean"},
                             name, inference().predictive_observation, coordinate);
    const double weight = times_.size() > 400 ? 0.22 : 0.4;
    add_known(chart, {"observed", Mark::points, {.weight = weight}}, series().observations,
              coordinate);
    if (inference().observation_coordinates.is_angle(coordinate)) show_as_angles(chart);
    return chart;
  }

  std::size_t ess_window() const { return (times_.size() + most_ess_points - 1) / most_ess_points; }

  Layer ess_layer() const {
    const std::vector<double>& sizes = inference().effective_sample_size;
    Layer layer{method_->name, Mark::line, style_};
    layer.style.weight = 0.7;
    const std::size_t steps = std::min(sizes.size(), times_.size());
    for (std::size_t first = 0; first < steps; first += ess_window()) {
      const std::size_t count = std::min(ess_window(), steps - first);
      layer.add(times_[first + count / 2],
                estimate_mean({&sizes[first], count}, Spread::none).mean);
    }
    return layer;
  }

  Axis time_axis() const {
    if (series().times.empty()) return {"step", Scale::whole};
    return series().times_are_dates ? Axis{"date", Scale::dates} : Axis{"time", Scale::whole};
  }

  std::string origin() const {
    return fmt::format("One filter of seed {}, at the final parameters{}.", record_.summary.seed,
                       record_.data.series.size() > 1 ? ", on the first series" : "");
  }

 private:
  Chart band_chart(Chart chart, const std::string& quantity, const Moments& moments,
                   std::size_t coordinate) const {
    chart.x = time_axis();
    chart.y = {quantity};
    Layer layer{method_->name, Mark::line, style_, times_,
                along_steps(moments.mean, times_.size(), coordinate)};
    if (layer.y.empty()) {
      chart.caption.clear();
      return chart;
    }
    layer.style.dash = 0;
    layer.style.weight = times_.size() > 400 ? 0.6 : 0.9;
    chart.caption += add_band(layer, moments, coordinate) + origin();
    chart.layers.push_back(std::move(layer));
    const std::vector<std::size_t>& training = record_.data.training_steps;
    if (!training.empty() && training[0] < times_.size()) {
      chart.layers.push_back(
          {"held out from here", Mark::divider, reference_style, {times_[training[0]]}});
    }
    return chart;
  }

  // Returns the words for it.
  std::string add_band(Layer& layer, const Moments& moments, std::size_t coordinate) const {
    const std::vector<double>& levels = record_.inference.quantile_levels;
    if (levels.size() > 1) {
      const auto [lowest, highest] = std::minmax_element(levels.begin(), levels.end());
      const auto quantile = [&](auto level) {
        const auto place = static_cast<std::size_t>(level - levels.begin());
        return along_steps(moments.quantiles, times_.size(),
                           place * coordinates_of(moments.mean) + coordinate);
      };
      if (!quantile(lowest).empty() && !quantile(highest).empty()) {
        layer.low = quantile(lowest);
        layer.high = quantile(highest);
        return fmt::format(", with a band from the {:g}% to the {:g}% quantile. ", 100 * *lowest,
                           100 * *highest);
      }
    }
    const std::vector<double> variance = along_steps(moments.variance, times_.size(), coordinate);
    for (std::size_t step = 0; step < variance.size(); ++step) {
      layer.low.push_back(layer.y[step] - 2 * std::sqrt(variance[step]));
      layer.high.push_back(layer.y[step] + 2 * std::sqrt(variance[step]));
    }
    return variance.empty() ? ". " : ", with a band of two standard deviations. ";
  }

  void add_known(Chart& chart, Layer layer, const Tensor& values, std::size_t coordinate) const {
    layer.x = times_;
    layer.y = along_steps(values, times_.size(), coordinate);
    // A line cannot show values that have missing neighbours.
    if (!std::all_of(layer.y.begin(), layer.y.end(), drawable) && layer.mark == Mark::line) {
      layer.mark = Mark::points;
    }
    if (!layer.y.empty()) chart.layers.push_back(std::move(layer));
  }

  const Method* method_;
  Style style_;
  RunRecord record_;
  std::vector<double> times_;
};

std::vector<InferredSeries> read_inferred(const ChartSource& source, const Panel& panel) {
  RunParts parts = no_parts;
  parts.data = parts.inference = true;
  std::vector<InferredSeries> all;
  for (const Method* method : panel.methods) {
    const std::vector<const Run*> runs = method->counted_runs();
    if (runs.empty()) continue;
    auto record = source.read(*runs[0], parts);
    if (!record || record->data.series.empty() || record->data.series[0].steps() == 0) continue;
    all.emplace_back(*method, source.lineup.style_of(*method), std::move(*record));
  }
  return all;
}

Chart ess_chart(const std::vector<InferredSeries>& all) {
  Chart chart{"effective sample size",
              "Effective sample size",
              "Before resampling. ",
              all[0].time_axis(),
              {"effective sample size"}};
  if (all[0].ess_window() > 1) {
    chart.caption += fmt::format("Means over {} steps. ", all[0].ess_window());
  }
  chart.caption += all[0].origin();
  for (const InferredSeries& inferred : all) {
    Layer layer = inferred.ess_layer();
    if (!layer.x.empty()) chart.layers.push_back(std::move(layer));
  }
  return chart;
}

// Bands hide each other, so each method has its own charts, and only the leading ones have any.
void add_band_charts(std::vector<Chart>& charts, const std::vector<InferredSeries>& all) {
  std::vector<const Method*> methods;
  methods.reserve(all.size());
  for (const InferredSeries& inferred : all) methods.push_back(&inferred.method());
  const std::size_t states =
      std::min(coordinates_of(all[0].inference().filtering.mean), most_coordinates);
  methods = leading(methods, states > 1 ? 2 : 3);
  const auto for_leading = [&](auto make) {
    for (const InferredSeries& inferred : all) {
      if (std::count(methods.begin(), methods.end(), &inferred.method()) == 0) continue;
      add_chart(charts, make(inferred), inferred.method().name);
    }
  };
  for (const bool smoothed : {false, true}) {
    for (std::size_t i = 0; i < states; ++i) {
      for_leading([&](auto& inferred) { return inferred.state_chart(smoothed, i); });
    }
  }
  for (std::size_t i = 0;
       i < std::min<std::size_t>(coordinates_of(all[0].series().observations), 2); ++i) {
    for_leading([&](auto& inferred) { return inferred.observation_chart(i); });
  }
}

}  // namespace

std::vector<Chart> state_charts(const ChartSource& source) {
  std::vector<Chart> charts;
  bool bands_drawn = false;
  for (const Panel& panel : source.lineup.panels) {
    const std::vector<InferredSeries> all = read_inferred(source, panel);
    if (all.empty()) continue;
    if (!std::exchange(bands_drawn, true)) add_band_charts(charts, all);
    add_chart(charts, ess_chart(all), panel.remark);
  }
  return charts;
}

}  // namespace placer::host::analysis
