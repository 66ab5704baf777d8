#include <fmt/format.h>

#include <algorithm>

#include "framework/report/charts.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_scanned_parameters = 4;

struct ScanCharts {
  Chart one_filter;
  Chart batch;
  std::vector<Layer> exact;
};

ScanCharts empty_scan_charts(const std::string& parameter, const ChartSource& source) {
  return {{"scan " + parameter,
           "Likelihood scan over " + parameter,
           "One filter's estimate, with the same random numbers at every value.",
           {parameter},
           {"log-likelihood estimate"}},
          {"scan elbo " + parameter,
           "ELBO scan over " + parameter,
           fmt::format("The mean of the batch, with its {} interval, with the same random numbers "
                       "at every value.",
                       source.level()),
           {parameter},
           {"ELBO"}}};
}

void add_scan(ScanCharts& charts, const LikelihoodScan& scan, const Method& method,
              const ChartSource& source) {
  const auto at = [](const std::vector<double>& values, std::size_t i) {
    return i < values.size() ? values[i] : absent;
  };
  const double filters = number_in(method.runs[0].setting("filter.batch"));
  const double factor = filters > 1 ? critical_value(filters - 1, source.confidence) : absent;
  Layer one_filter{method.name, Mark::line, source.lineup.style_of(method)};
  Layer batch = one_filter;
  Layer exact{"exact", Mark::line, reference_style};
  for (std::size_t i = 0; i < scan.values.size(); ++i) {
    const double elbo = at(scan.elbo, i);
    const double margin = factor * at(scan.elbo_se, i);
    one_filter.add(scan.values[i], at(scan.log_likelihood, i));
    batch.add(scan.values[i], elbo, {elbo - margin, elbo + margin});
    if (drawable(at(scan.exact_log_likelihood, i))) {
      exact.add(scan.values[i], scan.exact_log_likelihood[i]);
    }
  }
  charts.one_filter.layers.push_back(std::move(one_filter));
  if (filters > 1) charts.batch.layers.push_back(std::move(batch));

  // Methods that ended at different parameters have different exact curves.
  if (exact.x.empty() || (!charts.exact.empty() && charts.exact[0].y == exact.y)) return;
  if (!charts.exact.empty()) {
    exact.label += ", " + method.name;
    exact.style.colour = source.lineup.style_of(method).colour;
  }
  charts.exact.push_back(std::move(exact));
}

// For each scanned parameter, the method's run with the lowest seed.
std::map<std::string, const Run*> scanning_runs(const Method& method) {
  std::map<std::string, const Run*> runs;
  for (const std::vector<Run>* list : {&method.runs, &method.repeats}) {
    for (const Run& run : *list) {
      if (!run.result || !run.settings.contains("scan.parameter")) continue;
      const std::string element = run.setting("scan.element");
      const std::string subscript = element.empty() || element == "0" ? "" : "[" + element + "]";
      runs.emplace(run.setting("scan.parameter") + subscript, &run);
    }
  }
  return runs;
}

}  // namespace

std::vector<Chart> scan_charts(const ChartSource& source) {
  RunParts parts = no_parts;
  parts.history = true;
  std::vector<Chart> charts;
  for (const Panel& panel : source.lineup.panels) {
    std::map<std::string, ScanCharts> by_parameter;
    for (const Method* method : panel.methods) {
      for (const auto& [parameter, run] : scanning_runs(*method)) {
        if (!by_parameter.contains(parameter)) {
          if (by_parameter.size() == most_scanned_parameters) continue;
          by_parameter[parameter] = empty_scan_charts(parameter, source);
        }
        if (const auto record = source.read(*run, parts)) {
          add_scan(by_parameter[parameter], record->scan, *method, source);
        }
      }
    }
    for (auto& [parameter, scans] : by_parameter) {
      for (Chart* chart : {&scans.one_filter, &scans.batch}) {
        if (chart->layers.empty()) continue;
        chart->layers.insert(chart->layers.end(), scans.exact.begin(), scans.exact.end());
        add_chart(charts, std::move(*chart), panel.remark);
      }
    }
  }
  return charts;
}

}  // namespace placer::host::analysis
