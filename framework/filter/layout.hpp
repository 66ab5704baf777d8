// The stages of a block of filters, and where they keep their clouds. Sizes count doubles.
#pragma once

#include <memory>

#include "framework/filter/engine.hpp"
#include "framework/kernels/weights.hpp"

namespace placer::host {

using kernels::ByLane;

class Stage;
class ChunkStage;

// Where some Ts lie in a piece of memory.
template <class T>
struct Place {
  static constexpr std::size_t nowhere = ~std::size_t{0};
  std::size_t offset = nowhere;

  T* in(double* memory) const {
    return offset == nowhere ? nullptr : reinterpret_cast<T*>(memory + offset);
  }
};

// In each step's record, for its backward pass.
template <class T = double>
struct Kept : Place<T> {};

// In the block's own memory, which every step reuses.
template <class T = double>
struct Scratch : Place<T> {};

placer_block make_block(std::size_t particles, std::size_t lanes);

// A cloud is cut into chunks that fit the cache, and runs of chunks into stripes, which are the
// threads' tasks. Both depend on sizes alone.
class Layout {
 public:
  // For one filter whose states are wanted, and no objective.
  explicit Layout(const Filter::Engine& engine) : Layout(engine, 1, false) {}
  Layout(const Filter::Engine& engine, std::size_t lanes, bool with_objective = true);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;
  ~Layout();

  // For stages, as they are made. A count of 0 gives a null pointer.
  template <class T = double>
  Kept<T> keep(std::size_t count) {
    return {take<T>(record_size, count)};
  }
  template <class T = double>
  Scratch<T> lend(std::size_t count) {
    return {take<T>(scratch_size, count)};
  }
  void add(std::unique_ptr<Stage> stage);
  void add(std::unique_ptr<ChunkStage> stage);

  std::size_t cloud() const { return dimension * block.stride; }
  // Copies a cloud of one lane to an array of particles x state.
  void write_by_particle(const double* positions, double* table) const;

  const Filter::Engine& engine;
  const placer_block block;
  const kernels::Extent extent;
  const std::size_t padded;  // numbers in a row, with its padding
  const std::size_t dimension;
  const std::size_t chunk_length, chunks, stripes;
  std::size_t record_size = 0, scratch_size = 0;

  // What all stages share; see `Posterior` and `Record`. A checkpoint is the start of a record.
  const Kept<ByLane> effective_sample_size;
  const Kept<> positions, log_weights, weights;
  const std::size_t checkpoint_size;
  const Kept<std::uint32_t> resampled;
  const Kept<> previous;
  // See `Rows`.
  const Scratch<kernels::WeightSums> sums;
  const Scratch<> prior, spare, other_spare, by_log_weights, by_last_log_weights;
  const Scratch<> by_positions, by_previous, by_last_positions, by_parameters;

  std::vector<std::unique_ptr<Stage>> stages;

 private:
  template <class T>
  static Place<T> take(std::size_t& used, std::size_t count) {
    if (count == 0) return {};
    constexpr std::size_t line = PLACER_PADDING * sizeof(double);
    const Place<T> place{used};
    used += (count * sizeof(T) + line - 1) / line * PLACER_PADDING;
    return place;
  }
};

// What the next step needs of a step.
struct Posterior {
  Posterior() = default;
  Posterior(const Layout& layout, double* memory)
      : effective_sample_size(layout.effective_sample_size.in(memory)),
        positions(layout.positions.in(memory)),
        log_weights(layout.log_weights.in(memory)),
        weights(layout.weights.in(memory)) {}

  ByLane* effective_sample_size = nullptr;
  double* positions = nullptr;
  double* log_weights = nullptr;
  double* weights = nullptr;
};

// What the backward pass needs of a step.
struct Record : Posterior {
  Record(const Layout& layout, double* start)
      : Posterior(layout, start),
        resampled(layout.resampled.in(start)),
        previous(layout.previous.in(start)),
        memory(start) {}

  std::uint32_t* resampled;  // bit f: filter f was resampled on the way into this step
  double* previous;          // the resampled positions, unless no filter was
  double* memory;            // with all that the stages keep
};

// The tape holds `length` steps. If the series is longer, each earlier segment is run again from a
// checkpoint when the backward pass reaches it.
struct TapePlan {
  TapePlan(const Layout& layout, std::size_t steps, bool gradient);

  std::size_t length = 0;
  std::size_t checkpoints = 0;
  double size = 0;  // of all that the block needs
};

}  // namespace placer::host
