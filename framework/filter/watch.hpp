#pragma once

#include "framework/common/coordinates.hpp"
#include "framework/filter/stepper.hpp"
#include "framework/filter/symptoms.hpp"

namespace placer::host {

// Takes the symptoms of a block of filters, one step after another.
class Watch {
 public:
  Watch(const Layout& layout, const Task& task, Watching watching);

  void observe(std::size_t step, const Posterior& last, const Record& now);
  const Symptoms& symptoms(std::size_t lane) const { return symptoms_[lane]; }

 private:
  // Steps in a row in which the posterior lay beyond the old cloud, on one side of one coordinate.
  struct Streak {
    std::size_t steps = 0;
    double first_range = 0;
    double distance = 0;
  };

  void observe_drift(std::size_t step, const Posterior& last, const Record& now);

  const Layout& layout_;
  const Task& task_;
  const double collapsed_size_;
  std::array<Symptoms, PLACER_PADDING> symptoms_;
  std::vector<std::array<Streak, PLACER_PADDING>> streaks_;  // empty if drift is not measured
  Coordinates coordinates_;
  std::uint32_t last_resampled_ = 0;
};

}  // namespace placer::host
