#include "framework/analysis/output.hpp"
#include "framework/common/json.hpp"

namespace placer::host::analysis {
namespace {

Json json_setting(const std::string& text) {
  const double number = number_in(text);
  if (std::isnan(number)) return text;
  const bool whole = text.find_first_not_of("-0123456789") == std::string::npos;
  return whole && std::abs(number) < 1e15 ? Json(static_cast<std::int64_t>(number)) : Json(number);
}

Json json_statistic(const Statistic& statistic) {
  Json json;
  json["mean"] = json_number(statistic.mean);
  json["se"] = json_number(statistic.standard_error);
  json["low"] = json_number(statistic.interval.low);
  json["high"] = json_number(statistic.interval.high);
  json["interval_over"] = name_of(statistic.spread);
  json["runs"] = statistic.runs;
  return json;
}

Json json_metric(const Statistic& statistic, const Metric& metric) {
  Json json = json_statistic(statistic);
  json["median"] = json_number(statistic.median);
  json["worst"] = json_number(statistic.worst(metric.better));
  return json;
}

Json json_parameter(const Statistic& statistic) {
  Json json = json_statistic(statistic);
  json["min_over_seeds"] = json_number(statistic.range.low);
  json["max_over_seeds"] = json_number(statistic.range.high);
  json["spread"] = learned_spread_label;
  return json;
}

Json json_of_finding(const Finding& finding) {
  Json json;
  json["kind"] = finding.kind;
  json["severity"] = finding.severity_name();
  json["cause"] = finding.cause;
  json["advice"] = finding.advice;
  return json;
}

Json json_difference(const Difference& difference) {
  Json json = json_statistic(difference);
  json["paired"] = difference.paired;
  json["p_value"] = json_number(difference.p_value);
  json["adjusted_p_value"] = json_number(difference.adjusted_p_value);
  json["verdict"] = difference.verdict_text();
  json["caveats"] = Json::array();
  for (const Caveat caveat : difference.caveats) json["caveats"].push_back(name_of(caveat));
  return json;
}

Json json_run(const Run& run) {
  Json json;
  json["file"] = run.file.string();
  json["seed"] = run.seed;
  json["status"] = status_name(run.status);
  json["counted"] = run.counts();
  json["diverged"] = run.diverged;
  if (!run.message.empty()) json["message"] = run.message;
  if (run.trained()) {
    json["epochs"] = run.epochs;
    json["planned_epochs"] = run.planned_epochs;
  }
  json["elbo"] = json_number(run.result ? run.result->elbo.mean : run.latest_elbo.mean);
  if (run.result) json["score_method"] = run.result->score_method;
  json["findings"] = Json::array();
  for (const Finding& finding : run.findings) json["findings"].push_back(json_of_finding(finding));
  return json;
}

Json json_method(const DataSet& data, const Method& method, const MetricChoice& shown) {
  Json json;
  json["name"] = method.name;
  json["settings"] = Json::object();
  for (const std::string& key : data.varied) {
    if (!method.settings.contains(key)) continue;
    const std::string& value = method.settings.at(key);
    json["settings"][key] = key == "variant" ? Json(value) : json_setting(value);
  }
  json["budget"] = Json::object();
  for (const Budget& budget : data.budgets) {
    const std::string value = budget.of(method);
    if (!value.empty()) json["budget"][budget.key] = json_setting(value);
  }
  json["unbiased"] = method.runs[0].unbiased;
  json["metrics"] = Json::object();
  json["parameters"] = Json::object();
  json["baseline"] = method.baseline ? Json(data.methods[*method.baseline].name) : Json();
  json["differences"] = Json::object();
  for (const Metric* metric : shown) {
    const std::string& key = metric->key;
    if (method.statistics.contains(key))
      json["metrics"][key] = json_metric(method.statistic(key), *metric);
    if (method.differences.contains(key)) {
      json["differences"][key] = json_difference(method.differences.at(key));
    }
  }
  for (const auto& [element, statistic] : method.parameters) {
    json["parameters"][element.name] = json_parameter(statistic);
  }
  for (const Run& run : method.runs) json["runs"].push_back(json_run(run));
  json["missing_seeds"] = method.missing_seeds;
  json["findings"] = Json::array();
  for (const MethodFinding& finding : method.findings()) {
    Json& entry = json["findings"].emplace_back(json_of_finding(finding));
    entry["runs"] = finding.seeds.size();
    entry["seeds"] = finding.seeds;
  }
  json["repeats"] = Json::array();
  for (const Run& run : method.repeats) json["repeats"].push_back(run.file.string());
  return json;
}

}  // namespace

std::string as_json(const Comparison& comparison, const MetricChoice& choice) {
  const MetricChoice shown = choice.empty() ? choose_metrics("all") : choice;
  Json json;
  json["confidence"] = comparison.confidence;
  for (const DataSet& data : comparison.data_sets) {
    Json& entry = json["data_sets"].emplace_back();
    entry["name"] = data.name;
    entry["simulated_per_seed"] = data.per_seed;
    entry["varied"] = data.varied;
    for (const Method& method : data.methods) {
      entry["methods"].push_back(json_method(data, method, shown));
    }
    entry["notes"] = data.remarks();
  }
  json["skipped"] = Json::array();
  for (const SkippedFile& skipped : comparison.skipped) {
    Json& entry = json["skipped"].emplace_back();
    entry["file"] = skipped.file.string();
    entry["reason"] = skipped.reason;
  }
  return json_text(json);
}

}  // namespace placer::host::analysis
