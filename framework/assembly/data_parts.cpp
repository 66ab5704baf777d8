#include "framework/assembly/data_parts.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace placer::host {

std::size_t DataParts::training_steps() const {
  std::size_t steps = 0;
  for (const Series& series : training) steps += series.steps();
  return steps;
}

Series first_steps(Series series, std::size_t steps) {
  for (Tensor* table : {&series.observations, &series.controls, &series.states}) {
    if (!table->empty()) table->keep_rows(steps);
  }
  if (!series.times.empty()) series.times.resize(steps);
  return series;
}

const Series& longest_of(const std::vector<Series>& all) {
  return *std::ranges::max_element(all, {}, &Series::steps);
}

DataParts split_data(const Plan& plan, const std::vector<Series>& all) {
  const std::size_t series_apart = plan.held_out.series + plan.test.series;
  const std::size_t steps_apart = plan.held_out.steps + plan.test.steps;
  if (series_apart >= all.size()) {
    plan.refuse(plan.test.series > 0 ? "data.test.series" : "data.held_out.series",
                fmt::format("holding out {} of {} series leaves none to train on", series_apart,
                            all.size()));
  }
  DataParts parts;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::size_t steps = all[i].steps();
    if (i + series_apart >= all.size()) {
      (i + plan.test.series >= all.size() ? parts.test : parts.held_out).push_back({i, 0, steps});
      continue;
    }
    if (steps_apart >= steps) {
      plan.refuse(plan.test.steps > 0 ? "data.test.steps" : "data.held_out.steps",
                  fmt::format("holding out {} of the {} steps of series {} leaves none to train on",
                              steps_apart, steps, i + 1));
    }
    const std::size_t first_held_out = steps - steps_apart, first_tested = steps - plan.test.steps;
    parts.training.push_back(first_steps(all[i], first_held_out));
    if (plan.held_out.steps > 0) parts.held_out.push_back({i, first_held_out, first_tested});
    if (plan.test.steps > 0) parts.test.push_back({i, first_tested, steps});
  }
  return parts;
}

}  // namespace placer::host
