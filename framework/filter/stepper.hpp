#pragma once

#include "framework/filter/stage.hpp"

namespace placer::host {

// The loop over the stages of one step of a block of filters, forwards and backwards.
class Stepper {
 public:
  // `scratch` holds layout.scratch_size numbers.
  Stepper(const Layout& layout, const Task& task, double* scratch);

  // `last` is not read at step 0. `upcoming` is the next step's record, if it is out of the cache.
  StepResult forward(std::size_t index, const Posterior& last, const Record& now,
                     std::span<const double> upcoming = {});

  void start_backward();
  void backward(std::size_t index, const Posterior& last, const Record& now);
  void write_gradient(std::size_t lane, double* gradient) const;

 private:
  void clear_adjoints() const;

  Block block_;
};

// One filter that takes a step at a time, and keeps only its latest cloud.
class SingleRun {
 public:
  // The layout has one lane. The task's series must hold each step's row when that is taken.
  SingleRun(const Layout& layout, const Task& task);

  // If it throws, the cloud is as it was.
  StepResult advance();
  std::size_t steps() const { return steps_; }
  Record latest() const { return record(steps_ - 1); }  // after the first step

 private:
  Record record(std::size_t step) const;

  const Layout& layout_;
  Buffer memory_;
  Stepper stepper_;
  std::size_t steps_ = 0;
};

}  // namespace placer::host
