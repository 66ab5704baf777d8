#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/predictive_ranks.hpp"
#include "framework/analysis/text.hpp"
#include "framework/report/angles.hpp"
#include "framework/report/inferred_run.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t fewest_recent_steps = 30;
constexpr std::size_t recent_steps_per_forecast_step = 3;
constexpr std::size_t most_forecast_bands = 3;
constexpr std::size_t most_rank_charts = 4;

// One component of the observation, for each step beyond the end of the first series.
class Forecast {
 public:
  Forecast(const InferredRun& run, std::size_t coordinate)
      : run_(run), moments_(run.inference().forecast_observation), coordinate_(coordinate) {}

  std::size_t horizon() const {
    const Tensor& mean = moments_.mean;
    return !mean.empty() && mean.shape(0) >= run_.times.size() ? mean.shape(1) : 0;
  }

  Layer mean() const {
    Layer layer{"forecast", Mark::line, {.colour = run_.style.colour}};
    const Series& series = run_.series();
    const double unit = series.times_are_dates && !series.times.empty() ? day_seconds : 1;
    for (std::size_t ahead = 0; ahead < horizon(); ++ahead) {
      layer.add(unit * series.time(series.steps() + ahead), at(moments_.mean, ahead));
    }
    return layer;
  }

  // Between the lowest and the highest quantile, the next two, and so on.
  std::vector<Layer> bands() const {
    const std::vector<double>& levels = run_.record.inference.quantile_levels;
    std::map<double, std::size_t> places;
    for (std::size_t i = 0; i < levels.size() && !moments_.quantiles.empty(); ++i) {
      places[levels[i]] = i;
    }
    const std::vector<std::pair<double, std::size_t>> sorted(places.begin(), places.end());
    std::vector<Layer> layers;
    for (std::size_t i = 0; i < std::min(sorted.size() / 2, most_forecast_bands); ++i) {
      const auto& low = sorted[i];
      const auto& high = sorted[sorted.size() - 1 - i];
      layers.push_back(band(fmt::format("{:g}% to {:g}%", 100 * low.first, 100 * high.first), i,
                            [&](std::size_t ahead) -> Interval {
                              return {at(moments_.quantiles, ahead * levels.size() + low.second),
                                      at(moments_.quantiles, ahead * levels.size() + high.second)};
                            }));
    }
    if (!layers.empty() || moments_.variance.empty()) return layers;
    const bool non_negative = run_.inference().observation_coordinates.is_non_negative(coordinate_);
    return {band("± 2 sd", 0, [&](std::size_t ahead) {
      return two_deviations(at(moments_.mean, ahead), at(moments_.variance, ahead), non_negative);
    })};
  }

 private:
  double at(const Tensor& moment, std::size_t entry) const {
    return moment.row(run_.times.size() - 1)[entry * coordinates_of(moment) + coordinate_];
  }

  Layer band(const std::string& label, std::size_t depth, const auto& interval_of) const {
    const Layer centre = mean();
    Layer layer{label, Mark::band, centre.style};
    layer.style.weight = static_cast<double>(depth + 1);
    for (std::size_t ahead = 0; ahead < centre.x.size(); ++ahead) {
      layer.add(centre.x[ahead], centre.y[ahead], interval_of(ahead));
    }
    return layer;
  }

  const InferredRun& run_;
  const Moments& moments_;
  std::size_t coordinate_;
};

Chart forecast_chart(const InferredRun& run, std::size_t coordinate) {
  const Forecast forecast(run, coordinate);
  if (forecast.horizon() == 0 || coordinate >= most_charted_observations) return {};
  const std::size_t steps = run.times.size();
  const std::size_t recent = std::min(
      steps, std::max(fewest_recent_steps, recent_steps_per_forecast_step * forecast.horizon()));
  Layer observed{"observed", Mark::points, {.weight = recent > 400 ? 0.22 : 0.4}};
  for (std::size_t step = steps - recent; step < steps; ++step) {
    observed.add(run.times[step], run.series().observations.row(step)[coordinate]);
  }
  const std::string name = run.observation_name(coordinate);
  Chart chart{"forecast " + run.column_name(coordinate),
              "Forecast of " + name,
              fmt::format("The last {}, and the mean of the forecast for {} more. Its bands leave "
                          "out the uncertainty of the parameters. {}",
                          counted(recent, "step"), forecast.horizon(), run.origin()),
              run.time_axis(),
              {name},
              {std::move(observed), forecast.mean()}};
  std::ranges::move(forecast.bands(), std::back_inserter(chart.layers));
  if (!run.series().controls.empty()) chart.caption += " The last controls are held.";
  if (run.inference().observation_coordinates.is_angle(coordinate)) continue_as_angles(chart);
  return chart;
}

Chart rank_chart(const InferredRun& run, std::size_t coordinate, const ChartSource& source) {
  const Tensor& all = run.inference().predictive_rank;
  if (coordinate >= coordinates_of(all)) return {};
  std::vector<std::vector<double>> ranks;
  std::size_t row = 0;
  for (const Series& series : run.record.data.series) {
    std::vector<double>& own = ranks.emplace_back();
    for (; own.size() < series.steps() && row < all.shape(0); ++row) {
      own.push_back(all.row(row)[coordinate]);
    }
  }
  const RankCheck check = check_ranks(std::move(ranks));
  if (check.count == 0) return {};
  const auto bins = static_cast<double>(check.histogram.size());
  Layer histogram{run.method->name, Mark::bars, {.colour = run.style.colour}};
  for (std::size_t bin = 0; bin < check.histogram.size(); ++bin) {
    histogram.add((static_cast<double>(bin) + 0.5) / bins, check.histogram[bin]);
  }
  Layer expected{"expected", Mark::line, reference_style};
  expected.style.colour = background_style.colour;
  for (const double end : {0.0, 1.0}) {
    expected.add(end, static_cast<double>(check.count) / bins,
                 check.expected_counts(source.confidence));
  }
  const std::string name = run.observation_name(coordinate);
  return {"ranks " + run.column_name(coordinate),
          "Check of fit for " + name,
          fmt::format("{} A rank is the probability of a value below the observed one, as "
                      "predicted from the steps before. If the model is right, all bars end in the "
                      "band with a chance of {}. One filter of seed {}, at the final parameters.",
                      check.verdict(), source.level(), run.record.summary.seed),
          {"predictive rank of " + name},
          {"observations", Scale::whole},
          {std::move(histogram), std::move(expected)}};
}

}  // namespace

std::vector<Chart> prediction_charts(const ChartSource& source) {
  std::vector<Chart> charts;
  for (const Panel& panel : source.lineup.panels) {
    const std::vector<InferredRun> all = read_inferred(source, panel.methods);
    if (all.empty()) continue;
    const std::vector<const InferredRun*> runs = leading_runs(all);
    const std::size_t components = coordinates_of(all[0].series().observations);
    for (std::size_t i = 0; i < std::min(components, most_rank_charts); ++i) {
      for (const InferredRun* run : runs) {
        add_chart(charts, forecast_chart(*run, i), run->method->name);
      }
      for (const InferredRun* run : runs) {
        add_chart(charts, rank_chart(*run, i, source), run->method->name);
      }
    }
    break;
  }
  return charts;
}

}  // namespace placer::host::analysis
