// What a run file holds. docs/run-files.md has the layout on disk.
//
// Parameters and gradients are by full name, such as "model.phi", and in the shape and units that
// the user wrote. A number that is not known is NaN.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "framework/common/inference.hpp"
#include "framework/data/load.hpp"

namespace placer::host {

inline constexpr int run_format_version = 1;
inline constexpr double not_known = std::numeric_limits<double>::quiet_NaN();

using NamedTensors = std::map<std::string, Tensor>;
using NamedTexts = std::map<std::string, std::string>;

// A run that was killed stays `running`; one that was asked to stop is `stopped`.
enum class RunStatus { running, stopped, failed, finished };
const char* status_name(RunStatus status);

// A mean over independent filters, with its standard error (NaN for a single filter).
struct MeanEstimate {
  double mean = not_known;
  double se = not_known;
};

// A fresh evaluation at the final parameters. Log-likelihoods are sums over series.
struct RunResult {
  MeanEstimate elbo;
  MeanEstimate objective;          // what training maximises: the ELBO unless another is chosen
  std::vector<double> per_filter;  // the log-likelihood estimates whose mean is the ELBO
  NamedTensors gradient;           // of the objective, for what is learned: the mean over filters
  NamedTensors gradient_sd;        // and the standard deviation of one filter's gradient
  double exact_log_likelihood = not_known;
  NamedTensors exact_gradient;  // of the log-likelihood, for what is learned

  // The log-likelihood of the final parameters by an estimator that is the same for every method.
  // Scores are comparable if their `score_method` is the same: "exact", or a filter's description.
  MeanEstimate score;
  std::string score_method;

  MeanEstimate held_out_elbo;   // by the run's own filter
  MeanEstimate held_out_score;  // by `score_method`
  double held_out_exact = not_known;
  // The same for the test part, which training never looks at.
  MeanEstimate test_elbo;
  MeanEstimate test_score;
  double test_exact = not_known;

  // Root mean squared distance from the true states, over the steps that have one.
  double filtering_rmse = not_known;
  double smoothing_rmse = not_known;
  double held_out_filtering_rmse = not_known;
  double test_filtering_rmse = not_known;
  double mean_effective_sample_size = not_known;

  double seconds = not_known;  // wall time of the evaluation, with its gradient
  // Its health was judged. Release 1.0 did not do that, and took the held-out figures from the
  // random numbers on which early stopping had picked the best epoch.
  bool judged = false;
};

// All that a comparison needs; cheap to read.
struct RunSummary {
  std::string study;    // the experiment file's name, without its extension
  std::string name;     // of the run, unique in its study
  std::string variant;  // empty without named variants
  std::string label;    // for people: the variant and the swept values
  RunStatus status = RunStatus::running;
  std::string message;          // why it failed or ended early
  std::size_t sweep_index = 0;  // its place among the runs of its experiment
  std::uint64_t seed = 0;

  std::string experiment;          // the resolved experiment, as TOML
  NamedTexts settings;             // the same by dotted key, each value as TOML: "\"adam\"", "0.01"
  std::vector<std::string> swept;  // the keys that [sweep] sets
  std::map<std::string, NamedTexts> plugins;  // by kind ("model"): name, version, checksum, file
  bool unbiased = false;                      // the filter's likelihood estimate is unbiased

  // Equal for runs on the same observations, controls, covariates, true states, and split into
  // parts.
  std::string data_fingerprint;
  std::string time_fingerprint;  // of the steps' times; empty in the files of release 1.0
  std::size_t steps = 0;         // over all training series
  std::size_t held_out_steps = 0;
  std::size_t test_steps = 0;

  NamedTensors parameters;           // all of them: final, or at the last checkpoint
  std::vector<std::string> learned;  // the names of those that `learn` lists
  NamedTensors initial_parameters;   // of the learned ones
  // Only for those that are learned in part: 1 for each element that is, and 0 for the others.
  NamedTensors learned_elements;
  NamedTensors true_parameters;  // where the data were simulated

  std::size_t epochs = 0;  // done so far, with the skipped ones
  std::size_t planned_epochs = 0;
  std::size_t skipped_epochs = 0;
  MeanEstimate latest_elbo;              // of the last epoch that was not skipped
  double seconds_per_epoch = not_known;  // median
  double seconds = 0;                    // wall time of the run, over all its resumptions
  std::size_t threads = 1;

  // The model's own, or none. They are stored with the inferred states, and only read into here.
  std::vector<std::string> state_names;

  std::optional<RunResult> result;  // once the run has been evaluated
  std::vector<Finding> findings;    // of the data, and once it is evaluated, of the run
};

// One entry, or row, for each epoch. An epoch is logged at the parameters that it started from.
struct TrainingHistory {
  std::vector<double> elbo;  // with minibatches, their sum over the epoch
  std::vector<double> elbo_se;
  std::vector<double> objective;
  std::vector<double> largest_gradient;      // the largest absolute component, before clipping
  std::vector<double> rate_scale;            // the schedule's factor on the learning rate
  std::vector<double> skipped;               // 1 if a step was skipped, else 0
  std::vector<double> seconds;               // wall time
  std::vector<double> exact_log_likelihood;  // at some epochs
  std::vector<double> held_out_objective;    // at some epochs
  NamedTensors parameters;                   // the learned ones: epochs x shape
  NamedTensors gradient;

  std::size_t epochs() const { return elbo.size(); }
};

// The likelihood estimate over one parameter, at fixed random numbers.
struct LikelihoodScan {
  std::string parameter;  // empty if there is no scan
  std::vector<double> values;
  std::vector<double> log_likelihood;  // of filter 0 alone
  std::vector<double> elbo;            // the mean over the batch
  std::vector<double> elbo_se;
  std::vector<double> exact_log_likelihood;
};

// Every series whole: its training steps, then the held-out ones, then those of the test.
struct StoredData : Data {
  std::vector<std::size_t> training_steps;  // for each series
  std::vector<std::size_t> test_steps;      // for each series, or empty without a test part
};

// State inference at the final parameters. Along the step axis the series lie end to end, each
// whole. Parts that were not asked for are empty.
struct StoredInference {
  Inference values;
  std::vector<double> quantile_levels;
  std::vector<std::size_t> cloud_steps;  // for each cloud, its place on the step axis
};

// With the history, all that training needs to go on.
struct TrainingCheckpoint {
  std::vector<double> point;  // the learned parameters, unconstrained
  std::vector<double> optimizer_state;
  std::size_t iterations = 0;  // steps that the optimizer has taken
  // The last point that could be evaluated.
  std::vector<double> good_point;
  std::size_t skipped_in_a_row = 0;
  // Early stopping.
  std::vector<double> best_point;
  double best_objective = -std::numeric_limits<double>::infinity();
  std::size_t best_epoch = 0;
  bool stopped_early = false;
};

struct RunRecord {
  RunSummary summary;
  NamedTexts environment;  // the build and the machine
  StoredData data;
  TrainingHistory history;
  TrainingCheckpoint checkpoint;
  StoredInference inference;
  LikelihoodScan scan;
};

// For `RunSummary::data_fingerprint`. Names and times do not count.
std::string data_fingerprint(const StoredData& data);
// For `RunSummary::time_fingerprint`: the times as a model sees them.
std::string time_fingerprint(const StoredData& data);

// Joins along the first axis. Either may be empty.
void append_rows(Tensor& tensor, const Tensor& rows);

}  // namespace placer::host
