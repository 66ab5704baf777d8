// State inference: filtering, prediction and smoothing, from one filter of the batch.
#pragma once

#include "framework/common/inference.hpp"
#include "framework/filter/filter.hpp"

namespace placer::host {

struct InferenceSettings {
  std::vector<double> quantiles{0.05, 0.5, 0.95};
  std::size_t horizon = 0;               // predict 1 to this many steps ahead from every step
  std::size_t smoothing_paths = 0;       // paths drawn by backward sampling
  std::vector<std::size_t> cloud_steps;  // ascending: the steps whose clouds are kept
};

// Throws InputError if the model cannot give what is asked for.
void check_inference(const Filter& filter, const InferenceSettings& settings);

// The memory that `infer` needs.
double inference_bytes(const Filter& filter, std::size_t steps, const InferenceSettings& settings);

// Follows filter 0 of the batch that `Filter::evaluate` runs with the same key.
Inference infer(const Filter& filter, const Series& series, std::span<const double> parameters,
                const RandomKey& key, const InferenceSettings& settings,
                const Execution& execution = {});

}  // namespace placer::host
