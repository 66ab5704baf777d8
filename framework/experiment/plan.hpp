// One run, with every key checked and every default filled in. docs/experiments.md lists the keys.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "framework/composition/composition.hpp"
#include "framework/data/simulated_times.hpp"
#include "framework/filter/inference.hpp"

namespace placer::host {

class Document;

// [data.simulate]
struct SimulationPlan {
  PluginChoice model;              // with the true parameters
  std::vector<std::size_t> steps;  // one for each series
  std::uint64_t seed = 0;
  Tensor controls;                  // a row for each step, or one for all; or empty
  std::size_t random_controls = 0;  // instead, this many standard normal inputs
  SimulatedTimes times;
  std::shared_ptr<const DataSource> covariates;  // may be null
};

// [data.held_out] or [data.test]: scored, and never trained on. The test part is the later one.
struct HeldOutPlan {
  std::size_t steps = 0;   // the last ones of every series
  std::size_t series = 0;  // the last ones, whole
};

// After the warm-up, the factor on the learning rate goes from 1 to `final_rate` at the last epoch.
// With `step` it is multiplied by `step_factor` every `step_epochs`.
enum class Schedule { constant, linear, cosine, exponential, step };

// [optimizer]
struct TrainingPlan {
  PluginChoice optimizer;
  std::size_t epochs = 100;
  std::size_t minibatch = 0;  // series in each step; 0: all
  double gradient_clip = 0;   // the largest norm of the unconstrained gradient; 0: no limit
  Schedule schedule = Schedule::constant;
  std::size_t warmup_epochs = 0;
  double final_rate = 0.01;
  std::size_t step_epochs = 100;
  double step_factor = 0.5;
  std::size_t patience = 0;  // stop after this many epochs without improvement; 0: never
  double min_improvement = 0;
  std::size_t max_skipped = 10;       // non-finite epochs in a row that end the run
  bool fixed_random_numbers = false;  // the same in every epoch; an optimizer may also demand it
  double checkpoint_seconds = 5;
  std::size_t checkpoint_epochs = 0;  // also at every multiple of this; 0: by time alone
};

// [scan]: the likelihood estimate along one parameter, at fixed random numbers.
struct ScanPlan {
  std::string parameter;    // by full name
  std::size_t element = 0;  // of an array, by rows
  double from = 0;
  double to = 0;
  std::size_t points = 101;

  double at(std::size_t point) const;
};

// [score]: the unbiased filter that scores every fit, where the model has no exact likelihood.
struct ScorePlan {
  std::size_t particles = 2000;  // 0: no score
  std::size_t batch = 8;
  std::string resampler;  // a plugin's name; empty: one is chosen by its traits
};

// [output] clouds. `sample` is the middle step's cloud, unless it has over 10,000 numbers.
enum class Clouds { none, sample, all, listed };

struct Plan {
  std::string name;     // of the experiment: its file's, unless it has the key `name`
  std::string variant;  // empty without [variants]
  std::uint64_t seed = 0;

  std::shared_ptr<const DataSource> file;        // either this or `simulation`
  std::shared_ptr<const DataSource> covariates;  // of `file`; may be null
  std::optional<SimulationPlan> simulation;
  HeldOutPlan held_out;  // early stopping watches it
  HeldOutPlan test;

  PluginChoice model;
  PluginChoice proposal;
  PluginChoice resampler;
  FilterSettings filter;
  std::optional<TrainingPlan> training;
  std::optional<ScanPlan> scan;
  ScorePlan score;
  InferenceSettings inference;  // with `cloud_steps` as listed; Assembly has the final ones
  Clouds clouds = Clouds::sample;
  // [output]: epochs between logged exact likelihoods, and between held-out scores; 0: never.
  std::size_t exact_every = 50;
  std::size_t held_out_every = 10;

  // The resolved experiment: each dotted key with its value in TOML. Paths are absolute.
  std::map<std::string, std::string> keys;
  // The keys that [sweep] sets for this run, with their values, in the file's order.
  std::vector<std::pair<std::string, std::string>> swept;
  std::shared_ptr<const Document> document;  // knows where each key was written
  std::vector<std::string> notes;            // for standard error: what was replaced or left out

  // `keys` as an experiment file, which resolves to the same keys.
  std::string toml() const;
  // Tells the runs of a sweep apart: "soft, seed = 2". Empty for a single run.
  std::string label() const;
  // Throws InputError with the file and line of `key`, or of the nearest table above it.
  [[noreturn]] void refuse(const std::string& key, const std::string& message) const;
};

// `Plan::keys` from `Plan::toml`.
std::map<std::string, std::string> resolved_keys(const std::string& toml);

struct KeyDifference {
  std::string key;
  std::string before;  // in TOML; empty if the key is absent
  std::string after;
};

// Between two texts from `Plan::toml`.
std::vector<KeyDifference> differences(const std::string& before, const std::string& after);

}  // namespace placer::host
