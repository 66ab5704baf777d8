#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/text.hpp"
#include "framework/report/charts.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_rows = 20;

bool has_metric(const ChartSource& source, const char* key) {
  return source.data.has(metric_named(key));
}

Chart difference_chart(const ChartSource& source, const Metric& metric) {
  std::vector<const Method*> methods;
  bool informative = false;
  for (const Method& method : source.data.methods) {
    const auto entry = method.differences.find(metric.key);
    if (entry == method.differences.end() || !drawable(entry->second.mean)) continue;
    methods.push_back(&method);
    informative = informative || entry->second.verdict != Verdict::identical;
  }
  if (!informative) return {};
  const bool one_baseline = std::all_of(methods.begin(), methods.end(), [&](auto* method) {
    return method->baseline == methods[0]->baseline;
  });
  const std::string baseline =
      one_baseline ? source.data.methods[*methods[0]->baseline].name : "the baseline";
  Chart chart{metric.key + " difference",
              "Difference in " + metric.heading,
              fmt::format("Each method minus {}, with {} intervals. Higher is better.", baseline,
                          source.level()),
              {"Δ " + metric.heading + " (nats)"}};
  if (methods.size() > most_rows) {
    chart.caption += fmt::format(" The first and the best of {} are shown.", methods.size());
  }
  std::vector<std::string> doubts;
  for (const Method* method : leading(methods, most_rows)) {
    const Difference& difference = method->differences.at(metric.key);
    if (!difference.qualified()) continue;
    doubts.push_back(method->name + ": " + difference.marked_verdict());
  }
  if (!doubts.empty()) chart.caption += " Take care with " + listed(doubts, "; ", 4) + ".";
  chart.layers.push_back({"", Mark::divider, reference_style, {0}});
  for (const Method* method : leading(methods, most_rows)) {
    const Difference& difference = method->differences.at(metric.key);
    chart.layers.push_back({method->name,
                            Mark::row,
                            source.lineup.style_of(*method),
                            {difference.mean},
                            {},
                            {difference.interval.low},
                            {difference.interval.high}});
  }
  return chart;
}

// A layer for each family that the legend names, over one for all the others. A family with too
// many members for markers and bars is drawn with the mark `crowded`.
template <typename Abscissa>
void add_families(Chart& chart, const ChartSource& source, const Metric& metric, Mark crowded,
                  Abscissa x_of) {
  Layer others{"other methods", Mark::points, background_style};
  for (const Family& family : source.lineup.families) {
    const auto style = source.lineup.family_styles.find(family.name);
    const bool named = style != source.lineup.family_styles.end();
    Layer own{family.name, family.methods.size() > 1 ? Mark::joined_points : Mark::points};
    if (named) own.style = style->second;
    const bool crowd = family.methods.size() > most_rows;
    if (crowd) own.mark = crowded;
    const bool dots = !named || (crowd && crowded == Mark::points);
    if (dots) own.style.weight = background_style.weight;
    for (const Method* method : family.methods) {
      const Statistic statistic = method->statistic(metric.key);
      if (!statistic.present() || std::isnan(x_of(*method))) continue;
      Layer& layer = named ? own : others;
      layer.add(x_of(*method), statistic.mean, dots ? Interval{} : statistic.interval);
    }
    if (!own.x.empty()) chart.layers.push_back(std::move(own));
  }
  if (!others.x.empty()) chart.layers.insert(chart.layers.begin(), std::move(others));
}

Chart metric_chart(const ChartSource& source, const Metric& metric, const std::string& against) {
  std::string heading = metric.heading;
  heading[0] = static_cast<char>(std::toupper(heading[0]));
  return {metric.key + " against " + against,
          heading + " against " + against,
          fmt::format("{} is {}. Intervals are at {}.", heading, metric.meaning, source.level()),
          {},
          {metric.heading, metric.better == Better::higher ? Scale::linear : Scale::logarithmic}};
}

// As is the score, when only a proposal is learned.
bool same_for_all(const DataSet& data, const Metric& metric) {
  return std::all_of(data.methods.begin(), data.methods.end(), [&](const Method& method) {
    return method.statistic(metric.key).mean == data.methods[0].statistic(metric.key).mean;
  });
}

Chart time_chart(const ChartSource& source, const Metric& metric, bool trained) {
  if (same_for_all(source.data, metric)) return {};
  Chart chart = metric_chart(source, metric, "time");
  chart.x = {trained ? "time per epoch (ms)" : "time per evaluation (ms)", Scale::logarithmic};
  add_families(chart, source, metric, Mark::points, [&](const Method& method) {
    return 1000 * method.statistic(trained ? "seconds_per_epoch" : "evaluation_seconds").mean;
  });
  return chart;
}

Chart sweep_chart(const ChartSource& source, const Metric& metric, bool trained) {
  const Lineup& lineup = source.lineup;
  Chart chart = metric_chart(source, metric, lineup.swept_key);
  std::vector<double> values;
  for (const Method& method : source.data.methods) values.push_back(lineup.swept_value(method));
  // Values that are evenly spaced have their median in the middle; geometric ones far below it.
  const double low = sample_quantile(values, 0);
  const bool geometric =
      low > 0 && sample_quantile(values, 0.5) < std::lerp(low, sample_quantile(values, 1), 0.4);
  chart.x = {lineup.swept_key, geometric ? Scale::logarithmic : Scale::linear};
  add_families(chart, source, metric, Mark::line,
               [&](auto& method) { return lineup.swept_value(method); });
  if (metric.key == "elbo" && !trained && has_metric(source, "exact_log_likelihood") &&
      std::none_of(source.data.varied.begin(), source.data.varied.end(), [&](auto& key) {
        return key.starts_with("model.") && key != lineup.swept_key;
      })) {
    Layer& exact = chart.layers.emplace_back(Layer{"exact", Mark::line, reference_style});
    for (const Method* method : lineup.families[0].methods) {
      exact.add(lineup.swept_value(*method), method->statistic("exact_log_likelihood").mean);
    }
  }
  return chart;
}

}  // namespace

std::vector<Chart> summary_charts(const ChartSource& source) {
  std::vector<Chart> charts;
  if (source.data.methods.size() < 2) return charts;
  for (const Metric& metric : metrics()) {
    if (metric.shown == Shown::with_difference) add_chart(charts, difference_chart(source, metric));
  }
  const bool trained = has_metric(source, "seconds_per_epoch");
  const bool by_gap = !trained && has_metric(source, "gap");
  std::vector<const char*> keys{by_gap ? "gap" : "elbo", trained ? "score" : "gradient_rmse"};
  for (const char* key : keys) add_chart(charts, time_chart(source, metric_named(key), trained));
  if (source.lineup.swept_values < 3) return charts;
  if (by_gap) keys.insert(keys.begin(), "elbo");
  for (const char* key : keys) add_chart(charts, sweep_chart(source, metric_named(key), trained));
  return charts;
}

}  // namespace placer::host::analysis
