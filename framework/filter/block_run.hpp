#pragma once

#include <optional>

#include "framework/filter/watch.hpp"

namespace placer::host {

// One block of filters over a whole series: forwards, and then backwards while the tape is warm.
class BlockRun {
 public:
  // `memory` holds plan.size numbers.
  BlockRun(const Layout& layout, const TapePlan& plan, const Task& task, double* memory,
           Watching watching);

  void run();
  // Writes one filter's results to the given row.
  void report(std::size_t lane, Evaluation& evaluation, std::size_t row) const;

 private:
  Record record(std::size_t slot) const;
  double* checkpoint(std::size_t segment) const;
  std::size_t segment_start(std::size_t segment) const;
  Posterior before(std::size_t segment) const;
  void forward(std::size_t segment, bool first_time);
  void backward(std::size_t segment);
  void tally(std::size_t step, const StepResult& result);

  const Layout& layout_;
  const TapePlan& plan_;
  const Task& task_;
  double* const tape_;
  Stepper stepper_;
  std::optional<Watch> watch_;
  ByLane log_likelihood_{};
  ByLane score_{};
  std::array<std::int64_t, PLACER_PADDING> impossible_step_{};
};

}  // namespace placer::host
