#include <cmath>
#include <span>

#include "framework/common/json.hpp"
#include "framework/running/study.hpp"

namespace placer::host {
namespace {

Json nested_json(std::span<const double> values, std::span<const std::size_t> shape) {
  if (shape.empty()) return json_number(values.front());
  Json rows = Json::array();
  const std::size_t width = values.size() / std::max<std::size_t>(shape.front(), 1);
  for (std::size_t row = 0; row < shape.front(); ++row) {
    rows.push_back(nested_json(values.subspan(row * width, width), shape.subspan(1)));
  }
  return rows;
}

Json tensors_json(const NamedTensors& tensors) {
  Json object = Json::object();
  for (const auto& [name, tensor] : tensors)
    object[name] = nested_json(tensor.storage(), tensor.shape());
  return object;
}

void put_if_known(Json& run, const std::string& key, double number) {
  if (!std::isnan(number)) run[key] = json_number(number);
}

void put_if_known(Json& run, const std::string& key, const MeanEstimate& estimate) {
  if (std::isnan(estimate.mean)) return;
  run[key] = json_number(estimate.mean);
  run[key + "_se"] = estimate.se;
}

Json findings_json(const std::vector<Finding>& findings) {
  Json list = Json::array();
  for (const Finding& finding : findings) {
    list.push_back({{"kind", finding.kind},
                    {"severity", finding.severity_name()},
                    {"cause", finding.cause},
                    {"advice", finding.advice}});
  }
  return list;
}

Json run_json(const RunOutcome& outcome) {
  const RunSummary& summary = outcome.summary;
  const RunResult result = summary.result.value_or(RunResult{});
  Json run;
  run["file"] = outcome.file.empty() ? Json() : Json(outcome.file.string());
  run["name"] = summary.name;
  run["label"] = summary.label;
  run["variant"] = summary.variant;
  run["seed"] = summary.seed;
  run["status"] = status_name(summary.status);
  if (!summary.message.empty()) run["message"] = summary.message;
  run["findings"] = findings_json(summary.findings);
  for (const auto& [kind, facts] : summary.plugins) {
    if (facts.contains("name")) run["plugins"][kind] = facts.at("name");
  }
  run["steps"] = summary.steps;
  run["elbo"] = json_number(result.elbo.mean);
  run["elbo_se"] = result.elbo.se;
  run["parameters"] = tensors_json(summary.parameters);
  if (!summary.learned_elements.empty()) {
    run["learned_elements"] = tensors_json(summary.learned_elements);
  }
  if (!summary.state_names.empty()) run["state_names"] = summary.state_names;
  run["gradient"] = tensors_json(result.gradient);
  run["gradient_sd"] = tensors_json(result.gradient_sd);
  if (!std::isnan(result.exact_log_likelihood)) {
    run["exact_log_likelihood"] = json_number(result.exact_log_likelihood);
    run["exact_gradient"] = tensors_json(result.exact_gradient);
  }
  if (result.objective.mean != result.elbo.mean) put_if_known(run, "objective", result.objective);
  put_if_known(run, "score", result.score);
  if (!result.score_method.empty()) run["score_method"] = result.score_method;
  if (summary.held_out_steps > 0) run["held_out_steps"] = summary.held_out_steps;
  put_if_known(run, "held_out_elbo", result.held_out_elbo);
  put_if_known(run, "held_out_score", result.held_out_score);
  if (summary.test_steps > 0) run["test_steps"] = summary.test_steps;
  put_if_known(run, "test_elbo", result.test_elbo);
  put_if_known(run, "test_score", result.test_score);
  put_if_known(run, "filtering_rmse", result.filtering_rmse);
  put_if_known(run, "smoothing_rmse", result.smoothing_rmse);
  put_if_known(run, "held_out_filtering_rmse", result.held_out_filtering_rmse);
  put_if_known(run, "test_filtering_rmse", result.test_filtering_rmse);
  put_if_known(run, "mean_effective_sample_size", result.mean_effective_sample_size);
  if (summary.planned_epochs > 0) {
    run["epochs"] = summary.epochs;
    run["skipped_epochs"] = summary.skipped_epochs;
  }
  put_if_known(run, "seconds_per_epoch", summary.seconds_per_epoch);
  put_if_known(run, "evaluation_seconds", result.seconds);
  run["seconds"] = summary.seconds;
  return run;
}

}  // namespace

std::string outcomes_json(const std::vector<RunOutcome>& outcomes) {
  Json runs = Json::array();
  for (const RunOutcome& outcome : outcomes) runs.push_back(run_json(outcome));
  return json_text(runs);
}

}  // namespace placer::host
