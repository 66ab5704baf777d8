#include "framework/filter/stepper.hpp"

#include <algorithm>
#include <cmath>

namespace placer::host {

Stepper::Stepper(const Layout& layout, const Task& task, double* scratch)
    : block_(layout, task, scratch) {
  for (const auto& stage : layout.stages) stage->start(block_);
}

StepResult Stepper::forward(std::size_t index, const Posterior& last, const Record& now,
                            std::span<const double> upcoming) {
  block_.task.throw_if_stopped();
  Step step(block_, index, last, now);
  if (block_.layout.chunks == 1) step.upcoming = upcoming;
  for (const auto& stage : block_.layout.stages) stage->forward(step);
  return static_cast<const StepResult&>(step);
}

void Stepper::backward(std::size_t index, const Posterior& last, const Record& now) {
  block_.task.throw_if_stopped();
  Step step(block_, index, last, now);
  Rows& rows = block_.rows;
  const auto& stages = block_.layout.stages;
  if (step.resampled() != 0) {
    block_.for_each_chunk([&](const Chunk& chunk) {
      block_.fill(rows.by_last_positions, block_.layout.dimension, chunk, 0);
      block_.fill(rows.by_last_log_weights, 1, chunk, 0);
    });
  }
  for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) (*stage)->backward(step);

  if (step.resampled() != 0) {
    std::swap(rows.by_positions, rows.by_last_positions);
    std::swap(rows.by_log_weights, rows.by_last_log_weights);
  } else {
    std::swap(rows.by_positions, rows.by_previous);
  }
  const std::size_t truncation = block_.engine.settings.truncation;
  if (truncation != 0 && index % truncation == 0) clear_adjoints();
}

void Stepper::clear_adjoints() const {
  block_.fill(block_.rows.by_positions, block_.layout.dimension, block_.whole(), 0);
  block_.fill(block_.rows.by_log_weights, 1, block_.whole(), 0);
}

void Stepper::start_backward() {
  const Layout& layout = block_.layout;
  std::fill_n(block_.rows.by_parameters,
              layout.stripes * block_.engine.parameter_count * layout.block.lanes, 0.0);
  clear_adjoints();
}

void Stepper::write_gradient(std::size_t lane, double* gradient) const {
  const Layout& layout = block_.layout;
  const std::size_t count = block_.engine.parameter_count;
  std::fill_n(gradient, count, 0.0);
  for (std::size_t stripe = 0; stripe < layout.stripes; ++stripe) {
    for (std::size_t p = 0; p < count; ++p) {
      gradient[p] += block_.rows.by_parameters[(stripe * count + p) * layout.block.lanes + lane];
    }
  }
}

SingleRun::SingleRun(const Layout& layout, const Task& task)
    : layout_(layout),
      memory_(layout.scratch_size + 2 * layout.record_size),
      stepper_(layout, task, memory_.data()) {}

Record SingleRun::record(std::size_t step) const {
  return {layout_, memory_.data() + layout_.scratch_size + step % 2 * layout_.record_size};
}

StepResult SingleRun::advance() {
  const StepResult result = stepper_.forward(steps_, latest(), record(steps_));
  ++steps_;
  return result;
}

}  // namespace placer::host
