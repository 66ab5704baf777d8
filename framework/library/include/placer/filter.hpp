// Particle filters on arrays in memory. Link to Placer::framework, and compile with the version of
// xtensor that Placer was built with.
#pragma once

#include <placer/abi.h>

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <variant>
#include <vector>

// xtensor sorted its headers into folders in version 0.26.
#if __has_include(<xtensor/containers/xarray.hpp>)
#include <xtensor/containers/xarray.hpp>
#else
#include <xtensor/xarray.hpp>
#endif

namespace placer {

namespace host {
struct FilterState;
struct TrackerState;
}  // namespace host

// The same as `xt::xarray<double>` at xtensor's defaults. Any xtensor expression converts to it.
using Array = xt::xarray<double, xt::layout_type::row_major, std::allocator<double>>;

// By full name, such as "model.phi". A covariance is the symmetric matrix.
using Parameters = std::map<std::string, Array>;

// A plugin's setting, as an experiment file would give it.
struct SettingValue {
  // From a number, a boolean, a text or an array.
  SettingValue(double number) : value(Array(number)) {}
  SettingValue(std::integral auto number) : SettingValue(static_cast<double>(number)) {}
  SettingValue(bool flag) : value(std::in_place_type<bool>, flag) {}
  SettingValue(const char* text) : SettingValue(std::string(text)) {}
  SettingValue(std::string text) : value(std::move(text)) {}
  SettingValue(Array numbers) : value(std::move(numbers)) {}

  std::variant<Array, bool, std::string> value;  // A number is an array without axes.
};

// A table such as [model] of an experiment file.
struct PluginOptions {
  // A name, the path of a library, or a class of the program's own as `&placer::entry<Class>`.
  std::variant<std::string, const placer_entry*> plugin;
  std::map<std::string, SettingValue> settings;  // Those that differ from the plugin's defaults.
  std::set<std::string> learn;                   // The parameters that get a gradient.
  bool learn_all = false;                        // Whether all do.
};

// What a filter is made of. The names and defaults are those of an experiment file.
struct FilterOptions {
  PluginOptions model;                  // It must be named.
  PluginOptions proposal{"bootstrap"};  // By default, the model's own transition.
  PluginOptions resampler;              // It must be named.

  std::size_t particles = 100;      // In each filter.
  std::size_t batch = 1;            // Independent filters that `evaluate` averages.
  double ess_threshold = 1;         // Resamples below this share of effective particles.
  std::string method = "standard";  // Or "auxiliary" or "marginal".
  std::string objective = "elbo";   // Or "squared_error" or "state_log_likelihood".
  double state_bandwidth = 1;       // Of the kernel of "state_log_likelihood".
  std::size_t truncation = 0;       // Gradients stop at each multiple of so many steps; 0: never.

  // Of the state, observation and control, for a model that fits itself to its data; 0: its own.
  placer_dimensions dimensions{};
  std::size_t steps = 1;   // Of the longest series, for a plugin with parameters for each step.
  std::uint64_t seed = 0;  // Of random initial values, such as a network's weights.

  std::size_t threads = 1;  // At most, for a call; 0: one for each core. No result depends on it.
  std::vector<std::filesystem::path> plugin_path;  // Searched beside the bundled plugins.
};

// Known functions of time, on a grid of their own, as in [data.covariates].
struct CovariateTable {
  Array times;                           // They increase, and cover those of the data.
  std::map<std::string, Array> columns;  // By name, each with a finite value for each time.
  std::string interpolation = "linear";  // Or "constant": a value holds until the next time.
};

// Each array has a row for each step. One with a single axis is a single column.
struct TimeSeries {
  Array observations;             // NaN marks what is missing.
  std::optional<Array> controls;  // For a model that takes them.
  std::optional<Array> states;    // The true ones, for an objective on states; NaN if unknown.
  // They increase. Without them a step's time is its number, from 0. The initial state is at the
  // first, so a first row of NaN does what `data.start` does.
  std::optional<Array> times;
  std::optional<CovariateTable> covariates;  // For a model that reads them.
};

// The random numbers of a call, and the way to cancel it.
struct Call {
  std::uint64_t seed = 0;    // Gives the numbers of the final evaluation of a run with this seed.
  std::uint64_t series = 0;  // Of a set of series: each index has random numbers of its own.
  std::stop_token stop;      // A request on its source ends the call within a step.
};

// Thrown by a call whose `stop` was requested. The object can be used again.
struct Cancelled : std::runtime_error {
  // Its message is "cancelled".
  Cancelled() : std::runtime_error("cancelled") {}
};

// A log-likelihood, and perhaps a gradient.
struct Estimate {
  // The mean over the batch: the ELBO. Minus infinity after an impossible observation.
  double log_likelihood = 0;
  double standard_error = 0;  // Of that mean; NaN for a batch of one.
  Array per_filter;           // Each filter's own estimate.
  double objective = 0;       // What the gradient is of; by default the ELBO.
  // By the learned parameters. For a covariance S, the symmetric G with df = sum G_ij dS_ij.
  Parameters gradient;
  Array unconstrained_gradient;  // By the numbers of `ParticleFilter::unconstrained`.
  // The first step, from 0, at which no particle of some filter could explain the observation.
  // The gradient is then NaN.
  std::optional<std::size_t> impossible_step;
};

// Of distributions, with the state or the observation as the last axis. Angles are summarised as
// angles.
struct Summary {
  Array mean;       // The leading axes depend on the call.
  Array variance;   // Of each coordinate.
  Array quantiles;  // It has an axis for the levels before the last.
};

// Of the steps ahead, which are the first axis.
struct Forecast {
  Summary state;        // With the transition's noise.
  Summary observation;  // With the observation's noise too.
};

// What is known of the states of a whole series. The first axis is the step t.
struct Inferred {
  Summary filtering;            // The state given the observations up to t.
  Forecast predictive;          // Step t given the observations before it.
  Array increments;             // Of the log-likelihood.
  Array effective_sample_size;  // Near 1, the step's summaries rest on one particle.
  // Steps x observation: the predictive probability of less than what was seen, with ties broken at
  // random. It is uniform if the model is right, and NaN where the observation is missing.
  Array predictive_rank;
};

// The levels of quantiles, each from 0 to 1.
using Levels = std::vector<double>;

// A model, a proposal and a resampler, with values for their parameters.
//
// Bad arguments throw std::invalid_argument, which names them, and change nothing. A plugin that
// fails or gives NaN throws std::runtime_error, which names it and the step. Any number of threads
// may call const members at once. A copy is cheap, and has parameters of its own.
class ParticleFilter {
 public:
  // Loads the plugins, and checks that they work together.
  explicit ParticleFilter(const FilterOptions& options);

