// Format 1, group by group. `Group` is a GroupWriter, with const records, or a GroupReader.
#pragma once

#include "framework/storage/flat_data.hpp"
#include "framework/storage/group.hpp"

namespace placer::host::storage {

inline const std::string format_name = "placer run";

void lay_out_estimate(auto& group, const std::string& name, auto& estimate) {
  group.value(name, estimate.mean);
  group.value(name + "_se", estimate.se);
}

// The attributes of the result that only a run with a test part has.
void lay_out_test_result(auto&& group, auto& result) {
  lay_out_estimate(group, "test_elbo", result.test_elbo);
  lay_out_estimate(group, "test_score", result.test_score);
  group.value("test_exact", result.test_exact);
  group.value("test_filtering_rmse", result.test_filtering_rmse);
}

// The root.
void lay_out_summary(auto& group, auto& summary) {
  group.value("study", summary.study);
  group.value("name", summary.name);
  group.value("variant", summary.variant);
  group.value("label", summary.label);
  group.value("message", summary.message);
  group.value("sweep_index", summary.sweep_index);
  group.value("seed", summary.seed);
  group.value("swept", summary.swept);
  group.value("unbiased", summary.unbiased);
  group.value("data_fingerprint", summary.data_fingerprint);
  group.value("steps", summary.steps);
  group.value("held_out_steps", summary.held_out_steps);
  group.value("learned", summary.learned);
  group.value("epochs", summary.epochs);
  group.value("planned_epochs", summary.planned_epochs);
  group.value("skipped_epochs", summary.skipped_epochs);
  lay_out_estimate(group, "latest_elbo", summary.latest_elbo);
  group.value("seconds_per_epoch", summary.seconds_per_epoch);
  group.value("seconds", summary.seconds);
  group.value("threads", summary.threads);
  group.text("experiment", summary.experiment);
  group.values("settings", summary.settings);
  group.arrays("parameters", summary.parameters);
  group.arrays("initial_parameters", summary.initial_parameters);
  group.arrays("learned_elements", summary.learned_elements);
  group.arrays("true_parameters", summary.true_parameters);
}

void lay_out_result(auto&& group, auto& result) {
  lay_out_estimate(group, "elbo", result.elbo);
  lay_out_estimate(group, "objective", result.objective);
  group.value("exact_log_likelihood", result.exact_log_likelihood);
  lay_out_estimate(group, "score", result.score);
  group.value("score_method", result.score_method);
  lay_out_estimate(group, "held_out_elbo", result.held_out_elbo);
  lay_out_estimate(group, "held_out_score", result.held_out_score);
  group.value("held_out_exact", result.held_out_exact);
  group.value("filtering_rmse", result.filtering_rmse);
  group.value("smoothing_rmse", result.smoothing_rmse);
  group.value("held_out_filtering_rmse", result.held_out_filtering_rmse);
  group.value("mean_effective_sample_size", result.mean_effective_sample_size);
  group.value("seconds", result.seconds);
  group.array("log_likelihood", result.per_filter, "filter");
  group.arrays("gradient", result.gradient);
  group.arrays("gradient_sd", result.gradient_sd);
  group.arrays("exact_gradient", result.exact_gradient);
}

void lay_out_data(auto& group, auto& data) {
  group.array("observations", data.joined.observations, {"step", "observation"});
  group.array("controls", data.joined.controls, {"step", "control"});
  group.array("states", data.joined.states, {"step", "true_state"});
  group.array("time", data.joined.times, "step");
  group.value("times_are_dates", data.joined.times_are_dates);
  group.array("series_names", data.series_names, "series");
  group.array("series_steps", data.series_steps, "series");
  group.array("training_steps", data.rest.training_steps, "series");
  group.array("test_steps", data.rest.test_steps, "series");
  group.array("observation_names", data.rest.observation_names, "observation");
  group.array("control_names", data.rest.control_names, "control");
  group.array("state_names", data.rest.state_names, "true_state");
  group.value("time_name", data.rest.time_name);
  group.value("missing", data.rest.missing);
  group.value("notes", data.rest.notes);
}

void lay_out_covariates(auto&& group, auto& covariates) {
  group.array("names", covariates.names, "covariate");
  group.array("time", covariates.times, "covariate_row");
  group.array("values", covariates.values, {"covariate_row", "covariate"});
  group.array("table_rows", covariates.table_rows, "covariate_table");
  group.array("table_is_constant", covariates.table_is_constant, "covariate_table");
  group.array("series_table", covariates.series_table, "series");
}

// Calls `visit` with the name and the values of each curve.
void for_each_curve(auto& history, auto visit) {
  visit("elbo", history.elbo);
  visit("elbo_se", history.elbo_se);
  visit("objective", history.objective);
  visit("largest_gradient", history.largest_gradient);
  visit("rate_scale", history.rate_scale);
  visit("skipped", history.skipped);
  visit("seconds", history.seconds);
  visit("exact_log_likelihood", history.exact_log_likelihood);
  visit("held_out_objective", history.held_out_objective);
}

void lay_out_history(auto&& group, auto& history, bool parameters) {
  for_each_curve(history,
                 [&](const char* name, auto& curve) { group.array(name, curve, "epoch"); });
  if (!parameters) return;
  group.arrays("parameters", history.parameters, {"epoch"});
  group.arrays("gradient", history.gradient, {"epoch"});
}

void lay_out_checkpoint(auto&& group, auto& checkpoint) {
  group.array("point", checkpoint.point, "coordinate");
  group.array("good_point", checkpoint.good_point, "coordinate");
  group.array("best_point", checkpoint.best_point, "coordinate");
  group.array("optimizer_state", checkpoint.optimizer_state, "entry");
  group.value("iterations", checkpoint.iterations);
  group.value("skipped_in_a_row", checkpoint.skipped_in_a_row);
  group.value("best_objective", checkpoint.best_objective);
  group.value("best_epoch", checkpoint.best_epoch);
  group.value("stopped_early", checkpoint.stopped_early);
}

void lay_out_moments(auto& group, const std::string& name, auto& moments, Axes axes) {
  group.array(name + "_mean", moments.mean, axes);
  group.array(name + "_variance", moments.variance, axes);
  axes.insert(axes.end() - 1, "quantile");
  group.array(name + "_quantiles", moments.quantiles, axes);
}

void lay_out_coordinates(auto& group, const std::string& axis, auto& coordinates) {
  group.array(axis + "_names", coordinates.names, axis);
  group.array(axis + "_is_angle", coordinates.angles, axis);
  group.array(axis + "_is_discrete", coordinates.discrete, axis);
  group.array(axis + "_is_not_discrete", coordinates.not_discrete, axis);
  group.array(axis + "_is_non_negative", coordinates.non_negative, axis);
}

void lay_out_inference(auto& group, auto& inference) {
  auto& values = inference.values;
  group.array("quantile", inference.quantile_levels, "quantile");
  lay_out_moments(group, "filtering", values.filtering, {"step", "state"});
  lay_out_moments(group, "predictive", values.predictive, {"step", "state"});
  lay_out_moments(group, "predictive_observation", values.predictive_observation,
                  {"step", "observation"});
  lay_out_moments(group, "forecast", values.forecast, {"step", "horizon", "state"});
  lay_out_moments(group, "forecast_observation", values.forecast_observation,
                  {"step", "horizon", "observation"});
  lay_out_moments(group, "smoothing", values.smoothing, {"step", "state"});
  group.array("effective_sample_size", values.effective_sample_size, "step");
  group.array("log_likelihood_increments", values.increments, "step");
  group.array("resampled", values.resampled, "step");
  group.array("predictive_rank", values.predictive_rank, {"step", "observation"});
  lay_out_coordinates(group, "state", values.state_coordinates);
  lay_out_coordinates(group, "observation", values.observation_coordinates);
}

void lay_out_clouds(auto&& group, auto& inference) {
  auto& values = inference.values;
  group.array("cloud_step", inference.cloud_steps, "cloud_step");
  group.array("positions", values.positions, {"cloud_step", "particle", "state"});
  group.array("log_weights", values.log_weights, {"cloud_step", "particle"});
  group.array("resampled_positions", values.resampled_positions,
              {"cloud_step", "particle", "state"});
  group.array("resampled_log_weights", values.resampled_log_weights, {"cloud_step", "particle"});
}

void lay_out_scan(auto&& group, auto& scan) {
  group.value("parameter", scan.parameter);
  group.array("value", scan.values, "value");
  group.array("log_likelihood", scan.log_likelihood, "value");
  group.array("elbo", scan.elbo, "value");
  group.array("elbo_se", scan.elbo_se, "value");
  group.array("exact_log_likelihood", scan.exact_log_likelihood, "value");
}

}  // namespace placer::host::storage
