#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "framework/common/component.hpp"
#include "framework/common/series.hpp"
#include "framework/filter/symptoms.hpp"
#include "framework/services/random.hpp"

namespace placer::host {

std::vector<std::string> method_names();

// What is maximised. The last two need true states, and are means over the steps that have one.
enum class Objective {
  elbo,                 // the log-likelihood estimate
  squared_error,        // minus the squared distance of the filtering mean from the true state
  state_log_likelihood  // the log-density of the true state under a kernel estimate of the cloud
};

inline std::vector<std::string> objective_names() {
  return {"elbo", "squared_error", "state_log_likelihood"};
}

struct FilterSettings {
  std::size_t particles = 100;
  std::size_t batch = 1;
  double ess_threshold = 1;
  std::string method = "standard";  // one of `method_names()`
  Objective objective = Objective::elbo;
  double state_bandwidth = 1;  // the kernel's standard deviation, for `state_log_likelihood`
  std::size_t truncation = 0;  // gradients stop at every multiple of this many steps; 0: never
  std::size_t tape_bytes = std::size_t{320} << 20;  // for each thread; longer tapes are replayed
};

// Filters [first, first + count) of the batch.
struct FilterRange {
  std::size_t first = 0;
  std::size_t count = 0;
};

// How one call runs. Neither member changes a result.
struct Execution {
  bool use_threads = true;  // those of the caller's oneTBB arena
  std::stop_token stop;     // beside the request to stop the whole process
};

// One entry, or row, for each filter.
struct Evaluation {
  std::vector<double> log_likelihood;  // -infinity after an impossible observation
  std::vector<double> objective;
  // Of the objective: filters x parameters; empty unless asked for. Zeros after an impossible
  // observation. It may hold NaN or infinity where a derivative overflowed.
  Tensor gradient;
  // The first step, from 0, at which every particle had weight zero; -1 if there was none.
  std::vector<std::int64_t> impossible_step;
  std::vector<Symptoms> symptoms;  // empty unless asked for
};

// A batch of independent particle filters.
//
// `parameters` holds those of the model, the proposal and the resampler, end to end and as plugins
// take them: a covariance is its Cholesky factor. No
// result depends on the number of threads. Calls throw RunError, which names the plugin, the
// operation and the step, if a plugin fails; NumericalError if it gives NaN; and Stopped on
// request.
class Filter {
 public:
  // Throws InputError, with the reason, for a combination that cannot work. Allocates no clouds.
  Filter(Component model, Component proposal, Component resampler, const FilterSettings& settings);
  Filter(Filter&&) noexcept;
  Filter& operator=(Filter&&) noexcept;
  ~Filter();

  const FilterSettings& settings() const;
  std::size_t parameter_count() const;
  // Filters run in blocks of this many. A range that starts at a multiple of it wastes no work.
  std::size_t lanes() const;
  // The most memory that `evaluate` needs; a double, as requests can be absurd.
  double bytes_needed(std::size_t steps, bool gradient, std::size_t threads) const;

  // Several threads may evaluate at once. A filter's result is the same in any range.
  Evaluation evaluate(const Series& series, std::span<const double> parameters,
                      const RandomKey& key, bool gradient) const;
  Evaluation evaluate(const Series& series, std::span<const double> parameters,
                      const RandomKey& key, bool gradient, FilterRange range,
                      Watching watching = Watching::none, const Execution& execution = {}) const;

  struct Engine;
  const Engine& engine() const { return *engine_; }

 private:
  std::unique_ptr<Engine> engine_;
};

}  // namespace placer::host
