#include "framework/filter/block_run.hpp"

#include <algorithm>
#include <cmath>

namespace placer::host {

BlockRun::BlockRun(const Layout& layout, const TapePlan& plan, const Task& task, double* memory,
                   Watching watching)
    : layout_(layout),
      plan_(plan),
      task_(task),
      tape_(memory + layout.scratch_size),
      stepper_(layout, task, memory) {
  impossible_step_.fill(-1);
  if (watching != Watching::none) watch_.emplace(layout, task, watching);
}

Record BlockRun::record(std::size_t slot) const {
  return {layout_, tape_ + slot * layout_.record_size};
}

// Holds the posterior at the end of `segment`.
double* BlockRun::checkpoint(std::size_t segment) const {
  return tape_ + plan_.length * layout_.record_size + segment * layout_.checkpoint_size;
}

// The first segment is the short one, because the last is never run twice.
std::size_t BlockRun::segment_start(std::size_t segment) const {
  return segment == 0 ? 0 : task_.series.steps() - (plan_.checkpoints + 1 - segment) * plan_.length;
}

Posterior BlockRun::before(std::size_t segment) const {
  if (segment == 0) return {};
  return {layout_, checkpoint(segment - 1)};
}

void BlockRun::tally(std::size_t step, const StepResult& result) {
  for (std::size_t lane = 0; lane < task_.filters; ++lane) {
    log_likelihood_[lane] += result.increment[lane];
    score_[lane] += result.score[lane];
    if (std::isinf(log_likelihood_[lane]) && impossible_step_[lane] < 0) {
      impossible_step_[lane] = static_cast<std::int64_t>(step);
    }
  }
}

void BlockRun::forward(std::size_t segment, bool first_time) {
  // A pass whose tape nobody will read takes turns between two records.
  const bool taped = task_.gradient && (!first_time || segment == plan_.checkpoints);
  const std::size_t first = segment_start(segment);
  Posterior last = before(segment);
  std::size_t slot = 0;
  for (std::size_t step = first, end = segment_start(segment + 1); step < end; ++step) {
    slot = taped ? step - first : (step - first) % 2;
    const Record now = record(slot);
    const std::span upcoming(tape_ + (slot + 1) * layout_.record_size,
                             taped && step + 1 < end ? layout_.record_size : 0);
    const StepResult result = stepper_.forward(step, last, now, upcoming);
    if (first_time) tally(step, result);
    if (first_time && watch_) watch_->observe(step, last, now);
    last = now;
  }
  if (first_time && segment < plan_.checkpoints) {
    std::copy_n(tape_ + slot * layout_.record_size, layout_.checkpoint_size, checkpoint(segment));
  }
}

void BlockRun::backward(std::size_t segment) {
  const std::size_t first = segment_start(segment);
  std::size_t step = segment_start(segment + 1) - 1;
  Record now = record(step - first);
  for (; step > first; --step) {
    const Record last = record(step - first - 1);
    __builtin_prefetch(last.resampled);  // the next step can do nothing until it has read this
    stepper_.backward(step, last, now);
    now = last;
  }
  stepper_.backward(first, before(segment), now);
}

void BlockRun::run() {
  for (std::size_t segment = 0; segment <= plan_.checkpoints; ++segment) forward(segment, true);
  if (!task_.gradient) return;
  stepper_.start_backward();
  if (task_.series.steps() == 0) return;
  for (std::size_t segment = plan_.checkpoints + 1; segment-- > 0;) {
    if (segment != plan_.checkpoints) forward(segment, false);
    backward(segment);
  }
}

void BlockRun::report(std::size_t lane, Evaluation& evaluation, std::size_t row) const {
  const bool possible = impossible_step_[lane] < 0;
  const bool elbo = layout_.engine.settings.objective == Objective::elbo;
  evaluation.log_likelihood[row] = log_likelihood_[lane];
  evaluation.objective[row] = elbo || !possible ? log_likelihood_[lane] : score_[lane];
  evaluation.impossible_step[row] = impossible_step_[lane];
  if (watch_) evaluation.symptoms[row] = watch_->symptoms(lane);
  if (task_.gradient && possible) stepper_.write_gradient(lane, evaluation.gradient.row(row));
}

}  // namespace placer::host
