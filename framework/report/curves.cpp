#include "framework/report/curves.hpp"

#include <algorithm>
#include <numeric>

namespace placer::host::analysis {
namespace {

constexpr std::size_t many_seeds = 20;
constexpr std::size_t most_logged_numbers = 20'000'000;  // in one run's parameter history

Curve shifted(Curve curve, double origin) {
  for (double& value : curve) value -= origin;
  return curve;
}

void add_run(Curves& curves, const Run& run, const TrainingHistory& history, double origin) {
  auto& by_name = curves.by_name;
  by_name["elbo"].push_back(shifted(history.elbo, origin));
  by_name["elbo_se"].push_back(history.elbo_se);
  Curve exact = history.exact_log_likelihood;
  if (run.result) exact.push_back(run.result->exact_log_likelihood);
  by_name["exact"].push_back(shifted(std::move(exact), origin));
  by_name["gradient"].push_back(history.largest_gradient);
  by_name["held_out"].push_back(history.held_out_objective);
  if (run.setting("filter.objective") != "elbo") by_name["objective"].push_back(history.objective);
  Curve& elapsed = by_name["seconds"].emplace_back(history.seconds);
  std::partial_sum(elapsed.begin(), elapsed.end(), elapsed.begin());
  for (const ParameterElement& element : small_parameters(run)) {
    const auto entry = history.parameters.find(element.parameter);
    if (entry == history.parameters.end()) continue;
    const std::vector<double>& values = entry->second.storage();
    const std::size_t size = run.parameters.at(element.parameter).size();
    Curve& path = by_name[element.name].emplace_back();
    for (std::size_t i = element.index; i < values.size(); i += size) path.push_back(values[i]);
  }
}

}  // namespace

Curves read_curves(const ChartSource& source, const Method& method,
                   const std::map<std::uint64_t, double>& origins) {
  Curves curves{&method};
  for (const Run& run : method.runs) {
    if (run.epochs == 0) continue;
    std::size_t learned = 0;
    for (const auto& entry : run.initial_parameters) learned += entry.second.size();
    RunParts parts = no_parts;
    parts.history = true;
    parts.parameter_history =
        !small_parameters(run).empty() && learned * run.epochs <= most_logged_numbers;
    if (const auto record = source.read(run, parts)) {
      add_run(curves, run, record->history, origins.empty() ? 0 : origins.at(run.seed));
    }
  }
  return curves;
}

Layer across_seeds(const std::vector<Curve>& curves) {
  std::size_t length = 0;
  for (const Curve& curve : curves) length = std::max(length, curve.size());
  const double tail = curves.size() < many_seeds ? 0 : 0.05;
  Layer layer;
  for (std::size_t place = 0; place < length; ++place) {
    Curve values;
    for (const Curve& curve : curves) {
      if (place < curve.size() && !std::isnan(curve[place])) values.push_back(curve[place]);
    }
    if (values.empty()) continue;
    const Interval range{sample_quantile(values, tail), sample_quantile(values, 1 - tail)};
    layer.add(static_cast<double>(place), sample_quantile(values, 0.5),
              curves.size() > 1 ? range : Interval{});
  }
  return layer;
}

}  // namespace placer::host::analysis