  // Those of the model.
  placer_dimensions dimensions() const;

  // All of them, learned or not.
  Parameters parameters() const;
  // Changes the named ones. Changing one that is not learned creates the plugins anew.
  void set_parameters(const Parameters& parameters);

  // The learned parameters as one vector, every value of which is valid: what an optimizer moves.
  Array unconstrained() const;
  // Far out, where a parameter would round to its bound, the map is constant.
  void set_unconstrained(const Array& point);
  // The map to all parameters, which leaves the filter as it is.
  Parameters constrain(const Array& point) const;
  // Its inverse. Parameters that are not named keep the filter's values.
  Array unconstrain(const Parameters& parameters) const;

  // Runs the batch of filters.
  Estimate evaluate(const TimeSeries& data, const Call& call = {}) const;
  // The same, with the gradient.
  Estimate differentiate(const TimeSeries& data, const Call& call = {}) const;
  // With its gradient. Nothing unless the model has an exact likelihood that is accurate here.
  std::optional<Estimate> exact(const TimeSeries& data) const;

  // Follows the first filter of the batch.
  Inferred infer(const TimeSeries& data, const Levels& levels = {0.05, 0.5, 0.95},
                 const Call& call = {}) const;
  // The state at each step given all observations, from so many paths drawn backwards.
  Summary smooth(const TimeSeries& data, std::size_t paths,
                 const Levels& levels = {0.05, 0.5, 0.95}, const Call& call = {}) const;

  // Draws states and observations from the model. A model with controls needs a row for each step.
  TimeSeries simulate(std::size_t steps, std::uint64_t seed,
                      const std::optional<Array>& controls = {}) const;
  // The same at these times, of which the first is the initial state's. The result holds its
  // inputs.
  TimeSeries simulate_at(const Array& times, std::uint64_t seed,
                         const std::optional<Array>& controls = {},
                         const std::optional<CovariateTable>& covariates = {}) const;

 private:
  friend class Tracker;
  std::shared_ptr<const host::FilterState> state_;
};

// A weighted cloud.
struct Particles {
  Array positions;  // Particles x state.
  Array weights;    // They sum to 1.
};

// One filter that takes its observations as they arrive, in constant memory. It gives the numbers
// that `ParticleFilter::infer` gives for the whole series. It serves one thread at a time.
class Tracker {
 public:
  // It keeps the parameters that `filter` has now.
  explicit Tracker(const ParticleFilter& filter, const Call& call = {});
  Tracker(Tracker&& other) noexcept;
  // One that has been moved from can only be assigned to or destroyed.
  Tracker& operator=(Tracker&& other) noexcept;
  // It may outlive its filter.
  ~Tracker();

  // Takes one step, and returns the log-density of the observation given the earlier ones. If that
  // is minus infinity, the step counts as unobserved. If it throws, no step was taken.
  double observe(const Array& observation, const std::optional<Array>& control = {});
  // The same at a time after the last. Either every step has a time, or none has.
  double observe_at(double time, const Array& observation,
                    const std::optional<Array>& control = {});
  // For the steps and forecasts to come. It replaces any earlier table, so it need only cover the
  // times from the latest step on.
  void set_covariates(const CovariateTable& covariates);

  std::size_t steps() const;      // Taken so far.
  double log_likelihood() const;  // The sum of what `observe` has returned.

  // After the latest step. Before the first, this and the next two throw std::logic_error.
  Particles cloud() const;
  // Of that cloud's weights.
  double effective_sample_size() const;
  // Of that cloud.
  Summary state(const Levels& levels = {0.05, 0.5, 0.95}) const;

  // Of the next `horizon` steps. Without a row of controls for each, the latest control is held.
  // Steps with times go on as far apart as they have been on average.
  Forecast forecast(std::size_t horizon, const Levels& levels = {0.05, 0.5, 0.95},
                    const std::optional<Array>& controls = {}) const;
  // Of steps at these times, which follow that of the latest `observe_at`.
  Forecast forecast_at(const Array& times, const Levels& levels = {0.05, 0.5, 0.95},
                       const std::optional<Array>& controls = {}) const;

 private:
  std::unique_ptr<host::TrackerState> state_;
};

}  // namespace placer
