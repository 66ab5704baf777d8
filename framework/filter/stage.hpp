// A step of a filter is a row of stages, run in order, and in reverse for the gradient.
#pragma once

#include "framework/filter/block.hpp"

namespace placer::host {

struct StepResult {
  ByLane increment{};  // -infinity if every weight was zero; the weights are then made equal
  ByLane score{};      // this step's term of an objective on true states
  // The log-weights that go with `Step::previous()`; null if they are equal.
  const double* prior = nullptr;
};

// The context of one step, through which each stage hands its results to the next.
struct Step : StepResult {
  Step(const Block& running, std::size_t number, const Posterior& before, const Record& record)
      : block(running), index(number), last(before), now(record), candidates(before) {}

  template <class T>
  T* operator[](Kept<T> place) const {
    return place.in(now.memory);
  }
  template <class T>
  T* operator[](Scratch<T> place) const {
    return block[place];
  }

  std::uint32_t resampled() const { return *now.resampled; }
  bool observed() const { return block.data.observed(index); }
  // The positions that the move starts from; null at step 0.
  const double* previous() const {
    if (index == 0) return nullptr;
    return resampled() != 0 ? now.previous : last.positions;
  }
  RandomSource random(Purpose purpose) const {
    return {block.task.key, purpose, index, block.task.first_filter, block.layout.block.lanes};
  }

  const Block& block;
  const std::size_t index;
  const Posterior& last;  // not to be read at step 0
  const Record& now;

  // Forwards
  std::span<const double> upcoming;  // the next step's record, if it is out of the cache
  Posterior candidates;              // what is resampled: `last`, unless a stage reweights it
  ByLane correction{};               // is taken off the increment
  // Backwards: adjoints
  double by_increment = 0;
  double by_correction = 0;
  // Of the log-probability of the move's discrete draws, unless that is `rows.by_log_weights`.
  const double* by_score = nullptr;
  ByLane by_log_sum{};  // of the new weights' sum, before they were normalised
};

// A stage reserves its record and its scratch from the Layout as it is made. It has no other state,
// since many blocks run it at once.
class Stage {
 public:
  virtual ~Stage() = default;

  // Once for each series. Throws InputError if that does not suit the stage.
  virtual void start(const Block& /*block*/) const {}
  virtual void forward(Step& step) const = 0;
  // Takes `block.rows`' adjoints of its outputs to those of its inputs.
  virtual void backward(Step& step) const = 0;
  // The new weights hold a NaN. Throws NumericalError if this stage's plugin is the cause.
  virtual void explain_nan(const Step& /*step*/) const {}
};

// A stage that treats each particle alone. Those in a row share one pass over the cloud, chunk by
// chunk, on several threads.
class ChunkStage {
 public:
  virtual ~ChunkStage() = default;

  virtual void forward(const Step& step, const Chunk& chunk) const = 0;
  virtual void backward(const Step& step, const Chunk& chunk) const = 0;
  virtual void explain_nan(const Step& /*step*/) const {}
};

}  // namespace placer::host
