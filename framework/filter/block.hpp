// A block of filters at work on one series: what its stages share at every step.
#pragma once

#include <stop_token>

#include "framework/common/error.hpp"
#include "framework/filter/layout.hpp"
#include "framework/services/threads.hpp"

namespace placer::host {

// What a block runs on.
struct Task {
  const Series& series;
  std::span<const double> parameters;
  RandomKey key;
  std::size_t first_filter = 0;
  std::size_t filters = 1;  // lanes beyond these are spare
  bool gradient = false;
  bool use_threads = true;  // within the cloud
  std::stop_token stop;

  void throw_if_stopped() const {
    if (stop_requested() || stop.stop_requested()) throw Stopped();
  }
};

// The numbers [first, first + extent.count) of each row.
struct Chunk {
  std::size_t index, stripe, first;
  kernels::Extent extent;
};

// Rows that live for one step, or from one step of the backward pass to the next.
struct Rows {
  kernels::WeightSums* sums;  // for each chunk
  double* prior;              // the log-weights after resampling
  double* spare;
  double* other_spare;
  // Adjoints: of this step's posterior, of the resampled positions, of the last step's posterior
  double* by_positions;
  double* by_log_weights;
  double* by_previous;
  double* by_last_positions;
  double* by_last_log_weights;
  double* by_parameters;  // for each stripe
};

struct Normalised {
  ByLane log_sum{};
  ByLane effective_sample_size{};
};

class Block {
 public:
  // `memory` holds layout.scratch_size numbers.
  Block(const Layout& planned, Task given, double* memory);

  template <class T>
  T* operator[](Scratch<T> place) const {
    return place.in(scratch_);
  }

  Chunk whole() const { return {0, 0, 0, layout.extent}; }
  template <class Work>
  void for_each_chunk(const Work& work) const;
  // Calls visit(index) for the numbers of the given lanes, without the padding.
  template <class Visit>
  void for_lanes(std::uint32_t lanes, std::size_t count, const Visit& visit) const;
  void fill(double* cloud, std::size_t count, const Chunk& chunk, double number) const;

  // With the step's data and the parameters, or their adjoints; the stage adds the clouds.
  placer_call model_call(std::size_t step, const Chunk& chunk) const;
  placer_call proposal_call(std::size_t step, const Chunk& chunk) const;
  placer_adjoint model_adjoint(const Chunk& chunk) const;
  placer_adjoint proposal_adjoint(const Chunk& chunk) const;

  // Adds `addend`, unless it is null. Weights that are all zero are made equal.
  Normalised normalise(double* log_weights, const double* addend, double* weights) const;
  // Its second half, after `kernels::exponentiate` has filled rows.sums for each chunk.
  Normalised finish_normalising(double* log_weights, double* weights) const;

  const Layout& layout;
  const Filter::Engine& engine;
  const Task task;
  const StepData data;
  const double equal_log_weight;
  Rows rows;

 private:
  Chunk chunk(std::size_t index, std::size_t stripe) const;

  double* scratch_;
};

template <class Work>
void Block::for_each_chunk(const Work& work) const {
  if (layout.chunks == 1) return work(whole());
  const auto run_stripe = [&](std::size_t stripe) {
    const std::size_t end = (stripe + 1) * layout.chunks / layout.stripes;
    for (std::size_t index = stripe * layout.chunks / layout.stripes; index < end; ++index) {
      work(chunk(index, stripe));
    }
  };
  if (task.use_threads && layout.stripes > 1) return in_parallel(layout.stripes, run_stripe);
  for (std::size_t stripe = 0; stripe < layout.stripes; ++stripe) run_stripe(stripe);
}

template <class Visit>
void Block::for_lanes(std::uint32_t lanes, std::size_t count, const Visit& visit) const {
  for (std::size_t lane = 0; lanes >> lane != 0; ++lane) {
    if ((lanes >> lane & 1U) == 0) continue;
    for (std::size_t start = 0; start < count * layout.block.stride; start += layout.block.stride) {
      for (std::size_t i = lane; i < layout.extent.count; i += layout.block.lanes) visit(start + i);
    }
  }
}

// A pointer into a cloud that may be absent.
template <class T>
T* offset(T* cloud, std::size_t first) {
  return cloud != nullptr ? cloud + first : nullptr;
}

inline ByLane in_every_lane(double number) {
  ByLane numbers;
  numbers.fill(number);
  return numbers;
}

}  // namespace placer::host
