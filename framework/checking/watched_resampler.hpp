// Stands between a filter and its resampler, and measures what each call does to the cloud. The
// likelihood alone would show that something is wrong, but not what.
#pragma once

#include "framework/checking/statistics.hpp"
#include "framework/loading/instance.hpp"

namespace placer::host::checking {

// Averages over calls and filters. With x, w the old cloud and y, v the new one, m = sum w x.
struct ResamplingEffects {
  // In units of the standard deviation of x without its weights.
  struct Coordinate {
    // The weights move the mean by d = m - mean(x), and the resampler errs by e = sum v (y - m).
    Average error;                 // e
    Average squared_error;         // e e
    Average pull;                  // d d
    Average excess_pull;           // e d
    Average unweighted_pull;       // (mean(y) - mean(x)) d
    Average variance;              // of x under w
    Average variance_change;       // that of y under v, normalised, less the old
    Average second_moment_change;  // sum v (y - m)^2, less the old variance
  };

  std::vector<Coordinate> coordinates;
  Average total_weight;                // sum v, as the likelihood increment takes it
  Average old_evenness, new_evenness;  // the effective sample size over N
};

// For one block of filters at a time, without gradients.
class WatchedResampler {
 public:
  explicit WatchedResampler(const Instance& resampler);
  WatchedResampler(const WatchedResampler&) = delete;
  WatchedResampler& operator=(const WatchedResampler&) = delete;

  Component component() const { return {resampler_.plugin().name(), &instance_}; }
  const ResamplingEffects& effects() const { return effects_; }

 private:
  static const void* find(const placer_instance* self, const char* id);
  static std::size_t workspace_size(const placer_instance* self, const placer_block* block);
  static placer_status forward(const placer_instance* self, const placer_resample_call* call,
                               placer_error* error);
  void record(const placer_resample_call& call, std::size_t lane);

  Instance resampler_;
  const placer_resampler* table_;
  placer_instance instance_;
  ResamplingEffects effects_;
};

}  // namespace placer::host::checking
