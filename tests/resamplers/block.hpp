// Calls a bundled resampler on a block of clouds, as the filter does.
#pragma once

#include <placer/core/cloud.hpp>
#include <random>

#include "framework/loading/instance.hpp"
#include "framework/services/random.hpp"

namespace placer::test {

host::Instance bundled_resampler(const std::string& name, const host::Values& values = {},
                                 size_t dimension = 1);

// `positions` is by rows, and the log-weights are normalised here.
Cloud<double> cloud_of(const Vector<double>& positions, const Vector<double>& log_weights);
// Standard normal positions, and normal log-weights of the given standard deviation.
Cloud<double> random_cloud(size_t particles, size_t dimension, double spread,
                           std::mt19937_64& bits);

double largest_difference(Span<const double> a, Span<const double> b);  // infinite after a NaN

// Every uniform is the same number.
struct FixedUniform {
  explicit FixedUniform(double number);
  placer_random abi;
  double uniform;
};

class Block {
 public:
  // One cloud for each lane.
  Block(host::Instance resampler, const std::vector<Cloud<double>>& clouds, std::uint64_t seed = 1);
  Block(const Block&) = delete;

  std::vector<Resampled<double>> forward();
  // The adjoints of each cloud's positions and log-weights, for the same `by_result` in each.
  std::vector<Cloud<double>> backward(const Resampled<double>& by_result);
  Vector<double> parameter_adjoints(size_t lane) const;

  placer_resample_call call{};

 private:
  void write(Span<const double> numbers, size_t lane, Vector<double>& rows) const;
  Vector<double> read(const Vector<double>& rows, size_t lane) const;

  host::Instance resampler_;
  host::RandomSource random_;
  Vector<double> positions_, log_weights_, weights_, new_positions_, new_log_weights_;
  Vector<double> workspace_, by_parameters_;
  Indices ancestors_;
};

}  // namespace placer::test
